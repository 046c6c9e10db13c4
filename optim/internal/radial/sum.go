// Package radial works in linear time with a sum of piecewise.Radial blocks:
// its value, its least-norm subgradient and the manifold that this identifies.
package radial

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/piecewise"
)

// A Sum is a piecewise.Function of Radial blocks, laid out for speed. It is
// not safe for concurrent use.
type Sum struct {
	absolute []float64 // by component, the weight of plain |x|
	kink     []float64 // by component, the slope at 0 of all its one-component blocks
	singles  []single  // the one-component blocks other than |x|
	groups   []group   // smallest first, which puts a nested group before its parent
	crossed  bool      // some groups share components

	resting []*group // scratch: the groups at the origin
}

type single struct {
	index   int
	weight  float64
	profile piecewise.Profile
}

type group struct {
	index   []int
	weight  float64
	profile piecewise.Profile
	kink    float64   // weighted slope at the origin
	taken   []float64 // scratch: the subgradient that the group supplies there
}

// New lays out f for an argument of dim components. It reports false if some
// block is not Radial.
func New(f piecewise.Function, dim int) (*Sum, bool) {
	if !f.AllRadial() {
		return nil, false
	}
	s := &Sum{absolute: make([]float64, dim), kink: make([]float64, dim)}
	grouped := make([]bool, dim)
	for _, b := range f {
		if b.Weight == 0 {
			continue
		}
		for _, i := range b.Index {
			if len(b.Index) > 1 {
				s.crossed = s.crossed || grouped[i]
				grouped[i] = true
			}
		}
		s.add(b)
	}
	slices.SortStableFunc(s.groups, func(a, b group) int { return len(a.index) - len(b.index) })
	return s, true
}

func (s *Sum) add(b piecewise.Block) {
	profile := b.Selection.(piecewise.Radial).Profile
	_, slope, _ := profile.At(0)
	if len(b.Index) > 1 {
		s.groups = append(s.groups, group{b.Index, b.Weight, profile, b.Weight * slope, make([]float64, len(b.Index))})
		return
	}
	i := b.Index[0]
	s.kink[i] += b.Weight * slope
	if _, plain := profile.(piecewise.Norm); plain {
		s.absolute[i] += b.Weight
	} else {
		s.singles = append(s.singles, single{i, b.Weight, profile})
	}
}

// Separable reports whether every block of f has one component.
func Separable(f piecewise.Function) bool {
	return !slices.ContainsFunc(f, func(b piecewise.Block) bool { return len(b.Index) > 1 })
}

// Disjoint reports whether no two blocks of f share a component.
func Disjoint(f piecewise.Function) bool {
	var all []int
	for _, b := range f {
		all = append(all, b.Index...)
	}
	slices.Sort(all)
	return len(slices.Compact(all)) == len(all)
}

// Value returns the sum at x.
func (s *Sum) Value(x []float64) float64 {
	// A compensated sum keeps the rounding error of f independent of the size.
	var total, lost float64
	add := func(term float64) {
		term -= lost
		next := total + term
		total, lost = next, (next-total)-term
	}
	const run = 16 // terms that are added plainly, for speed
	for first := 0; first < len(x); first += run {
		weights := s.absolute[first:min(first+run, len(x))]
		var term float64
		for k, v := range x[first:][:len(weights)] {
			term += weights[k] * math.Abs(v)
		}
		add(term)
	}
	for _, b := range s.singles {
		if x[b.index] != 0 {
			value, _, _ := b.profile.At(math.Abs(x[b.index]))
			add(b.weight * value)
		}
	}
	for k := range s.groups {
		b := &s.groups[k]
		value, _, _ := b.profile.At(b.norm(x))
		add(b.weight * value)
	}
	return total
}

// Subgradient overwrites g with grad plus the gradients of the blocks that are
// off their kinks.
func (s *Sum) Subgradient(g, grad, x []float64) {
	kernel.AddAbsSlopes(g, grad, x, s.absolute)
	for _, b := range s.singles {
		if v := x[b.index]; v != 0 {
			_, slope, _ := b.profile.At(math.Abs(v))
			g[b.index] += math.Copysign(b.weight*slope, v)
		}
	}
	s.resting = s.resting[:0]
	for k := range s.groups {
		b := &s.groups[k]
		r := b.norm(x)
		if r == 0 {
			s.resting = append(s.resting, b)
			continue
		}
		_, slope, _ := b.profile.At(r)
		for _, i := range b.index {
			g[i] += b.weight * slope * (x[i] / r)
		}
	}
}

// LeastNorm overwrites g with the element of least norm in grad + ∂s(x).
func (s *Sum) LeastNorm(g, grad, x []float64) {
	s.Subgradient(g, grad, x)
	kernel.ShrinkAtKinks(g, x, s.kink)
	s.shrinkResting(g)
}

// shrinkResting lets each group at the origin cancel as much of g as its ball
// of subgradients can. One sweep is exact for disjoint or nested groups; for
// others the sweeps are coordinate descent, and each leaves a true subgradient.
func (s *Sum) shrinkResting(g []float64) {
	sweeps := 1
	if s.crossed {
		sweeps = 50
	}
	for _, b := range s.resting {
		clear(b.taken)
	}
	for range sweeps {
		for _, b := range s.resting {
			for k, i := range b.index {
				g[i] += b.taken[k]
			}
			keep := 0.0
			if r := b.norm(g); r > b.kink {
				keep = 1 - b.kink/r
			}
			for k, i := range b.index {
				b.taken[k] = (1 - keep) * g[i]
				g[i] *= keep
			}
		}
	}
}

// StopAtKinks puts on its kink each block that the move from x to trial would
// carry through it.
func (s *Sum) StopAtKinks(trial, x []float64) {
	kernel.StopAtKinks(trial, x, s.kink)
	for k := range s.groups {
		b := &s.groups[k]
		var along float64
		for _, i := range b.index {
			along += trial[i] * x[i]
		}
		if b.kink > 0 && along <= 0 && b.norm(x) > 0 {
			for _, i := range b.index {
				trial[i] = 0
			}
		}
	}
}

func (b *group) norm(x []float64) float64 {
	var squares float64
	for _, i := range b.index {
		squares += x[i] * x[i]
	}
	return math.Sqrt(squares)
}
