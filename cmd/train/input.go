package main

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// read reads the table and any model to go on from, and gives the columns their roles.
func (c *command) read(o *crease.Options, streams cli.Streams) (table *datasets.Table, roles datasets.Roles, err error) {
	reading := c.Reading.Options()
	reading.Categorical = c.Categorical
	roles = datasets.Roles{
		Target: c.Target, Task: datasets.Task(c.Task), Weights: c.Weights, Balance: c.Balance,
		Exposure: c.Exposure, Event: c.Event, FoldBy: c.FoldBy, OrderBy: c.OrderBy,
		Drop: c.Drop, Categorical: c.Categorical, Keep: c.Keep, AsGiven: c.Image != "",
	}
	// Counts of 0 to 3 look like classes, unless the loss says otherwise.
	if o.Loss != nil && losses.TraitsOf(o.Loss).Link == losses.Log {
		roles.Task = cmp.Or(roles.Task, datasets.Regression)
	}
	if c.Init != "" {
		if o.Init, err = c.loadInit(o); err != nil {
			return nil, roles, fmt.Errorf("--init: %w", err)
		}
		reading.For = o.Init.Encoding()
	}
	if table, err = c.readTable(o, reading, streams); err != nil {
		return nil, roles, err
	}
	if o.Init != nil {
		roles = inheritRoles(roles, o.Init.Encoding(), table)
	}
	return table, roles, nil
}

func (c *command) readTable(o *crease.Options, reading datasets.ReadOptions, streams cli.Streams) (_ *datasets.Table, err error) {
	if c.job == nil || readflags.Shipped(c.Data) {
		defer tightenMemory()
		return readflags.ReadTable(c.Data, reading, streams)
	}
	if err := c.checkForRanks(o); err != nil {
		return nil, err
	}
	if c.shared, err = c.job.Read(c.Data, reading); err != nil {
		return nil, err
	}
	return c.shared.Local, nil
}

// prepare makes the table ready for training, and completes the options from it.
// The notes tell what the reader decided.
func (c *command) prepare(table *datasets.Table, roles datasets.Roles, o *crease.Options, streams cli.Streams) (data *datasets.Dataset, notes []string, err error) {
	for _, name := range c.Keep {
		column, err := table.Column(name)
		if err != nil {
			return nil, nil, fmt.Errorf("--keep: %w", err)
		}
		o.Keep = append(o.Keep, column.Name())
	}
	if c.shared == nil {
		data, err = datasets.Prepare(table, roles)
	} else {
		data, c.rows, err = c.shared.Prepare(roles, o.Seed, o.Threads)
		table, notes = c.shared.Local, c.shared.Notes
	}
	if err != nil {
		return nil, nil, err
	}
	if data, err = asImage(data, o); err != nil {
		return nil, nil, err
	}
	for _, note := range slices.Concat(table.Notes(), data.Notes) {
		notes = append(notes, streams.InFlags(note))
	}
	if o.Init != nil {
		// The columns that inheritRoles dropped were not the user's choice.
		data = data.WithDerivedInputs()
		data.LeftOut = slices.Clone(data.LeftOut)
		for k, out := range data.LeftOut {
			if slices.Contains(roles.Drop[len(c.Drop):], out.Column) {
				data.LeftOut[k].Reason = "not in the model"
			}
		}
		warnOfUnseen(o.Init.Encoding(), table, streams)
	}
	return data, notes, c.loadTest(o, data, streams)
}

// asImage does at once what Fit would, so that a wrong shape is found before more is read.
func asImage(data *datasets.Dataset, o *crease.Options) (*datasets.Dataset, error) {
	if o.Image == (nn.Shape{}) || o.Init != nil {
		return data, nil
	}
	return data.AsImage(o.Image.Height, o.Image.Width, o.Image.Channels)
}

// tightenMemory keeps garbage from doubling the memory of a large table. Collecting
// often costs little where few bytes hold pointers, as in a table of long columns.
func tightenMemory() {
	const largeBytes, leastPercent, mostPercent = 32 << 20, 3, 25
	sizes := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	if metrics.Read(sizes); sizes[0].Value.Uint64() < largeBytes {
		return
	}
	debug.FreeOSMemory()
	metrics.Read(sizes)
	debug.SetGCPercent(min(max(int(50*sizes[1].Value.Uint64()/sizes[0].Value.Uint64()), leastPercent), mostPercent))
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
