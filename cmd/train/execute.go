package main

import (
	"context"
	"fmt"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/cli"
)

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	options, err := c.options()
	if err != nil {
		return cli.BadInput(err)
	}
	data, notes, err := c.load(options, streams)
	if err != nil {
		return cli.BadInput(err)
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
	if c.JSON {
		return cli.WriteJSON(streams.Out, newRunJSON(data, notes, result))
	}
	_, err = fmt.Fprint(streams.Out, summarise(data, notes, result))
	return err
}
