package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/cli"
	"github.com/crease/crease/internal/display"
)

// Execute implements cli.Command.
func (c *command) Execute(ctx context.Context, streams cli.Streams) error {
	if err := c.checkOut(); err != nil {
		return cli.BadInput(err)
	}
	var j job
	if err := unlessInterrupted(ctx, func() error { return cli.BadInput(j.predict(c, streams)) }); err != nil {
		return err
	}
	for _, warning := range j.predictions.Warnings {
		streams.Warnf("%s", warning)
	}
	remarks, err := c.write(ctx, streams, func(w io.Writer) error { return j.predictions.WriteCSV(w, j.copied...) })
	if err != nil || j.predictions.Score == nil {
		return err
	}
	_, err = fmt.Fprintln(remarks, j.describeScore())
	return err
}

// unlessInterrupted does not wait for work once ctx is cancelled, since a read
// from a terminal or a pipe may never return.
func unlessInterrupted(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// A job holds what a run has read and computed.
type job struct {
	model       *crease.Model
	copied      []*datasets.Column
	predictions *crease.Predictions
}

func (j *job) predict(c *command, streams cli.Streams) (err error) {
	if j.model, err = crease.Load(c.Model); err != nil {
		return err
	}
	table, err := c.readTable(j.model, streams)
	if err != nil {
		return err
	}
	for _, note := range table.Notes() {
		fmt.Fprintln(streams.Err, "note:", streams.InFlags(note))
	}
	for _, name := range c.Copy {
		column, err := table.Column(name)
		if err != nil {
			return fmt.Errorf("--copy: %w", err)
		}
		j.copied = append(j.copied, column)
	}
	j.predictions, err = j.model.Predict(table)
	return err
}

func (c *command) readTable(model *crease.Model, streams cli.Streams) (*datasets.Table, error) {
	reading := c.Reading.Options()
	// A category keeps its spelling, which a copy of 007 or 01/02/2024 should. The
	// model still reads such a column as it did in training.
	reading.For, reading.Categorical = model.Encoding(), c.Copy
	return readflags.ReadTable(c.Data, reading, streams)
}

func (j *job) describeScore() string {
	metrics := *j.predictions.Score
	var scores []string
	for _, score := range display.Scores(j.model) {
		scores = append(scores, score.Name+" "+score.Of(metrics))
	}
	rows := cell.Count(j.predictions.Len(), "row")
	if metrics.Rows < j.predictions.Len() {
		rows = fmt.Sprintf("%d of %s", metrics.Rows, rows)
	}
	return fmt.Sprintf("Score on %s: %s", rows, strings.Join(scores, ", "))
}
