package nn

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/sparse"
	"github.com/crease/crease/losses"
)

// Data is a training set stored by columns, so that a subset of the inputs or a
// prefix of the rows costs no copy. It must not change while a problem made
// from it is in use.
type Data struct {
	// Inputs holds one column for each input of the network.
	Inputs [][]float64
	// Targets holds each row's value, or the index of its class from 0.
	Targets []float64
	// Weights, unless nil, holds a weight ≥ 0 for each row. The loss is their
	// weighted mean, so a weight of 2 is the same as repeating the row.
	Weights []float64
	// MoreTargets holds the columns that go with Targets: the other targets of
	// several, or whether each survival time ended in an event (1) or not (0).
	MoreTargets [][]float64
	// Offsets, unless nil, is added to each row's outputs. It is the logarithm
	// of an exposure.
	Offsets []float64
	// Sparse, unless nil, has an entry for each input. Where that is not nil it
	// holds the input, and the entry of Inputs is nil. Such an input costs time and
	// memory only for the rows that it lists.
	Sparse []*SparseColumn
}

// A SparseColumn is an input in which most rows have the same value.
type SparseColumn = sparse.Column

// Truth returns what the rows' outputs are measured against.
func (d Data) Truth() losses.Truth {
	return losses.Truth{Targets: d.Targets, MoreTargets: d.MoreTargets, Weights: d.Weights, Offsets: d.Offsets}
}

// Select returns the data with only the listed inputs, in that order. It copies
// no column.
func (d Data) Select(inputs []int) Data {
	all := d
	if d.Inputs = make([][]float64, len(inputs)); d.Sparse != nil {
		d.Sparse = make([]*SparseColumn, len(inputs))
	}
	for k, i := range inputs {
		if d.Inputs[k] = all.Inputs[i]; d.Sparse != nil {
			d.Sparse[k] = all.Sparse[i]
		}
	}
	return d
}

// Prefix returns the first rows of the data, in its storage.
func (d Data) Prefix(rows int) Data {
	cut := func(column []float64) []float64 { return column[:min(rows, len(column))] }
	cutEach := func(columns [][]float64) (prefixes [][]float64) {
		for _, column := range columns {
			prefixes = append(prefixes, cut(column))
		}
		return prefixes
	}
	d.Inputs, d.MoreTargets = cutEach(d.Inputs), cutEach(d.MoreTargets)
	d.Targets, d.Weights, d.Offsets = cut(d.Targets), cut(d.Weights), cut(d.Offsets)
	d.Sparse = slices.Clone(d.Sparse)
	for i, column := range d.Sparse {
		if column != nil {
			d.Sparse[i] = column.Prefix(rows)
		}
	}
	return d
}

// checkShape reports whether there are so many inputs, each of so many rows.
func (d Data) checkShape(inputs, rows int) error {
	switch {
	case len(d.Inputs) != inputs:
		return fmt.Errorf("the network takes %d inputs, but there are %d columns", inputs, len(d.Inputs))
	case rows < 0:
		return fmt.Errorf("the number of rows is %d; it cannot be negative", rows)
	case d.Sparse != nil && len(d.Sparse) != inputs:
		return fmt.Errorf("there are %d entries in Data.Sparse for %d inputs; give one each, nil for a dense input", len(d.Sparse), inputs)
	}
	for i, column := range d.Inputs {
		if d.Sparse == nil || d.Sparse[i] == nil {
			if len(column) != rows {
				return fmt.Errorf("input column %d has %d values, but there are %d rows", i, len(column), rows)
			}
		} else if column != nil {
			return fmt.Errorf("input %d is in both Data.Inputs and Data.Sparse; set one of them to nil", i)
		} else if err := d.Sparse[i].Check(rows); err != nil {
			return fmt.Errorf("sparse input %d: %w", i, err)
		}
	}
	return nil
}

// checkFinite reports the first input that is NaN or infinite.
func (d Data) checkFinite() error {
	for i, column := range d.Inputs {
		if d.Sparse != nil && d.Sparse[i] != nil {
			if !finite.Not(floats.Sum(d.Sparse[i].Values) + d.Sparse[i].Rest) {
				continue
			}
			if finite.Not(d.Sparse[i].Rest) {
				return fmt.Errorf("the Rest of sparse input %d is %g; it must be finite", i, d.Sparse[i].Rest)
			}
			column = d.Sparse[i].Dense(len(d.Targets))
		}
		if !finite.Not(floats.Sum(column)) { // far quicker than a search
			continue
		}
		if row := slices.IndexFunc(column, finite.Not); row >= 0 {
			return fmt.Errorf("input %d of row %d is %g; fill in or drop such values", i, row, column[row])
		}
	}
	return nil
}
