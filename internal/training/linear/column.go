package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/kernel"
	"github.com/crease/crease/nn"
)

// A column is an input, as rest plus a vector. The vector has an entry for each
// listed row if the input is sparse, and otherwise for every row.
type column struct {
	entries []float64
	rows    []int32
	rest    float64
	length  float64 // of the whole input
	sparse  bool
}

func columnsOf(data nn.Data) (columns []column, entries int) {
	columns = make([]column, len(data.Inputs))
	for j, dense := range data.Inputs {
		if data.Sparse == nil || data.Sparse[j] == nil {
			columns[j] = column{entries: dense, length: math.Sqrt(kernel.Dot(dense, dense))}
		} else {
			columns[j] = sparseColumn(data.Sparse[j], len(data.Targets))
		}
		entries += len(columns[j].entries)
	}
	return columns, entries
}

func sparseColumn(c *nn.SparseColumn, rows int) column {
	excess := slices.Clone(c.Values)
	floats.AddConst(-c.Rest, excess)
	squares := kernel.Dot(c.Values, c.Values) + float64(rows-len(c.Rows))*c.Rest*c.Rest
	return column{entries: excess, rows: c.Rows, rest: c.Rest, length: math.Sqrt(squares), sparse: true}
}

// dot returns the product of v, which has an entry for every row, with a vector
// that is laid out like the column's.
func (c *column) dot(entries, v []float64) float64 {
	if !c.sparse {
		return kernel.Dot(entries, v)
	}
	return kernel.SparseDot(v, c.rows, entries)
}

// addTo adds factor times the column's vector to v.
func (c *column) addTo(v []float64, factor float64) {
	if c.sparse {
		kernel.SparseAdd(v, factor, c.rows, c.entries)
	} else {
		kernel.AddScaled(v, factor, c.entries)
	}
}
