package search

import (
	"context"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/shares"
	"github.com/crease/crease/nn"
)

type ownedKey struct{}

// WithOwnedTable returns a context in which crease.Fit may empty the dataset's table
// and Options.Test, so that their cells and their encoding are not both in memory. The two
// must share no column. Afterwards the caller may use only the dataset's fields, Len and Place.
func WithOwnedTable(ctx context.Context) context.Context {
	return context.WithValue(ctx, ownedKey{}, true)
}

// encodesOnce reports whether the run needs only the fold of all the training rows,
// scores only one model on the test table, and leaves no path for Outcome.At to train on.
func (p *Plan) encodesOnce() bool {
	return p.Lambda != nil && p.Stability == 0 && len(p.Compare) == 0
}

// releasesTable reports whether the tables' cells can go as they are encoded.
func (r *run) releasesTable() bool { return r.ctx.Value(ownedKey{}) != nil && r.encodesOnce() }

// tables has the functions of datasets/consume.go.
var tables = shares.Tables.(interface {
	Consume(d *datasets.Dataset, e *datasets.Encoding, rows []int) (*datasets.Matrix, error)
	ConsumeTable(t *datasets.Table, e *datasets.Encoding, inputs []int) (*datasets.Applied, error)
	CheckTable(*datasets.Table, *datasets.Encoding) error
})

// consume encodes a fold's held-out rows, and then its training rows as it empties the table.
func (r *run) consume(f *fold, heldRows []int) (err error) {
	if len(heldRows) > 0 {
		if f.held, err = r.matrix(f.encoding, heldRows); err != nil {
			return err
		}
	}
	m, err := tables.Consume(r.Data, f.encoding, f.trainRows)
	if err == nil {
		f.train = nn.Data(*m)
	}
	return err
}

// applyToTest is ApplySparse for the test table, which it empties if it may.
func (r *run) applyToTest(e *datasets.Encoding, inputs []int) (*datasets.Applied, error) {
	if r.releasesTable() {
		return tables.ConsumeTable(r.Test, e, inputs)
	}
	return e.ApplySparse(r.Test, inputs)
}
