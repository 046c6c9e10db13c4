package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/encoding"
	"github.com/crease/crease/internal/sparse"
)

// A Matrix holds encoded rows, column by column.
type Matrix struct {
	// Inputs[j][i] is input j of row i.
	Inputs [][]float64
	// Targets holds each row's scaled value, or the index of its class.
	Targets []float64
	// Weights holds each row's weight as the table has it, or is nil if all are 1.
	Weights []float64
	// MoreTargets holds the columns that go with Targets: the other targets of
	// several, or whether each survival time ended in an event (1) or not (0).
	MoreTargets [][]float64
	// Offsets, unless nil, is added to each row's outputs. It is the logarithm
	// of an exposure.
	Offsets []float64
	// Sparse, unless nil, has an entry for each input. Where that is not nil it
	// holds the input, and the entry of Inputs is nil.
	Sparse []*SparseColumn
}

// A SparseColumn is an input in which most rows have the same value.
type SparseColumn = sparse.Column

// Encode encodes the rows of d in the order given; nil means all rows. It
// returns dst, whose slices it reuses where they have room, or a new Matrix if
// dst is nil. The encoding may come from another Dataset with the same columns.
func (e *Encoding) Encode(dst *Matrix, d *Dataset, rows []int) (*Matrix, error) {
	if rows == nil {
		rows = d.Rows()
	}
	if err := checkRows(rows, d.Len()); err != nil {
		return nil, err
	}
	plan, err := encoding.NewPlan(e.plain(), nil)
	if err != nil {
		return nil, err
	}
	if dst == nil {
		dst = &Matrix{}
	}
	tableRows := pick(d.rows, rows)
	dst.Targets = resize(dst.Targets, len(rows))
	views := d.views
	if e.describes(d) {
		for i, row := range rows {
			dst.Targets[i] = d.targets[row]
		}
	} else if views, err = e.adopt(dst.Targets, d.table, plan, tableRows); err != nil {
		return nil, err
	}
	standardise(e.Target, dst.Targets)
	dst.Weights = pick(d.weights, rows)
	if dst.Inputs, err = encodeInputs(plan, dst.Inputs, views, tableRows); err != nil {
		return nil, err
	}
	return dst, nil
}

// describes reports whether the encoding reads columns exactly as d does.
func (e *Encoding) describes(d *Dataset) bool {
	same := func(a, b Feature) bool {
		return a.Name == b.Name && a.Kind == b.Kind && a.Unit == b.Unit && slices.Equal(a.Levels, b.Levels)
	}
	return slices.EqualFunc(e.Features, d.features, same) && same(e.Target.Feature, d.target) && slices.Equal(e.Missing, d.table.missing)
}

// adopt returns views for training on a table that the encoding was not learned
// from, and puts its targets in dst.
func (e *Encoding) adopt(dst []float64, t *Table, p encoding.Plan, rows []int) ([]*view, error) {
	if err := t.checkIndexBase(e.Columns); err != nil {
		return nil, err
	}
	m := e.match(t)
	views, err := m.views(p, rows)
	if err != nil {
		return nil, err
	}
	target, err := m.targetView(rows)
	if err != nil {
		return nil, err
	}
	target.gatherTargets(dst, e.Target, rows)
	if i := slices.IndexFunc(dst, math.IsNaN); i >= 0 {
		return nil, target.column.cellError(rows[i], fmt.Errorf("is not a target that the model knows (%s)", cell.List(e.Target.Levels)))
	}
	return views, nil
}

// gatherTargets is gather with NaN for a class that the target does not have.
func (v *view) gatherTargets(dst []float64, t Target, rows []int) {
	v.gather(dst, rows)
	for i, value := range dst {
		if t.Task == Classification && value == encoding.UnseenLevel {
			dst[i] = math.NaN()
		}
	}
}

func standardise(t Target, values []float64) {
	if t.Task == Regression {
		for i, v := range values {
			values[i] = (v - t.Center) / t.Scale
		}
	}
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// encodeInputs computes the inputs for rows of a table, given a view for each feature.
func encodeInputs(p encoding.Plan, dst [][]float64, views []*view, rows []int) ([][]float64, error) {
	if err := formats.CheckSize(len(rows), len(p)); err != nil {
		return nil, fmt.Errorf("once encoded, %w", err)
	}
	dst = resize(dst, len(p))
	inParallel(len(p), len(rows), func(j int) {
		s := &p[j]
		column := resize(dst[j], len(rows))
		views[s.Feature].gather(column, rows)
		for i, value := range column {
			column[i] = s.Encode(value)
		}
		dst[j] = column
	})
	return dst, nil
}
