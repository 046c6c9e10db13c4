// Package interior solves the program of package qp,
//
//	minimise  linearᵀs + Σ_blocks max_pieces (offset + slopeᵀs) + ½ sᵀHs
//
// subject to linear inequalities, when it is large and its slopes are sparse. Each
// block gets a variable, its level, that must lie above all its pieces. Mehrotra's
// interior-point method then needs about twenty sparse factorisations, whatever
// the size, so that time and memory follow the nonzeros of the factor.
package interior

import (
	"slices"

	"github.com/crease/crease/optim/internal/qp"
)

// A Program is used as a qp.Program is, but every Solve starts afresh.
type Program struct {
	// Abandon, unless nil, is asked often whether to give up.
	Abandon func() bool

	linear, diagonal []float64
	terms            []qp.Term
	pieces           []piece
	blocks           int

	system   system
	analysed int // how many pieces the system has, or −1
	index    []int
	values   []float64
	iterate
}

// none marks the block of a constraint.
const none = -1

type piece struct {
	block  int
	offset float64
	slope  qp.Vector
}

// Reset empties the program. H is the positive diagonal plus the terms, whose sum
// must be positive definite. The program keeps all of these without modifying them.
func (p *Program) Reset(linear, diagonal []float64, terms []qp.Term) {
	p.linear, p.diagonal, p.terms = linear, diagonal, terms
	p.pieces, p.blocks, p.analysed = p.pieces[:0], 0, -1
}

// AddBlock adds a maximum and returns its number.
func (p *Program) AddBlock() int {
	p.blocks++
	return p.blocks - 1
}

// AddPiece adds offset + slopeᵀs to a block and returns the piece's number. The
// guess at its weight is not used.
func (p *Program) AddPiece(block int, offset float64, slope qp.Vector, _ float64) int {
	p.pieces = append(p.pieces, piece{block, offset, slope})
	return len(p.pieces) - 1
}

// AddConstraint requires offset + slopeᵀs ≤ 0 and returns its number among the pieces.
func (p *Program) AddConstraint(offset float64, slope qp.Vector, guess float64) int {
	return p.AddPiece(none, offset, slope, guess)
}

// SetOffset changes the offset of a piece or constraint.
func (p *Program) SetOffset(piece int, offset float64) { p.pieces[piece].offset = offset }

// Step returns the minimiser s, in storage that the next Solve overwrites.
func (p *Program) Step() []float64 { return p.x[:len(p.linear)] }

// Weight returns the dual weight of a piece, or the multiplier of a constraint.
func (p *Program) Weight(piece int) float64 { return p.weights[piece] }

// Value returns offset + slopeᵀs of a piece or constraint at the minimiser.
func (p *Program) Value(piece int) float64 {
	return p.pieces[piece].offset + p.pieces[piece].slope.Dot(p.x)
}

func (p *Program) abandoned() bool { return p.Abandon != nil && p.Abandon() }

// analyse gives the system a vector for each piece, its slope with −1 on its
// block's level, and then those of the terms.
func (p *Program) analyse() bool {
	if p.analysed == len(p.pieces) {
		return true
	}
	var size int
	for _, each := range p.pieces {
		size += len(each.slope.Values) + 1
	}
	for _, term := range p.terms {
		size += len(term.Direction.Values)
	}
	index, values := slices.Grow(p.index[:0], size), slices.Grow(p.values[:0], size)
	p.system.vectors = p.system.vectors[:0]
	add := func(v qp.Vector, block int) {
		first := len(index)
		if index, values = append(index, v.Index...), append(values, v.Values...); v.Index == nil {
			for j := range v.Values {
				index = append(index, j)
			}
		}
		if block != none {
			index, values = append(index, len(p.linear)+block), append(values, -1)
		}
		p.system.vectors = append(p.system.vectors, qp.Vector{Index: index[first:], Values: values[first:]})
	}
	for _, each := range p.pieces {
		add(each.slope, each.block)
	}
	for _, term := range p.terms {
		if long(term.Direction) {
			p.system.vectors = append(p.system.vectors, term.Direction)
		} else {
			add(term.Direction, none)
		}
	}
	p.index, p.values = index, values
	if !p.system.analyse(len(p.linear)+p.blocks, p.abandoned) {
		return false
	}
	p.analysed = len(p.pieces)
	return true
}
