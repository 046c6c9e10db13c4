package linear

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/crease/crease/internal/numeric/kernel"
)

// depth is the number of sweeps from which a model extrapolates.
const depth = 5

// extrapolate moves to the combination of the last iterates whose moves most
// nearly cancel, if the model is lower there (Bertrand and Massias 2021). Sweeps
// alone creep when columns are correlated.
func (m *model) extrapolate() {
	m.moves.Resize(depth, kernel.Pad(len(m.terms)))
	for k := range depth {
		clear(m.moves.Row(k))
		floats.SubTo(m.moves.Row(k)[:len(m.terms)], m.history[k+1].weights, m.history[k].weights)
	}
	products := make([]float64, depth*depth)
	kernel.AddDots(products, m.moves, m.moves)
	for k := range depth {
		products[k*depth+k] *= 1 + 1e-10 // The moves are often parallel.
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: depth, Stride: depth, Uplo: blas.Upper, Data: products})
	if !ok {
		return
	}
	shares := slices.Repeat([]float64{1}, depth)
	lapack64.Potrs(factor, blas64.General{Rows: depth, Cols: 1, Stride: 1, Data: shares})
	floats.Scale(1/floats.Sum(shares), shares)

	mixed := &m.history[0]
	mixed.set(m.at)
	// The shares are large and sum to 1, so differences lose far less to rounding.
	pull := func(dst, from, to []float64, share float64) {
		from, to = from[:len(dst)], to[:len(dst)]
		for i := range dst {
			dst[i] += share * (to[i] - from[i])
		}
	}
	for k, other := range m.history[1:depth] {
		pull(mixed.weights, m.at.weights, other.weights, shares[k])
		pull(mixed.change, m.at.change, other.change, shares[k])
		mixed.meanChange += shares[k] * (other.meanChange - m.at.meanChange)
	}
	m.stopAtZero(mixed)
	if m.value(*mixed) < m.value(m.at) {
		m.at, *mixed = *mixed, m.at
	}
}

// stopAtZero sets to zero each weight of an iterate that has crossed or left its
// kink, compared with the current one.
func (m *model) stopAtZero(it *iterate) {
	for k, w := range m.at.weights {
		if t := &m.terms[k]; t.threshold > 0 && it.weights[k] != 0 && !(w*it.weights[k] > 0) {
			t.addTo(it.change, -it.weights[k])
			it.meanChange -= it.weights[k] * t.mean
			it.weights[k] = 0
		}
	}
}
