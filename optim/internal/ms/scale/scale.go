// Package scale finds the scale of each variable: a large change of it, over which
// the problem's functions change by their own size or are far from linear. Nothing
// here compares the numbers of two variables, so their units do not matter.
package scale

import (
	"cmp"
	"math"
	"slices"
)

// A Set holds the scales of a problem's variables, and the steps of those that the
// simulation rounds.
type Set struct {
	// Lower and Upper are the bounds, which may be infinite. Their owner may narrow them.
	Lower, Upper []float64

	// A scale is the variable's distance from its origin, but at least its floor.
	floor, origin []float64
	source        []source
	// A rounded variable takes only the values anchor + k·step.
	step, anchor []float64
}

// A source says what a variable's floor rests on.
type source int8

const (
	guessed source = iota // nothing: it starts at 0
	found                 // its start, or its effect
	given                 // the user's word, which stands
)

// New returns the first scales: those given, where that is not nil or 0, and
// otherwise the size of the start x.
func New(x, lower, upper, givenScales []float64) *Set {
	n := len(x)
	s := &Set{
		Lower: lower, Upper: upper, floor: make([]float64, n), origin: make([]float64, n), source: make([]source, n),
		step: make([]float64, n), anchor: make([]float64, n),
	}
	for j, scale := range givenScales {
		if scale > 0 {
			s.floor[j], s.source[j] = scale, given
		}
	}
	s.Restart(x)
	return s
}

// Restart forgets the scales that were found, as if the run began at x.
func (s *Set) Restart(x []float64) {
	// A start this small stands for "just above zero", and its square underflows.
	const tiny = 1e-100
	for j, v := range x {
		switch {
		case s.source[j] == given:
		case math.Abs(v) < tiny:
			s.floor[j], s.origin[j], s.source[j] = min(1, s.width(j)), 0, guessed
		default:
			s.floor[j], s.origin[j], s.source[j] = math.Abs(v), 0, found
		}
	}
}

func (s *Set) width(j int) float64 { return s.Upper[j] - s.Lower[j] }

// Of returns the scale of variable j when its value is v. It is 0 if the bounds fix
// the variable.
func (s *Set) Of(j int, v float64) float64 { return min(s.Unbounded(j, v), s.width(j)) }

// Unbounded is Of without regard to the bounds.
func (s *Set) Unbounded(j int, v float64) float64 {
	if s.source[j] == given {
		return s.floor[j]
	}
	return max(s.floor[j], math.Abs(v-s.origin[j]), s.step[j])
}

// Units overwrites dst with the scales at x, and with 1 for a fixed variable.
func (s *Set) Units(dst, x []float64) []float64 {
	for j, v := range x {
		dst[j] = cmp.Or(s.Of(j, v), 1)
	}
	return dst
}

// Drift returns the largest factors by which a free variable at x has grown beyond the
// scale that it was found to have, and has shrunk below it.
func (s *Set) Drift(x []float64) (grown, shrunk float64) {
	for j, v := range x {
		if s.source[j] != given && s.width(j) > 0 && v != 0 {
			grown, shrunk = max(grown, s.Of(j, v)/s.floor[j]), max(shrunk, s.Of(j, v)/math.Abs(v))
		}
	}
	return grown, shrunk
}

// Widen raises the scale of variable j to that, unless it was given or the bounds leave
// no room. It reports whether the scale has at least doubled.
func (s *Set) Widen(j int, scale float64) bool {
	before := s.floor[j]
	if s.source[j] != given {
		s.floor[j], s.source[j] = max(before, min(scale, s.width(j))), found
	}
	return s.floor[j] > 2*before
}

// Round confines variable j to the values anchor + k·step.
func (s *Set) Round(j int, anchor, step float64) { s.anchor[j], s.step[j] = anchor, step }

// Steps returns the step of each variable, which is 0 unless it is rounded.
func (s *Set) Steps() []float64 { return s.step }

// Snap returns the value nearest to v that variable j may take.
func (s *Set) Snap(j int, v float64) float64 {
	if step := s.step[j]; step > 0 && s.Lower[j] < v && v < s.Upper[j] {
		v = s.anchor[j] + math.Round((v-s.anchor[j])/step)*step
	}
	return min(max(v, s.Lower[j]), s.Upper[j])
}

// SnapAll snaps every variable of x.
func (s *Set) SnapAll(x []float64) {
	for j, v := range x {
		x[j] = s.Snap(j, v)
	}
}

// Neighbour returns x with variable j moved by about so much, and by at least its
// step. Where the bounds forbid that, it moves the other way if that goes further.
func (s *Set) Neighbour(x []float64, j int, move float64) []float64 {
	move = math.Copysign(max(math.Abs(move), s.step[j]), move)
	forward, backward := s.Snap(j, x[j]+move), s.Snap(j, x[j]-move)
	point := slices.Clone(x)
	blocked := x[j]+move < s.Lower[j] || x[j]+move > s.Upper[j]
	if point[j] = forward; blocked && math.Abs(backward-x[j]) > math.Abs(forward-x[j]) {
		point[j] = backward
	}
	return point
}

// Median returns the lower median of the values that are positive and finite, or 0
// if there are none. It overwrites them.
func Median(values []float64) float64 {
	values = slices.DeleteFunc(values, func(v float64) bool { return !(v > 0) || math.IsInf(v, 1) })
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}
