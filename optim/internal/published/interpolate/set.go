// Package interpolate builds the fully linear models of the published manifold
// sampling algorithms from points that have been evaluated already. Points are
// chosen as in Wild's POUNDerS: first n that span the space, then more for
// curvature.
package interpolate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastPivot is how much new information, in radii, a point must bring.
const leastPivot = 1e-3

// A Point is x with F(x).
type Point struct{ X, F []float64 }

// A Set is the points that a model will interpolate.
type Set struct {
	centre Point
	radius float64
	// Of each point: its offset from the centre, in radii, and the change in F.
	offsets, changes [][]float64
	span             [][]float64 // an orthonormal basis of the offsets
}

// NewSet returns a set of the centre alone.
func NewSet(centre Point, radius float64) *Set { return &Set{centre: centre, radius: radius} }

// Complete reports whether the points span the space, as Fit requires.
func (s *Set) Complete() bool { return len(s.span) == len(s.centre.X) }

// Offer takes p if it is within √n radii and adds a direction to the span.
func (s *Set) Offer(p Point) {
	if s.Complete() {
		return
	}
	offset := s.offsetWithin(p, 1.01*math.Sqrt(float64(len(p.X))))
	if offset == nil {
		return
	}
	if direction := newDirection(s.span, slices.Clone(offset), leastPivot); direction != nil {
		s.span = append(s.span, direction)
		s.add(offset, p)
	}
}

// Missing returns points that would complete the set. They lie one radius from
// the centre, and opposite each other for the signs 1 and −1.
func (s *Set) Missing(sign float64) [][]float64 {
	n, span := len(s.centre.X), slices.Clip(s.span)
	var points [][]float64
	for axis := 0; axis < n && len(span) < n; axis++ {
		unit := make([]float64, n)
		unit[axis] = 1
		// Some axis has a part of length 1/√n outside any proper subspace.
		if direction := newDirection(span, unit, 0.5/math.Sqrt(float64(n))); direction != nil {
			span = append(span, direction)
			points = append(points, floats.AddScaledTo(make([]float64, n), s.centre.X, sign*s.radius, direction))
		}
	}
	return points
}

// offsetWithin returns p's offset, or nil if it is longer than reach radii.
func (s *Set) offsetWithin(p Point, reach float64) []float64 {
	if !Within(p.X, s.centre.X, reach*s.radius) {
		return nil
	}
	offset := floats.SubTo(make([]float64, len(p.X)), p.X, s.centre.X)
	floats.Scale(1/s.radius, offset)
	return offset
}

func (s *Set) add(offset []float64, p Point) {
	s.offsets = append(s.offsets, offset)
	s.changes = append(s.changes, floats.SubTo(make([]float64, len(p.F)), p.F, s.centre.F))
}

// newDirection turns v into the unit vector along its part outside the span, or
// returns nil if that part is shorter than least.
func newDirection(span [][]float64, v []float64, least float64) []float64 {
	for _, direction := range span {
		floats.AddScaled(v, -floats.Dot(direction, v), direction)
	}
	length := floats.Norm(v, 2)
	if length < least {
		return nil
	}
	floats.Scale(1/length, v)
	return v
}

// Within reports whether x and y are at most distance apart. It is quick when
// they are not.
func Within(x, y []float64, distance float64) bool {
	room := distance * distance
	for i, v := range x {
		if room -= (v - y[i]) * (v - y[i]); room < 0 {
			return false
		}
	}
	return true
}
