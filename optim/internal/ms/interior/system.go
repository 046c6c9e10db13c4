package interior

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim/internal/qp"
)

// LongRow is the most entries of a vector that enters the sparse factor. A longer
// one would make the factor dense, and gets an unknown of its own instead.
const LongRow = 100

func long(v qp.Vector) bool { return len(v.Values) > LongRow }

// A system is the matrix diagonal + Σ sizeₖ·vₖvₖᵀ, whose vectors stay fixed while
// their sizes change. Every vector has an Index, or is long.
type system struct {
	vectors []qp.Vector
	factor  cholesky
	layout  []int // the size and the cliques for which factor is laid out

	// What a short vector adds to the matrix for each unit of its size.
	products []product
	ends     []int // of each vector's products

	long     []int       // the numbers of the long vectors
	whitened [][]float64 // L⁻¹ times each
	border   mat.LU      // of the equations for their unknowns
	permuted []float64
}

type product struct {
	position int
	value    float64
}

// analyse prepares for n variables and the vectors. It reports false if the factor
// would be too large, or it was abandoned.
func (s *system) analyse(n int, abandon func() bool) bool {
	cliques := func(yield func([]int) bool) {
		for _, v := range s.vectors {
			if !long(v) && !yield(v.Index) {
				return
			}
		}
	}
	layout := append(make([]int, 0, len(s.layout)), n)
	for clique := range cliques {
		layout = append(append(layout, len(clique)), clique...)
	}
	if !slices.Equal(layout, s.layout) {
		if !s.factor.analyse(n, cliques, abandon) {
			return false
		}
		s.layout = layout
	}
	s.products, s.ends, s.long = s.products[:0], s.ends[:0], s.long[:0]
	for number, v := range s.vectors {
		if long(v) {
			s.long, v = append(s.long, number), qp.Vector{}
		}
		for k, i := range v.Index {
			for l, j := range v.Index {
				if row, column := s.factor.place[i], s.factor.place[j]; row >= column {
					s.products = append(s.products, product{s.factor.position(row, column), v.Values[k] * v.Values[l]})
				}
			}
		}
		s.ends = append(s.ends, len(s.products))
	}
	s.whitened, s.permuted = slices.Grow(s.whitened[:0], len(s.long))[:len(s.long)], zeros(s.permuted, n)
	return true
}

// factorise takes the diagonal and a size for each vector.
func (s *system) factorise(diagonal, sizes []float64) {
	c := &s.factor
	clear(c.values)
	for j, entry := range diagonal {
		c.values[c.starts[c.place[j]]] = entry
	}
	var first int
	for number, end := range s.ends {
		for _, p := range s.products[first:end] {
			c.values[p.position] += sizes[number] * p.value
		}
		first = end
	}
	c.factor()
	if len(s.long) == 0 {
		return
	}
	border := mat.NewSymDense(len(s.long), nil)
	for k, number := range s.long {
		v, w := s.vectors[number], zeros(s.whitened[k], len(diagonal))
		for j, entry := range v.Values {
			if v.Index != nil {
				j = v.Index[j]
			}
			w[c.place[j]] += entry
		}
		c.forward(w)
		s.whitened[k] = w
		for l, other := range s.whitened[:k+1] {
			border.SetSym(k, l, floats.Dot(w, other))
		}
		border.SetSym(k, k, border.At(k, k)+1/sizes[number])
	}
	s.border.Factorize(border)
}

// solve overwrites x, the right-hand side b, and u, the targets h, with the
// solution of
//
//	diagonal·x + Σ uₖvₖ = b,  uₖ = sizeₖ·(vₖᵀx − hₖ).
func (s *system) solve(x, u, sizes []float64) {
	for number, v := range s.vectors {
		if !long(v) && u[number] != 0 {
			v.AddTo(x, sizes[number]*u[number])
		}
	}
	for j, place := range s.factor.place {
		s.permuted[place] = x[j]
	}
	s.factor.forward(s.permuted)
	if len(s.long) > 0 {
		unknowns := mat.NewVecDense(len(s.long), nil)
		for k, number := range s.long {
			unknowns.SetVec(k, floats.Dot(s.whitened[k], s.permuted)-u[number])
		}
		_ = s.border.SolveVecTo(unknowns, false, unknowns) // It is ill-conditioned by design.
		for k, number := range s.long {
			u[number] = unknowns.AtVec(k)
			floats.AddScaled(s.permuted, -u[number], s.whitened[k])
		}
	}
	s.factor.backward(s.permuted)
	for j, place := range s.factor.place {
		x[j] = s.permuted[place]
	}
	for number, v := range s.vectors {
		if !long(v) {
			u[number] = sizes[number] * (v.Dot(x) - u[number])
		}
	}
}
