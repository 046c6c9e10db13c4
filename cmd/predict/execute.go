package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/app/display"
	"github.com/crease/crease/internal/model/cell"
)

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	if err := c.checkOut(); err != nil {
		return cli.BadInput(err)
	}
	j := &job{command: c, streams: streams}
	remarks, err := c.write(ctx, streams, func(w io.Writer) error { return j.run(ctx, c.newOutput(w)) })
	if err != nil {
		return err
	}
	score, warnings := j.tally.Result()
	for _, warning := range warnings {
		streams.Warnf("%s", warning)
	}
	if score != nil {
		_, err = fmt.Fprintln(remarks, describeScore(j.model, *score, j.rows))
	}
	return err
}

// A job holds what a run has found so far.
type job struct {
	*command
	streams cli.Streams

	model *crease.Model
	tally crease.Tally
	rows  int
}

// run writes the predictions of each batch in turn, while later ones are read
// and predicted. It does not wait for those once it fails or ctx is cancelled,
// since a read from a terminal or a pipe may never return.
func (j *job) run(ctx context.Context, out output) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	queue := j.startBatches(ctx, j.streams, out)
	for {
		b, err := queue.next(ctx)
		if err != nil {
			return err
		}
		if b.err != nil {
			// The notes often explain an error, as when a header was not found.
			for _, note := range b.notes {
				fmt.Fprintln(j.streams.Err, "note:", j.streams.InFlags(note))
			}
			if b.err == io.EOF {
				return out.close()
			}
			return cli.BadInput(inputError{b.err})
		}
		if err := out.write(b); err != nil {
			return err
		}
		j.model, j.rows = b.model, j.rows+b.predictions.Len()
		j.tally.Add(b.predictions)
	}
}

func describeScore(model *crease.Model, metrics crease.Metrics, predicted int) string {
	var scores []string
	for _, score := range display.Scores(model) {
		scores = append(scores, score.Name+" "+score.Of(metrics))
	}
	rows := cell.Count(predicted, "row")
	if metrics.Rows < predicted {
		rows = fmt.Sprintf("%d of %s", metrics.Rows, rows)
	}
	return fmt.Sprintf("Score on %s: %s", rows, strings.Join(scores, ", "))
}
