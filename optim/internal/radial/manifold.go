package radial

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Manifold is the set of components that are off their kinks at a point or
// that the least-norm subgradient moves, with the sum's curvature along it.
// Its methods take vectors of the Free components alone.
type Manifold struct {
	// Free lists them. Most keep their places from one Identify to the next.
	Free []int

	position []int     // by component, its place in Free or -1
	diagonal []float64 // the diagonal part of the sum's Hessian
	curved   bool
	rays     []ray
	places   []int // storage of the rays
	units    []float64
}

// A ray is a group's direction from the origin. Across it the group has the
// large curvature ρ′/r, and along it only ρ″.
type ray struct {
	places        []int
	unit          []float64
	across, along float64
	leaving       bool // the group is at the origin, and may move only along the ray
}

// NewManifold returns one with room for whatever Identify may find.
func (s *Sum) NewManifold() Manifold {
	dim, members := len(s.kink), 0
	for _, b := range s.groups {
		members += len(b.index)
	}
	return Manifold{
		Free: make([]int, 0, dim), position: slices.Repeat([]int{-1}, dim), diagonal: make([]float64, dim),
		rays: make([]ray, 0, len(s.groups)), places: make([]int, 0, members), units: make([]float64, 0, members),
	}
}

// Identify sets m to the manifold at x, where the least-norm subgradient is g.
// A component for which held returns true stays where it is.
func (s *Sum) Identify(m *Manifold, x, g []float64, held func(i int) bool) {
	g, position := g[:len(x)], m.position[:len(x)]
	for i := 0; i < len(x); i++ {
		if held == nil {
			if i += unchanged(x[i:], g[i:], position[i:]); i == len(x) {
				break
			}
		}
		free := (x[i] != 0 || g[i] != 0) && (held == nil || !held(i))
		if place := position[i]; free == (place >= 0) {
			continue
		} else if free {
			position[i], m.Free = len(m.Free), append(m.Free, i)
		} else {
			last := m.Free[len(m.Free)-1]
			m.Free[place], position[last] = last, place
			m.Free, position[i] = m.Free[:len(m.Free)-1], -1
		}
	}
	if m.curved = len(s.singles)+len(s.groups) > 0; !m.curved {
		return
	}
	m.diagonal = m.diagonal[:len(m.Free)]
	clear(m.diagonal)
	for _, b := range s.singles {
		if place := m.position[b.index]; place >= 0 {
			_, _, curvature := b.profile.At(math.Abs(x[b.index]))
			m.diagonal[place] += b.weight * curvature
		}
	}
	m.rays, m.places, m.units = m.rays[:0], m.places[:0], m.units[:0]
	for k := range s.groups {
		m.addRay(&s.groups[k], x, g)
	}
}

// unchanged counts the leading components that have a position just if x or g is not
// zero there. That is as good as random, so it is read from bits and not by a branch.
func unchanged(x, g []float64, position []int) int {
	g, position = g[:len(x)], position[:len(x)]
	for i := range x {
		size := int64((math.Float64bits(x[i]) | math.Float64bits(g[i])) << 1 >> 1)
		if (size-1)^int64(position[i]) < 0 {
			return i
		}
	}
	return len(x)
}

func (m *Manifold) addRay(b *group, x, g []float64) {
	var r ray
	toward, length := x, b.norm(x)
	if length > 0 {
		_, slope, curvature := b.profile.At(length)
		r.across, r.along = b.weight*slope/length, b.weight*curvature
	} else if toward, length, r.leaving = g, -b.norm(g), true; length == 0 || b.kink == 0 {
		return
	}
	first := len(m.places)
	for _, i := range b.index {
		if place := m.position[i]; place >= 0 {
			m.places, m.units = append(m.places, place), append(m.units, toward[i]/length)
			m.diagonal[place] += r.across
		}
	}
	r.places, r.unit = m.places[first:], m.units[first:]
	m.rays = append(m.rays, r)
}

// Curved reports whether the sum may have any curvature along the manifold.
func (m *Manifold) Curved() bool { return m.curved }

// AddCurvature adds to dst the sum's Hessian times v.
func (m *Manifold) AddCurvature(dst, v []float64) {
	if !m.curved {
		return
	}
	for k, d := range m.diagonal {
		dst[k] += d * v[k]
	}
	for _, r := range m.rays {
		r.add(dst, (r.along-r.across)*r.dot(v))
	}
}

// Precondition overwrites dst with about (curvature·I + D)⁻¹v, where D is the
// convex part of the sum's Hessian. The map is positive definite.
func (m *Manifold) Precondition(dst, v []float64, curvature float64) {
	if !m.curved {
		floats.ScaleTo(dst, 1/curvature, v)
		return
	}
	for k, d := range m.diagonal {
		dst[k] = v[k] / (curvature + max(d, 0))
	}
	for _, r := range m.rays {
		r.add(dst, max(1/(curvature+max(r.along, 0))-1/(curvature+r.across), 0)*r.dot(v))
	}
}

// Confine keeps each block that leaves its kink on the side that g chose for
// it. Only there is f's slope along the direction the one that g predicts.
func (s *Sum) Confine(m *Manifold, direction, x, g []float64) {
	for k, i := range m.Free {
		if x[i] == 0 && direction[k]*g[i] > 0 && s.kink[i] > 0 {
			direction[k] = 0
		}
	}
	for _, r := range m.rays {
		if r.leaving {
			length := max(r.dot(direction), 0)
			for k, place := range r.places {
				direction[place] = length * r.unit[k]
			}
		}
	}
}

func (r ray) dot(v []float64) float64 {
	var sum float64
	for k, place := range r.places {
		sum += r.unit[k] * v[place]
	}
	return sum
}

func (r ray) add(dst []float64, length float64) {
	for k, place := range r.places {
		dst[place] += length * r.unit[k]
	}
}
