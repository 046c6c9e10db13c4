package piecewise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Profile is a nondecreasing function ρ of a length r ≥ 0, with ρ(0) = 0 and
// a continuous slope for r > 0.
type Profile interface {
	// At returns ρ(r) and its first two derivatives. At 0 they are limits from
	// the right, and may be infinite.
	At(r float64) (value, slope, curvature float64)
	// Shrink returns the t ≥ 0 that minimises step·ρ(t) + (t − r)²/2.
	Shrink(r, step float64) float64
	// Convex reports whether ρ is convex.
	Convex() bool
}

// Radial is the selection ρ(‖z‖₂), whose only kink is at z = 0. L1, Lq, MCP
// and the group penalties are sums of such blocks; solvers use the structure
// to reach exact zeros in linear time.
//
// With one component its pieces are ρ(z) and ρ(−z), where ρ is continued to
// negative arguments as an odd function. With more, its one piece is ρ(‖z‖),
// whose gradient is taken to be 0 at the origin.
type Radial struct{ Profile Profile }

// Value implements Selection.
func (s Radial) Value(z []float64) float64 {
	value, _, _ := s.Profile.At(floats.Norm(z, 2))
	return value
}

// Pieces implements Selection.
func (s Radial) Pieces(dim int) int {
	switch {
	case s.Profile == nil:
		return 0
	case dim == 1:
		return 2
	}
	return 1
}

// Piece implements Selection.
func (s Radial) Piece(grad []float64, j int, z []float64) float64 {
	r := floats.Norm(z, 2)
	value, slope, _ := s.Profile.At(r)
	if len(z) == 1 {
		side := float64(1 - 2*j)
		if grad != nil {
			grad[0] = side * slope
		}
		return math.Copysign(value, side*z[0])
	}
	for k := range grad {
		grad[k] = 0
		if r > 0 {
			grad[k] = slope * (z[k] / r)
		}
	}
	return value
}

// AllRadial reports whether every block of f is Radial. As a penalty, such a
// function costs the solvers only linear time an iteration.
func (f Function) AllRadial() bool {
	return !slices.ContainsFunc(f, func(b Block) bool {
		_, ok := b.Selection.(Radial)
		return !ok
	})
}

// Norm is the profile ρ(r) = r. Radial{Norm{}} is the absolute value of one
// component and the Euclidean norm of several.
type Norm struct{}

// At implements Profile.
func (Norm) At(r float64) (value, slope, curvature float64) { return r, 1, 0 }

// Shrink implements Profile.
func (Norm) Shrink(r, step float64) float64 { return max(r-step, 0) }

// Convex implements Profile.
func (Norm) Convex() bool { return true }

// square is the profile ρ(r) = r², which has no kink.
type square struct{}

func (square) At(r float64) (value, slope, curvature float64) { return r * r, 2 * r, 2 }

func (square) Shrink(r, step float64) float64 { return r / (1 + 2*step) }

func (square) Convex() bool { return true }
