package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
)

// loadInit loads the model to go on from, unless a flag contradicts it.
func (c *command) loadInit(o *crease.Options) (*crease.Model, error) {
	model, err := crease.Load(c.Init)
	if err != nil {
		return nil, err
	}
	if own := model.Activation(); c.Activation != "" && own != o.Activation {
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
	targets := targetNames(from)
	roles.Target, roles.Task = cmp.Or(roles.Target, strings.Join(targets, ",")), cmp.Or(roles.Task, from.Target.Task)
	roles.Weights, roles.Event = cmp.Or(roles.Weights, from.Weights), cmp.Or(roles.Event, from.Event)
	roles.FoldBy, roles.OrderBy, roles.Balance = cmp.Or(roles.FoldBy, from.FoldBy), cmp.Or(roles.OrderBy, from.OrderBy), roles.Balance || from.Balanced
	roles.AsGiven = roles.AsGiven || from.Image != nil
	if from.Exposure != nil {
		roles.Exposure = cmp.Or(roles.Exposure, from.Exposure.Name)
	}
	used := map[*datasets.Column]bool{}
	use := func(name string) bool {
		column, err := table.Column(name)
		used[column] = true
		return err == nil
	}
	for _, name := range append(targets, roles.Target, roles.Weights, roles.Event, roles.Exposure, roles.FoldBy) {
		use(name)
	}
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

func targetNames(e *datasets.Encoding) []string {
	names := []string{e.Target.Name}
	for _, target := range e.MoreTargets {
		names = append(names, target.Name)
	}
	return names
}

// warnOfUnseen names the categories that a model has no input for.
func warnOfUnseen(encoding *datasets.Encoding, table *datasets.Table, streams cli.Streams) {
	levels := []int{}
	for k, input := range encoding.Inputs {
		if input.Level != "" {
			levels = append(levels, k)
		}
	}
	// Fit reports a table that does not fit.
	if applied, err := encoding.Apply(table, levels); err == nil {
		for _, unseen := range applied.Unseen {
			streams.Warnf("%s", unseen)
		}
	}
}
