package main

import (
	"cmp"
	"fmt"
	"runtime/debug"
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
	if c.Init != "" {
		if o.Init, err = c.loadInit(o); err != nil {
			return nil, nil, fmt.Errorf("--init: %w", err)
		}
		reading.For = o.Init.Encoding()
	}
	table, err := readflags.ReadTable(c.Data, reading, streams)
	if err != nil {
		return nil, nil, err
	}
	tightenMemory(table)
	if o.Init != nil {
		roles = inheritRoles(roles, o.Init.Encoding(), table)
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

// tightenMemory keeps garbage from doubling the memory of a large table. Its
// columns hold no pointers, so collecting often costs little.
func tightenMemory(table *datasets.Table) {
	const largeCells, garbagePercent = 1 << 22, 8
	if table.Len()*len(table.Columns()) >= largeCells {
		debug.SetGCPercent(garbagePercent)
		debug.FreeOSMemory()
	}
}

// loadInit loads the model to go on from, unless a flag contradicts it.
func (c *command) loadInit(o *crease.Options) (*crease.Model, error) {
	model, err := crease.Load(c.Init)
	if err != nil {
		return nil, err
	}
	if own := model.Network().Activation; c.Activation != "" && own != o.Activation {
		return nil, fmt.Errorf("the model's activation is %s; leave out --activation", own)
	}
	if own := model.Encoding().Scaling; c.Scale != "" && own != o.Scaling {
		return nil, fmt.Errorf("the model's scaling is %s; leave out --scale", own)
	}
	return model, nil
}

// inheritRoles gives the columns the roles that they had for a model, where no
// flag says otherwise.
func inheritRoles(roles datasets.Roles, from *datasets.Encoding, table *datasets.Table) datasets.Roles {
	roles.Target, roles.Task = cmp.Or(roles.Target, from.Target.Name), cmp.Or(roles.Task, from.Target.Task)
	roles.Weights = cmp.Or(roles.Weights, from.Weights)
	used := map[*datasets.Column]bool{}
	use := func(name string) bool {
		column, err := table.Column(name)
		used[column] = true
		return err == nil
	}
	use(roles.Target)
	use(roles.Weights)
	for _, feature := range from.Features {
		// Fit reports a column that is missing.
		if use(feature.Name) && feature.Kind == datasets.Category {
			roles.Categorical = append(roles.Categorical, feature.Name)
		}
	}
	for _, column := range table.Columns() {
		if !used[column] {
			roles.Drop = append(roles.Drop, column.Name())
		}
	}
	return roles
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
