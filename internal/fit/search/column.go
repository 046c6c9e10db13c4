package search

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/nn"
)

// A column is one input, whether it is stored dense or sparse.
type column struct {
	rows   int
	values []float64        // all of them, or those that sparse lists
	sparse *nn.SparseColumn // nil if dense
}

func columnOf(data nn.Data, input int) column {
	if data.Sparse != nil && data.Sparse[input] != nil {
		return column{len(data.Targets), data.Sparse[input].Values, data.Sparse[input]}
	}
	return column{rows: len(data.Targets), values: data.Inputs[input]}
}

// appendTo adds the column to some data as its last input.
func (c column) appendTo(data *nn.Data) {
	if c.sparse != nil && data.Sparse == nil {
		data.Sparse = make([]*nn.SparseColumn, len(data.Inputs))
	}
	if data.Sparse != nil {
		data.Sparse = append(data.Sparse, c.sparse)
	}
	if c.sparse != nil {
		c.values = nil
	}
	data.Inputs = append(data.Inputs, c.values)
}

// mapped returns a new column after a change, which may be asked for twice.
func (c column) mapped(change func(values []float64)) column {
	c.values = slices.Clone(c.values)
	if c.sparse != nil {
		c.sparse = &nn.SparseColumn{Rows: c.sparse.Rows, Values: c.values, Rest: c.sparse.Rest}
	}
	c.update(change)
	return c
}

func (c column) update(change func(values []float64)) {
	change(c.values)
	if c.sparse != nil {
		rest := []float64{c.sparse.Rest}
		change(rest)
		c.sparse.Rest = rest[0]
	}
}

func (c column) mean() float64 {
	sum := floats.Sum(c.values)
	if c.sparse != nil {
		sum += c.sparse.Rest * float64(c.rows-len(c.values))
	}
	return sum / float64(c.rows)
}

// sorted returns the values of all the rows, rising.
func (c column) sorted() []float64 {
	values := slices.Clone(c.values)
	slices.Sort(values)
	if c.sparse == nil {
		return values
	}
	at, _ := slices.BinarySearch(values, c.sparse.Rest)
	return slices.Insert(values, at, slices.Repeat([]float64{c.sparse.Rest}, c.rows-len(values))...)
}
