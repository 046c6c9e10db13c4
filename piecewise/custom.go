package piecewise

import (
	"math"
	"slices"
)

// Smooth is a piece of one's own. It returns its value at z and writes the
// nonzero entries of its gradient to grad, which arrives zeroed and as long as
// z. It must not modify or keep z, and must be safe for concurrent use.
type Smooth func(grad, z []float64) float64

// MaxOf returns the selection that is the largest of the pieces.
func MaxOf(pieces ...Smooth) Selection { return envelope(1, slices.Clone(pieces)) }

// MinOf returns the selection that is the smallest of the pieces.
func MinOf(pieces ...Smooth) Selection { return envelope(-1, slices.Clone(pieces)) }

// Select returns the selection with the given value, which must be continuous
// and equal one of the pieces at every point. A piece counts as active wherever
// it equals the value, so it should not cross the value far from where it is
// in use.
func Select(value func(z []float64) float64, pieces ...Smooth) Selection {
	return &custom{value: value, pieces: slices.Clone(pieces)}
}

// envelope returns the upper envelope of the pieces for sign 1 and the lower
// one for −1.
func envelope(sign float64, pieces []Smooth) Selection {
	return &custom{pieces: pieces, value: func(z []float64) float64 {
		top, grad := math.Inf(-1), make([]float64, len(z))
		for _, piece := range pieces {
			clear(grad)
			top = max(top, sign*piece(grad, z))
		}
		return sign * top
	}}
}

type custom struct {
	value  func(z []float64) float64
	pieces []Smooth
}

func (c *custom) Value(z []float64) float64 { return c.value(z) }

func (c *custom) Pieces(int) int {
	if c.value == nil || slices.ContainsFunc(c.pieces, func(piece Smooth) bool { return piece == nil }) {
		return 0
	}
	return len(c.pieces)
}

func (c *custom) Piece(grad []float64, j int, z []float64) float64 {
	if grad == nil {
		grad = make([]float64, len(z))
	}
	clear(grad)
	return c.pieces[j](grad, z)
}
