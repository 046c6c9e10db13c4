package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/internal/fit/search"
)

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	options, err := c.options()
	if err = cmp.Or(err, c.checkOutputs()); err != nil {
		return cli.BadInput(err)
	}
	c.warnOfUnused(streams)
	table, roles, err := c.read(options, streams)
	if err != nil {
		return cli.BadInput(err)
	}
	if c.Describe {
		return describe(table, roles, options, c.JSON, streams)
	}
	data, notes, err := c.prepare(table, roles, options, streams)
	if err != nil {
		return cli.BadInput(err)
	}
	if ctx.Err() != nil {
		return ctx.Err() // An untrained model must not replace a saved one.
	}
	bar := newProgressBar(streams.Err)
	options.Progress, options.Checkpoint = bar.show, c.checkpoint()
	result, err := crease.Fit(search.WithOwnedTable(cluster.WithRows(ctx, c.rows)), data, options)
	if bar.clear(); err != nil {
		return cli.BadInput(err)
	}
	c.warnOfUnusedByEpochs(result, streams)
	for k, warning := range result.Warnings {
		result.Warnings[k] = streams.InFlags(warning)
		streams.Warnf("%s", warning)
	}
	written, failure := c.writeOutputs(result)
	if c.JSON {
		err = cli.WriteJSON(streams.Out, newRunJSON(result.Data, notes, result))
	} else {
		_, err = fmt.Fprint(streams.Out, summarise(result.Data, notes, result, written))
	}
	return errors.Join(failure, err)
}
