package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cli"
)

// load reads the files that the flags name, and completes the options from them.
// The notes tell what the reader decided.
func (c *command) load(o *crease.Options, streams cli.Streams) (data *datasets.Dataset, notes []string, err error) {
	reading := c.Reading.Options()
	reading.Categorical = c.Categorical
	roles := datasets.Roles{
		Target: c.Target, Task: datasets.Task(c.Task), Weights: c.Weights,
		Drop: c.Drop, Categorical: c.Categorical, Keep: c.Keep,
	}
	table, err := readTable(c.Data, reading, streams)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range c.Keep {
		column, err := table.Column(name)
		if err != nil {
			return nil, nil, fmt.Errorf("--keep: %w", err)
		}
		o.Keep = append(o.Keep, column.Name())
	}
	if data, err = datasets.Prepare(table, roles); err != nil {
		return nil, nil, err
	}
	return data, append(table.Notes(), data.Notes...), c.loadTest(o, data, streams)
}

func (c *command) loadTest(o *crease.Options, data *datasets.Dataset, streams cli.Streams) (err error) {
	if c.Test == "" {
		return nil
	}
	if fraction, err := strconv.ParseFloat(c.Test, 64); err == nil && absent(c.Test) {
		if o.TestFraction = fraction; !(fraction > 0 && fraction < 1) {
			return fmt.Errorf("--test is %s; give a file, or a share between 0 and 1 such as 0.2", c.Test)
		}
		return nil
	}
	reading := c.Reading.Options()
	if reading.For, err = data.Learn(nil, cmp.Or(o.Scaling, datasets.ScaleAll)); err != nil {
		return err
	}
	if o.Test, err = readTable(c.Test, reading, streams); err != nil {
		return fmt.Errorf("--test: %w", err)
	}
	return nil
}

func readTable(path string, reading datasets.ReadOptions, streams cli.Streams) (*datasets.Table, error) {
	switch {
	case path == "-":
		return datasets.Read(streams.In, reading)
	case path == "diabetes.csv" && absent(path):
		fmt.Fprintln(streams.Err, "There is no file diabetes.csv here: using the shipped table (Efron, Hastie, Johnstone and Tibshirani 2004).")
		return datasets.Diabetes(), nil
	}
	return datasets.ReadFile(path, reading)
}

func absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}
