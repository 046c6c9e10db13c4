package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/sparse"
	"github.com/crease/crease/internal/numeric/vec"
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
	return e.encode(dst, d, rows, false)
}

// EncodeSparse is Encode that puts inputs in Matrix.Sparse where that pays: if
// there are many in which at most a tenth of the rows differ from the rest. They
// come from columns of mostly zeros and from categories with many levels. The
// values are exactly those of Encode.
func (e *Encoding) EncodeSparse(dst *Matrix, d *Dataset, rows []int) (*Matrix, error) {
	return e.encode(dst, d, rows, true)
}

func (e *Encoding) encode(dst *Matrix, d *Dataset, rows []int, allowSparse bool) (*Matrix, error) {
	if dst == nil {
		dst = &Matrix{}
	}
	w, err := e.startEncoding(dst, d, rows)
	if err != nil {
		return nil, err
	}
	if err := w.write(dst, allowSparse); err != nil {
		return nil, err
	}
	return dst, nil
}

// startEncoding sets all of dst but its inputs, and returns the writer of those.
func (e *Encoding) startEncoding(dst *Matrix, d *Dataset, rows []int) (*inputWriter, error) {
	if rows == nil {
		rows = d.Rows()
	}
	if err := checkRows(rows, d.Len()); err != nil {
		return nil, err
	}
	own, validate := e != nil && e.describes(d), (*encoding.Encoding).Validate
	if own {
		validate = encoding.ValidateLearned
	}
	err := validate(e.plain())
	if err != nil {
		return nil, err
	}
	plan := encoding.PlanOf(e.Features, e.Inputs)
	w := &inputWriter{plan: plan, views: d.views, rows: d.selection(rows)}
	if own {
		d.copyOutcomes(dst, rows)
	} else if w.views, err = e.adopt(dst, d.table, plan, w.rows.rows); err != nil {
		return nil, err
	}
	e.standardiseTargets(dst)
	dst.Weights = w.rows.weights
	return w, nil
}

// describes reports whether the encoding reads columns exactly as d does.
func (e *Encoding) describes(d *Dataset) bool {
	same := func(a, b Feature) bool {
		return a.Name == b.Name && a.Kind == b.Kind && a.Unit == b.Unit && a.FirstYear == b.FirstYear && slices.Equal(a.Levels, b.Levels)
	}
	sameTargets := slices.EqualFunc(e.plain().Targets(), d.targets, func(a Target, b target) bool { return same(a.Feature, b.Feature) })
	sameExposure := e.Exposure == nil && d.exposure == nil || e.Exposure != nil && d.exposure != nil && same(*e.Exposure, *d.exposure)
	shared := len(e.Features) == len(d.features) && len(e.Features) > 0 && &e.Features[0] == &d.features[0]
	sameFeatures := shared || slices.EqualFunc(e.Features, d.features, same)
	return sameTargets && sameExposure && sameFeatures && e.Event == d.Event && slices.Equal(e.Missing, d.table.missing)
}

// copyOutcomes sets the unscaled targets, the events and the offsets of some rows.
func (d *Dataset) copyOutcomes(dst *Matrix, rows []int) {
	dst.Targets = resize(dst.Targets, len(rows))
	for i, row := range rows {
		dst.Targets[i] = d.targets[0].values[row]
	}
	dst.MoreTargets, dst.Offsets = nil, vec.Pick(d.offsets, rows)
	for _, t := range d.targets[1:] {
		dst.MoreTargets = append(dst.MoreTargets, vec.Pick(t.values, rows))
	}
	if d.events != nil {
		dst.MoreTargets = append(dst.MoreTargets, vec.Pick(d.events, rows))
	}
}

// adopt returns views for training on a table that the encoding was not learned
// from, and does for it what copyOutcomes does.
func (e *Encoding) adopt(dst *Matrix, t *Table, p encoding.Plan, rows []int) ([]*view, error) {
	m := e.match(t)
	views, err := m.views(p, rows)
	if err != nil {
		return nil, err
	}
	if dst.Offsets, err = m.offsets(rows); err != nil {
		return nil, err
	}
	target, err := m.readTargets(dst, rows)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(dst.Targets, math.IsNaN); i >= 0 {
		if e.Target.Task == Regression {
			return nil, fmt.Errorf("%s lacks a target that the model needs", t.Place(rows[i]))
		}
		return nil, target.column.cellError(rows[i], fmt.Errorf("is not a target that the model knows (%s)", cell.List(e.Target.Levels)))
	}
	return views, nil
}

func (e *Encoding) standardiseTargets(m *Matrix) {
	if e.Target.Task != Regression {
		return
	}
	columns := append([][]float64{m.Targets}, m.MoreTargets...)
	for k, t := range e.plain().Targets() {
		for i, v := range columns[k] {
			columns[k][i] = (v - t.Center) / t.Scale
		}
	}
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
