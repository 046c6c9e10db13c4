// Package lbfgs keeps a limited-memory quasi-Newton model of a smooth function
// and solves with it on a subset of the variables.
package lbfgs

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Known is curvature that need not be learned: that of another term, on the
// subset in use.
type Known interface {
	// Curved reports whether there is any.
	Curved() bool
	// AddCurvature adds the Hessian times v to dst.
	AddCurvature(dst, v []float64)
	// Precondition sets dst to about (curvature·I + Hessian)⁻¹v.
	Precondition(dst, v []float64, curvature float64)
}

// A Memory holds the latest steps and the changes of gradient along them. It
// allocates only in Init.
type Memory struct {
	pairs  []pair // oldest first; the spare capacity holds unused storage
	subset []int
	// curvature is the latest estimate of the Hessian's scale. It outlives the pairs.
	curvature        float64
	scratch, storage []float64
}

type pair struct {
	step, change []float64
	// The same on the subset, and whether these copies are current.
	subStep, subChange []float64
	restricted         bool
	product, squares   float64 // subStep·subChange and subChange·subChange

	total   []float64 // subChange with the known curvature's share
	inverse float64   // 1/(subStep·total), or 0 if the pair is unusable
	share   float64
}

// Init empties the memory and sizes it for up to size pairs of dim variables. It
// reuses the storage of an earlier run.
func (m *Memory) Init(dim, size int) {
	m.storage = slices.Grow(m.storage[:0], (5*size+1)*dim)
	used := 0
	next := func() []float64 {
		used += dim
		return m.storage[used-dim : used : used]
	}
	m.pairs = make([]pair, size)
	for k := range m.pairs {
		m.pairs[k] = pair{step: next(), change: next(), subStep: next(), subChange: next(), total: next()}
	}
	m.pairs, m.subset, m.scratch = m.pairs[:0], slices.Grow(m.subset[:0], dim), next()
}

// Len returns the number of pairs held.
func (m *Memory) Len() int { return len(m.pairs) }

// Reset forgets the pairs and takes curvature as the Hessian's scale.
func (m *Memory) Reset(curvature float64) { m.pairs, m.curvature = m.pairs[:0], curvature }

// Add records a move from x to nextX, where the gradients are grad and nextGrad.
func (m *Memory) Add(x, nextX, grad, nextGrad []float64) {
	if last := len(m.pairs) - 1; len(m.pairs) == cap(m.pairs) {
		oldest := m.pairs[0]
		copy(m.pairs, m.pairs[1:])
		m.pairs[last] = oldest
	} else {
		m.pairs = m.pairs[:last+2]
	}
	p := &m.pairs[len(m.pairs)-1]
	floats.SubTo(p.step, nextX, x)
	floats.SubTo(p.change, nextGrad, grad)
	p.restricted = false
}

// Solve overwrites v, a vector of the listed variables, with the model's
// inverse Hessian on those variables times v.
func (m *Memory) Solve(v []float64, subset []int, known Known) {
	m.restrict(subset)
	curved := known.Curved()
	change := func(p *pair) []float64 {
		if curved {
			return p.total
		}
		return p.subChange
	}
	for k := len(m.pairs) - 1; k >= 0; k-- {
		p := &m.pairs[k]
		product := p.product
		if curved {
			p.total = append(p.total[:0], p.subChange...)
			known.AddCurvature(p.total, p.subStep)
			product = floats.Dot(p.subStep, p.total)
		}
		if p.inverse = 0; product > 0 && (curved || p.convex()) {
			p.inverse = 1 / product
			p.share = p.inverse * floats.Dot(p.subStep, v)
			floats.AddScaled(v, -p.share, change(p))
		}
	}
	known.Precondition(v, append(m.scratch[:0], v...), m.curvature)
	for k := range m.pairs {
		if p := &m.pairs[k]; p.inverse > 0 {
			floats.AddScaled(v, p.share-p.inverse*floats.Dot(change(p), v), p.subStep)
		}
	}
}

// restrict brings the pairs' copies on the subset up to date. While the subset
// stays the same, only the newest needs work.
func (m *Memory) restrict(subset []int) {
	changed := !slices.Equal(subset, m.subset)
	m.subset = append(m.subset[:0], subset...)
	for k := range m.pairs {
		p := &m.pairs[k]
		if changed || !p.restricted {
			step, change := p.subStep[:len(subset)], p.subChange[:len(subset)]
			for place, i := range subset {
				step[place], change[place] = p.step[i], p.change[i]
			}
			p.subStep, p.subChange, p.restricted = step, change, true
			p.product, p.squares = floats.Dot(step, change), floats.Dot(change, change)
		}
		if p.convex() {
			// The textbook ratio leans towards the largest eigenvalue. Half of it
			// takes about a tenth fewer evaluations on networks.
			m.curvature = p.squares / p.product / 2
		}
	}
}

func (p *pair) convex() bool { return p.product > 0 && p.squares/p.product < 1e100 }
