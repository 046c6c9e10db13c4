package piecewise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise/internal/shrink"
)

// A Proximable is a Selection that knows its proximal map, which lets the
// proximal methods use it.
type Proximable interface {
	// Prox overwrites z with the u that minimises step·s(u) + ‖u − z‖²/2.
	Prox(z []float64, step float64)
}

// Prox implements Proximable.
func (s Radial) Prox(z []float64, step float64) {
	r := floats.Norm(z, 2)
	length := s.Profile.Shrink(r, step)
	if length == 0 {
		clear(z)
		return
	}
	for k := range z {
		z[k] = z[k] / r * length
	}
}

// Prox implements Proximable.
func (LargestMagnitude) Prox(z []float64, step float64) { shrink.Largest(z, nil, step) }

func (s *largestWeighted) Prox(z []float64, step float64) { shrink.Largest(z, s.weights, step) }

// Proximal returns the proximal map of f: a function that overwrites z with the
// u that minimises step·f(u) + ‖u − z‖²/2. It is not safe for concurrent use.
//
// Every block must be Proximable or a Distance. Blocks that share components
// must be convex; their map is found by iteration, unless they are consecutive
// links of a chain of distances.
func Proximal(f Function) (func(z []float64, step float64), error) {
	if err := f.Validate(math.MaxInt); err != nil {
		return nil, err
	}
	var parts []proximalPart
	dim, convex := 0, true
	for n, b := range f {
		if b.Weight == 0 {
			continue
		}
		dim = max(dim, slices.Max(b.Index)+1)
		if radial, ok := b.Selection.(Radial); ok {
			convex = convex && radial.Profile.Convex()
		}
		switch s := b.Selection.(type) {
		case Distance:
			parts = appendLink(parts, b)
		case Proximable:
			parts = append(parts, proximalPart{s, b.Index, b.Weight})
		default:
			return nil, fmt.Errorf("block %d of the nonsmooth function has no proximal map", n)
		}
	}
	sum := &proximalSum{parts: parts}
	switch {
	case !sum.overlaps(dim):
		return sum.applyEach, nil
	case convex:
		return sum.applyJointly, nil
	}
	return nil, errors.New("nonconvex blocks that share components have no proximal map")
}

type proximalPart struct {
	Proximable
	index  []int
	weight float64
}

// A chain is a run of distances in which each link starts where the last ended.
type chain struct{ weights []float64 }

func (c *chain) Prox(z []float64, step float64) { shrink.Chain(z, c.weights, step) }

func appendLink(parts []proximalPart, link Block) []proximalPart {
	if len(parts) > 0 {
		last := &parts[len(parts)-1]
		c, ok := last.Proximable.(*chain)
		// Rising indices guarantee that the chain does not close on itself.
		if ok && last.index[len(last.index)-1] == link.Index[0] && link.Index[1] > link.Index[0] && last.index[1] > last.index[0] {
			c.weights, last.index = append(c.weights, link.Weight), append(last.index, link.Index[1])
			return parts
		}
	}
	return append(parts, proximalPart{&chain{[]float64{link.Weight}}, slices.Clone(link.Index), 1})
}

type proximalSum struct {
	parts []proximalPart
	local []float64
	taken [][]float64 // what each part has subtracted from z
}

func (s *proximalSum) overlaps(dim int) bool {
	used := make([]bool, dim)
	for _, part := range s.parts {
		for _, i := range part.index {
			if used[i] {
				return true
			}
			used[i] = true
		}
	}
	return false
}

func (s *proximalSum) applyEach(z []float64, step float64) {
	for _, part := range s.parts {
		s.local = Block{Index: part.index}.Gather(s.local, z)
		part.Prox(s.local, step*part.weight)
		for k, i := range part.index {
			z[i] = s.local[k]
		}
	}
}

// applyJointly is Dykstra's method: each part in turn takes back its share and
// shrinks again, until none changes z beyond rounding.
func (s *proximalSum) applyJointly(z []float64, step float64) {
	const maxSweeps = 10_000
	if s.taken == nil {
		for _, part := range s.parts {
			s.taken = append(s.taken, make([]float64, len(part.index)))
		}
	}
	for _, taken := range s.taken {
		clear(taken)
	}
	noise := 0x1p-50 * floats.Norm(z, math.Inf(1))
	for range maxSweeps {
		if !(s.sweep(z, step) > noise) {
			break
		}
	}
	for _, part := range s.parts {
		for _, i := range part.index {
			if math.Abs(z[i]) <= 16*noise {
				z[i] = 0
			}
		}
	}
}

func (s *proximalSum) sweep(z []float64, step float64) (moved float64) {
	for n, part := range s.parts {
		taken := s.taken[n]
		for k, i := range part.index {
			taken[k] += z[i]
		}
		s.local = append(s.local[:0], taken...)
		part.Prox(s.local, step*part.weight)
		for k, i := range part.index {
			moved = max(moved, math.Abs(z[i]-s.local[k]))
			z[i] = s.local[k]
			taken[k] -= z[i]
		}
	}
	return moved
}
