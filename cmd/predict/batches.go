package main

import (
	"context"
	"fmt"
	"io"
	"runtime"

	"github.com/crease/crease"
	"github.com/crease/crease/cmd/internal/readflags"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
)

// mostBatches bounds the batches that are predicted at once, and so the memory.
// The one goroutine that reads could not keep more busy.
const mostBatches = 8

// A batch is some rows on their way to the output.
type batch struct {
	model       *crease.Model
	predictions *crease.Predictions
	copied      []*datasets.Column
	// Either of these is ready for the output.
	csv   []byte
	table *datasets.Table

	notes []string // The reader's, so far.
	err   error    // io.EOF marks the end.
	done  chan struct{}
}

// A queue holds batches in the order of their rows, finished or not.
type queue chan *batch

// next waits for the next batch to be finished.
func (q queue) next(ctx context.Context) (*batch, error) {
	select {
	case b := <-q:
		select {
		case <-b.done:
			return b, nil
		case <-ctx.Done():
		}
	case <-ctx.Done():
	}
	return nil, ctx.Err()
}

// startBatches reads and predicts in the background, until the rows end, one is
// faulty or ctx is cancelled.
func (c *command) startBatches(ctx context.Context, streams cli.Streams, out output) queue {
	q := make(queue, min(runtime.GOMAXPROCS(0), mostBatches))
	go func() {
		model, rows, err := c.open(streams)
		if err == nil {
			defer rows.Close()
		}
		for goOn := true; goOn; goOn = err == nil {
			b := &batch{model: model, done: make(chan struct{})}
			var table *datasets.Table
			if err == nil {
				table, err = rows.Next()
				b.notes = rows.Notes()
			}
			select {
			case q <- b:
			case <-ctx.Done():
				return
			}
			b.err = err
			go b.finish(c, table, out)
		}
	}()
	return q
}

func (b *batch) finish(c *command, table *datasets.Table, out output) {
	defer close(b.done)
	if b.err == nil {
		b.err = b.predict(c, table)
	}
	if b.err == nil {
		b.err = out.prepare(b)
	}
}

func (b *batch) predict(c *command, table *datasets.Table) (err error) {
	for _, name := range c.Copy {
		column, err := table.Column(name)
		if err != nil {
			return fmt.Errorf("--copy: %w", err)
		}
		b.copied = append(b.copied, column)
	}
	if c.Interval != nil {
		b.predictions, err = b.model.PredictInterval(table, *c.Interval)
	} else {
		b.predictions, err = b.model.Predict(table)
	}
	return err
}

// A rowSource is *datasets.Batches, or a table that is already in memory.
type rowSource interface {
	Next() (*datasets.Table, error)
	Notes() []string
	Close()
}

func (c *command) open(streams cli.Streams) (model *crease.Model, rows rowSource, err error) {
	if model, err = crease.Load(c.Model); err != nil {
		return nil, nil, err
	}
	reading := c.Reading.Options()
	// A category keeps its spelling, which a copy of 007 or 01/02/2024 should. The
	// model still reads such a column as it did in training.
	reading.For, reading.Categorical = model.Encoding(), c.Copy
	switch {
	case c.Data == "-":
		rows, err = datasets.NewBatches(streams.In, reading)
	case readflags.Shipped(c.Data):
		var table *datasets.Table
		table, err = readflags.ReadTable(c.Data, reading, streams)
		rows = &oneBatch{table}
	default:
		rows, err = datasets.OpenBatches(c.Data, reading)
	}
	return model, rows, err
}

type oneBatch struct{ table *datasets.Table }

func (o *oneBatch) Next() (table *datasets.Table, err error) {
	if table, o.table = o.table, nil; table == nil {
		err = io.EOF
	}
	return table, err
}

func (*oneBatch) Notes() []string { return nil }

func (*oneBatch) Close() {}
