package piecewise

import (
	"math"
	"slices"
)

// Largest is the selection maxⱼ zⱼ. Piece j is zⱼ.
type Largest struct{}

// Value implements Selection.
func (Largest) Value(z []float64) float64 {
	top := math.Inf(-1)
	for _, v := range z {
		top = max(top, v)
	}
	return top
}

// Pieces implements Selection.
func (Largest) Pieces(dim int) int { return dim }

// Piece implements Selection.
func (Largest) Piece(grad []float64, j int, z []float64) float64 {
	setAxis(grad, j, 1)
	return z[j]
}

// smallest is the selection minⱼ zⱼ, which has the pieces of Largest.
type smallest struct{ Largest }

func (smallest) Value(z []float64) float64 {
	bottom := math.Inf(1)
	for _, v := range z {
		bottom = min(bottom, v)
	}
	return bottom
}

// LargestMagnitude is the selection maxⱼ |zⱼ|. Pieces 2j and 2j + 1 are zⱼ
// and −zⱼ.
type LargestMagnitude struct{}

// Value implements Selection.
func (LargestMagnitude) Value(z []float64) float64 {
	var top float64
	for _, v := range z {
		top = max(top, math.Abs(v))
	}
	return top
}

// Pieces implements Selection.
func (LargestMagnitude) Pieces(dim int) int { return 2 * dim }

// Piece implements Selection.
func (LargestMagnitude) Piece(grad []float64, j int, z []float64) float64 {
	setAxis(grad, j/2, side(j))
	return side(j) * z[j/2]
}

// LargestWeighted returns the selection maxⱼ weightsⱼ·|zⱼ|, which has a proximal
// map. It needs one positive weight for each component.
func LargestWeighted(weights []float64) Selection { return &largestWeighted{slices.Clone(weights)} }

type largestWeighted struct{ weights []float64 }

func (s *largestWeighted) Value(z []float64) float64 {
	var top float64
	for j, v := range z {
		top = max(top, s.weights[j]*math.Abs(v))
	}
	return top
}

func (s *largestWeighted) Pieces(dim int) int {
	if dim != len(s.weights) {
		return 0
	}
	return 2 * dim
}

func (s *largestWeighted) Piece(grad []float64, j int, z []float64) float64 {
	slope := side(j) * s.weights[j/2]
	setAxis(grad, j/2, slope)
	return slope * z[j/2]
}

// largestSquare is the selection maxⱼ zⱼ².
type largestSquare struct{}

func (largestSquare) Value(z []float64) float64 {
	top := LargestMagnitude{}.Value(z)
	return top * top
}

func (largestSquare) Pieces(dim int) int { return dim }

func (largestSquare) Piece(grad []float64, j int, z []float64) float64 {
	setAxis(grad, j, 2*z[j])
	return z[j] * z[j]
}

// setAxis makes grad, unless it is nil, zero but for one slope.
func setAxis(grad []float64, axis int, slope float64) {
	if grad != nil {
		clear(grad)
		grad[axis] = slope
	}
}

// side is the sign of piece j of an absolute value: 1 if j is even, else −1.
func side(j int) float64 { return float64(1 - 2*(j&1)) }
