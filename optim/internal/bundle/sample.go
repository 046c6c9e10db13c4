// Package bundle holds the methods that know a nonsmooth function only by samples
// of its value and gradient: cutting planes, BFGS, and the bundle Newton method of
// Wylie (2019).
package bundle

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Sample is a point with the function's value and a subgradient there. It is
// never modified, so it can be shared.
type Sample struct {
	X, Gradient []float64
	Value       float64
}

// Shortfall returns how far the sample's tangent plane lies below the value at
// another sample. Only a nonconvex function can make it negative.
func (s *Sample) Shortfall(at *Sample) float64 {
	var rise float64
	for i, slope := range s.Gradient {
		rise += slope * (at.X[i] - s.X[i])
	}
	return at.Value - s.Value - rise
}

// Distance returns the Euclidean distance between two samples.
func (s *Sample) Distance(other *Sample) float64 {
	var squares float64
	for i, v := range s.X {
		squares += (v - other.X[i]) * (v - other.X[i])
	}
	return math.Sqrt(squares)
}

// Blend returns a stand-in whose tangent plane is share times that of a plus
// the rest of that of b. It is a cut, but no evidence of stationarity.
func Blend(a, b *Sample, share float64) *Sample {
	mix := func(u, v []float64) []float64 {
		mixed := floats.ScaleTo(make([]float64, len(u)), share, u)
		floats.AddScaled(mixed, 1-share, v)
		return mixed
	}
	blend := &Sample{X: mix(a.X, b.X), Gradient: mix(a.Gradient, b.Gradient)}
	blend.Value = -share*a.Shortfall(blend) - (1-share)*b.Shortfall(blend)
	return blend
}

// Nonconvexity returns the least η for which f + η‖·‖²/2 looks convex between
// one sample and each of the others. It forgives what rounding could explain.
func Nonconvexity(others []*Sample, one *Sample) float64 {
	var needed float64
	for _, other := range others {
		noise := 1e-13 * (math.Abs(one.Value) + math.Abs(other.Value) + one.reach() + other.reach())
		if excess := -min(one.Shortfall(other), other.Shortfall(one)) - noise; excess > 0 {
			needed = max(needed, 2*excess/max(math.Pow(one.Distance(other), 2), 1e-300))
		}
	}
	return needed
}

// reach is the size of the terms that may have cancelled in the sample's value.
func (s *Sample) reach() float64 {
	var sum float64
	for i, slope := range s.Gradient {
		sum += math.Abs(slope * s.X[i])
	}
	return sum
}
