package linear

import (
	"math"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A column is an input, as rest plus a vector. The vector of a sparse input is
// its entries less rest, in the listed rows, and that of a dense one is its entries.
type column struct {
	entries []float64
	rows    []int32
	rest    float64
	sparse  bool
}

func (s *Solver) isSparse(j int) bool { return s.data.Sparse != nil && s.data.Sparse[j] != nil }

func (s *Solver) column(j int) column {
	if !s.isSparse(j) {
		return column{entries: s.data.Inputs[j]}
	}
	c := s.data.Sparse[j]
	return column{c.Values, c.Rows, c.Rest, true}
}

// newEstimate returns one for the input, which has so many rows.
func (c *column) newEstimate(rows int) estimate {
	e := estimate{rest: math.Abs(c.rest), spread: 1}
	for _, entry := range c.entries {
		e.mass += math.Abs(entry - c.rest)
	}
	e.length = math.Sqrt(kernel.Dot(c.entries, c.entries) + float64(rows-len(c.entries))*c.rest*c.rest)
	return e
}

// dot returns the product of v, which has an entry for every row, with a vector
// that is laid out like the column's, as some entries less rest.
func (c *column) dot(v, entries []float64, rest float64) float64 {
	if !c.sparse {
		return kernel.Dot(entries, v)
	}
	return kernel.SparseDot(v, c.rows, entries, rest)
}

// addTo adds factor times the column's vector to v.
func (c *column) addTo(v []float64, factor float64) {
	if c.sparse {
		kernel.SparseAdd(v, factor, c.rows, c.entries, c.rest)
	} else {
		kernel.AddScaled(v, factor, c.entries)
	}
}
