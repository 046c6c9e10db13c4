package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/cli"
)

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	options, err := c.options()
	if err = cmp.Or(err, c.checkOutputs()); err != nil {
		return cli.BadInput(err)
	}
	c.warnOfUnused(streams)
	data, notes, err := c.load(options, streams)
	if err != nil {
		return cli.BadInput(err)
	}
	if ctx.Err() != nil {
		return ctx.Err() // An untrained model must not replace a saved one.
	}
	bar := newProgressBar(streams.Err)
	options.Progress = bar.show
	result, err := crease.Fit(ctx, data, options)
	if bar.clear(); err != nil {
		return cli.BadInput(err)
	}
	for _, warning := range result.Warnings {
		streams.Warnf("%s", warning)
	}
	written, failure := c.writeOutputs(result)
	if c.JSON {
		err = cli.WriteJSON(streams.Out, newRunJSON(data, notes, result))
	} else {
		_, err = fmt.Fprint(streams.Out, summarise(data, notes, result, written))
	}
	return errors.Join(failure, err)
}
