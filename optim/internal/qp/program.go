// Package qp solves the quadratic program behind manifold sampling and bundle
// methods:
//
//	minimise  linearᵀs + Σ_blocks max_pieces (offset + slopeᵀs) + ½ sᵀHs
//
// subject to linear inequalities. Its dual has one weight for each piece, on a
// product of simplices. A dual active-set method in the manner of Goldfarb and
// Idnani solves it to rounding error. The pieces in use always have independent
// slopes, so ties and duplicates do no harm, and their QR factors are updated
// as pieces come and go.
//
// LeastNorm and ProximalStep cover the cases with one block; Program is the
// general form.
package qp

import (
	"math"

	"github.com/crease/crease/internal/numeric/kernel"
)

// none marks the block of a constraint, and the reference of a new block.
const none = -1

// A piece is the affine function offset + slopeᵀs. In a block its weight lies
// on that block's simplex; as a constraint its weight is any multiplier ≥ 0.
type piece struct {
	block  int
	offset float64
	slope  Vector
	length float64 // of slope
	weight float64
	used   bool // as a reference or as a column of the basis
}

// A Program is built by Reset and the Add methods. After Solve it can be given
// more pieces or other offsets, and solved again from where it stands. Its
// storage is reused from one Reset to the next.
type Program struct {
	// Abandon, unless nil, is asked at each pivot whether to give up.
	Abandon func() bool

	linear []float64
	metric *Metric
	pieces []piece
	// references names one piece in use of each block. Every other piece in use
	// is a column of basis: its slope less the reference's, whitened.
	references []int
	basis      basis
	columns    []int // the piece of each column

	step, whiteStep []float64
	values          []float64 // of each piece at step
	pivots          int       // how many pieces have entered or left

	entering, coordinates, rates, blockRates []float64
	batch, batchCoordinates                  kernel.Matrix
	guesses                                  []int
}

// Reset empties the program. A nil metric is H = I. The program keeps linear,
// metric and all slopes without modifying them.
func (p *Program) Reset(linear []float64, metric *Metric) {
	n := len(linear)
	p.linear, p.metric = linear, metric
	p.pieces, p.references, p.columns = p.pieces[:0], p.references[:0], p.columns[:0]
	p.basis.reset(n)
	p.step = zeros(p.step, n)
	p.whiteStep, p.entering = zeros(p.whiteStep, p.basis.stride), zeros(p.entering, p.basis.stride)
	p.pivots = 0
}

// AddBlock adds a maximum, which must be given a piece before the next Solve,
// and returns its number.
func (p *Program) AddBlock() int {
	p.references = append(p.references, none)
	return len(p.references) - 1
}

// AddPiece adds offset + slopeᵀs to a block and returns the piece's number.
// The guess is its likely weight, such as the one from a similar program, or 0.
func (p *Program) AddPiece(block int, offset float64, slope Vector, guess float64) int {
	p.pieces = append(p.pieces, piece{block: block, offset: offset, slope: slope, length: slope.Norm(), weight: max(guess, 0)})
	return len(p.pieces) - 1
}

// AddConstraint requires offset + slopeᵀs ≤ 0 and returns its number among the
// pieces. The constraints must have a point in common.
func (p *Program) AddConstraint(offset float64, slope Vector, guess float64) int {
	return p.AddPiece(none, offset, slope, guess)
}

// AddBounds requires lower ≤ s ≤ upper. Either may be nil or hold infinities.
func (p *Program) AddBounds(lower, upper []float64) {
	for i, bound := range lower {
		if !math.IsInf(bound, 0) {
			p.AddConstraint(bound, Vector{Index: []int{i}, Values: []float64{-1}}, 0)
		}
	}
	for i, bound := range upper {
		if !math.IsInf(bound, 0) {
			p.AddConstraint(-bound, Vector{Index: []int{i}, Values: []float64{1}}, 0)
		}
	}
}

// SetOffset changes the offset of a piece or constraint.
func (p *Program) SetOffset(piece int, offset float64) { p.pieces[piece].offset = offset }

// Step returns the minimiser s, in storage that the next Solve overwrites.
func (p *Program) Step() []float64 { return p.step }

// Weight returns the dual weight of a piece, or the multiplier of a constraint.
func (p *Program) Weight(piece int) float64 { return p.pieces[piece].weight }

// Value returns offset + slopeᵀs of a piece or constraint at the minimiser.
func (p *Program) Value(piece int) float64 { return p.values[piece] }

// zeros returns n zeros, in dst's storage if it is large enough.
func zeros(dst []float64, n int) []float64 {
	return append(dst[:0], make([]float64, n)...)
}
