package generators

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

// gridLevels gives a finest grid of 1,024 intervals.
const gridLevels = 10

// Steeper returns the first selection function on the segment that rises at
// least as fast as h does over the whole of it. This is Ma's condition (7) and
// Algorithm 2, with φ cancelled from both sides.
func Steeper(h piecewise.Function, from, to []float64) Tangent {
	s := newSegment(h, from, to)
	return s.search(func(c candidate) float64 { return s.end - s.start - c.rise })
}

// Crossing returns a selection function that is not above h at from and not
// below it at to: condition (8) of Khan, Larson and Wild. If those at both ends
// qualify, they rise alike, so their choice (9) is the first.
func Crossing(h piecewise.Function, from, to []float64) Tangent {
	s := newSegment(h, from, to)
	return s.search(func(c candidate) float64 {
		value := h.Value(c.z)
		return max(value-c.fraction*c.rise-s.start, s.end-value-(1-c.fraction)*c.rise)
	})
}

type segment struct {
	h                   piecewise.Function
	from, to, direction []float64
	start, end          float64 // h at from and at to
}

func newSegment(h piecewise.Function, from, to []float64) segment {
	return segment{h, from, to, floats.SubTo(make([]float64, len(to)), to, from), h.Value(from), h.Value(to)}
}

// A candidate is the tangent at z, a fraction of the way along a segment.
type candidate struct {
	z        []float64
	fraction float64
	rise     float64 // over the whole segment
}

// search returns the first tangent on the grid whose shortfall is within
// rounding error, or failing that the one whose shortfall is least.
func (s segment) search(shortfall func(candidate) float64) Tangent {
	var best Tangent
	least, z := math.Inf(1), make([]float64, len(s.from))
	for fraction := range grid() {
		for i := range z {
			z[i] = (1-fraction)*s.from[i] + fraction*s.to[i]
		}
		t := TangentAt(s.h, z, s.direction)
		gradient := t.Gradient(s.h, len(z))
		size := math.Abs(s.start) + math.Abs(s.end)
		for i, slope := range gradient {
			size += math.Abs(slope) * (math.Abs(s.from[i]) + math.Abs(s.to[i]))
		}
		gap := shortfall(candidate{z, fraction, floats.Dot(gradient, s.direction)})
		if gap <= 0x1p-49*size {
			return t
		}
		if gap < least || best.pieces == nil {
			best, least = t, gap
		}
	}
	return best
}

// grid yields 0, 1 and then (2k − 1)/2ˡ for l = 1, 2, ….
func grid() iter.Seq[float64] {
	return func(yield func(float64) bool) {
		if !yield(0) || !yield(1) {
			return
		}
		for parts := 2; parts <= 1<<gridLevels; parts *= 2 {
			for odd := 1; odd < parts; odd += 2 {
				if !yield(float64(odd) / float64(parts)) {
					return
				}
			}
		}
	}
}
