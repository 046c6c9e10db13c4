package piecewise

import (
	"math"

	"github.com/crease/crease/internal/numeric/finite"
)

// Kink is the selection of one component that is 0 at At and has slope Left
// below it and Right above it: those are pieces 0 and 1. It is their maximum if
// Left ≤ Right. For a target y,
//
//	Kink{y, -1, 1}    is the absolute loss,
//	Kink{y, -τ, 1-τ}  the loss of the τ-quantile,
//	Kink{1, -1, 0}    the hinge loss of class +1, and
//	Kink{-1, 0, 1}    that of class −1.
type Kink struct{ At, Left, Right float64 }

// Value implements Selection.
func (k Kink) Value(z []float64) float64 {
	if z[0] < k.At {
		return k.Piece(nil, 0, z)
	}
	return k.Piece(nil, 1, z)
}

// Pieces implements Selection.
func (k Kink) Pieces(dim int) int {
	if dim != 1 || !finite.Is(k.At) || !finite.Is(k.Left) || !finite.Is(k.Right) {
		return 0
	}
	return 2
}

// Piece implements Selection.
func (k Kink) Piece(grad []float64, j int, z []float64) float64 {
	slope := k.Left
	if j == 1 {
		slope = k.Right
	}
	setAxis(grad, 0, slope)
	return slope * (z[0] - k.At)
}

// Censored is the selection |Target − max(z, Censor)| of one component: the
// absolute error of a prediction that cannot be seen below Censor. It is
// nonconvex if Target is above Censor, which may be −Inf.
type Censored struct{ Censor, Target float64 }

// Value implements Selection.
func (c Censored) Value(z []float64) float64 { return math.Abs(c.Target - max(z[0], c.Censor)) }

// Pieces implements Selection.
func (c Censored) Pieces(dim int) int {
	switch {
	case dim != 1 || !finite.Is(c.Target) || !(c.Censor < math.Inf(1)):
		return 0
	case c.Target > c.Censor && finite.Is(c.Censor):
		return 3
	}
	return 2
}

// Piece implements Selection. Piece 0 rises to the right of Target, piece 1
// falls towards it if Censor leaves room, and the last is the plateau.
func (c Censored) Piece(grad []float64, j int, z []float64) float64 {
	excess, height := z[0]-c.Target, math.Abs(c.Target-c.Censor)
	var value, slope float64
	switch {
	case j == 0:
		value, slope = excess, 1
	case j == 1 && c.Target > c.Censor:
		value, slope = -excess, -1
	case j == 1 || excess <= 0:
		value = height
	// A plateau that stayed level would cross the rising piece, look active
	// there, and pass that point off as stationary. It bends away above it.
	case excess < height:
		value, slope = height+excess*(excess/height), 2*excess/height
	default:
		value, slope = 2*excess, 2
	}
	setAxis(grad, 0, slope)
	return value
}

// Distance is the selection |z₀ − z₁| of two components. Its pieces are
// z₀ − z₁ and z₁ − z₀.
type Distance struct{}

// Value implements Selection.
func (Distance) Value(z []float64) float64 { return math.Abs(z[0] - z[1]) }

// Pieces implements Selection.
func (Distance) Pieces(dim int) int {
	if dim != 2 {
		return 0
	}
	return 2
}

// Piece implements Selection.
func (Distance) Piece(grad []float64, j int, z []float64) float64 {
	if grad != nil {
		grad[0], grad[1] = side(j), -side(j)
	}
	return side(j) * (z[0] - z[1])
}

// doubleWell is the selection |1 − z²| of one component.
type doubleWell struct{}

func (w doubleWell) Value(z []float64) float64 { return math.Abs(w.Piece(nil, 0, z)) }

func (doubleWell) Pieces(dim int) int {
	if dim != 1 {
		return 0
	}
	return 2
}

func (doubleWell) Piece(grad []float64, j int, z []float64) float64 {
	setAxis(grad, 0, -2*side(j)*z[0])
	return side(j) * (1 - z[0]) * (1 + z[0])
}
