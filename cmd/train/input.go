package main

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cli"
	"github.com/crease/crease/internal/readflags"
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
	table, err := readflags.ReadTable(c.Data, reading, streams)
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
	if fraction, err := strconv.ParseFloat(c.Test, 64); err == nil && readflags.Absent(c.Test) {
		if o.TestFraction = fraction; !(fraction > 0 && fraction < 1) {
			return fmt.Errorf("--test is %s; give a file, or a share between 0 and 1 such as 0.2", c.Test)
		}
		return nil
	}
	reading := c.Reading.Options()
	if reading.For, err = data.Learn(nil, cmp.Or(o.Scaling, datasets.ScaleAll)); err != nil {
		return err
	}
	if o.Test, err = readflags.ReadTable(c.Test, reading, streams); err != nil {
		return fmt.Errorf("--test: %w", err)
	}
	return nil
}
