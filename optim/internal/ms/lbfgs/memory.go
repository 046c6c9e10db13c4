// Package lbfgs keeps a limited-memory quasi-Newton model of a smooth function
// and solves with it on a subset of the variables.
package lbfgs

import (
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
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
// allocates only once.
type Memory struct {
	pairs   []pair // oldest first; the spare capacity holds unused storage
	subset  []int
	altered []int // the places in subset that the latest Solve changed
	// curvature is the latest estimate of the Hessian's scale. It outlives the pairs.
	curvature        float64
	scratch, storage []float64
}

type pair struct {
	step, change []float64
	// The same on the subset, and whether these copies are current.
	subStep, subChange []float64
	restricted         bool
	product            float64 // subStep·subChange
	squares            float64 // subChange·subChange, when it was last needed

	total   []float64 // subChange with the known curvature's share
	inverse float64   // 1/(subStep·total), or 0 if the pair is unusable
	share   float64
}

// Init empties the memory and sizes it for up to size pairs of dim variables. It
// reuses the storage of an earlier run.
func (m *Memory) Init(dim, size int) {
	// A huge problem is often only checked, or left after a step, so its pairs wait.
	const huge = 100_000
	m.pairs, m.subset, m.altered = make([]pair, 0, size), slices.Grow(m.subset[:0], dim), slices.Grow(m.altered[:0], dim)
	if m.scratch = slices.Grow(m.scratch[:0], dim); dim >= huge {
		return
	}
	if len(m.storage) < size*pairSize(dim) {
		m.storage = kernel.Aligned(size * pairSize(dim))
	}
	for k := range size {
		m.pairs[:size][k] = newPair(m.storage[k*pairSize(dim):], dim)
	}
}

func pairSize(dim int) int { return 5 * kernel.Pad(dim) }

func newPair(storage []float64, dim int) pair {
	vector := func(k int) []float64 { return storage[k*kernel.Pad(dim):][:dim:dim] }
	return pair{step: vector(0), change: vector(1), subStep: vector(2), subChange: vector(3), total: vector(4)}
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
	if p.step == nil {
		*p = newPair(kernel.Aligned(pairSize(len(x))), len(x))
	}
	kernel.AddScaledTo(p.step, nextX, -1, x)
	kernel.AddScaledTo(p.change, nextGrad, -1, grad)
	p.restricted = false
}

// Solve overwrites v, a vector of the listed variables, with the model's
// inverse Hessian on those variables times v. It is quickest if most of them keep
// their places from one call to the next.
func (m *Memory) Solve(v []float64, subset []int, known Known) {
	m.setSubset(subset)
	curved := known.Curved()
	change := func(p *pair) []float64 {
		if curved {
			return p.total
		}
		return p.subChange
	}
	scaled := false
	for k := len(m.pairs) - 1; k >= 0; k-- {
		// A pair is brought up to date here, so that it comes into the cache only once.
		p := &m.pairs[k]
		if m.restrict(p); !scaled && p.product > 0 {
			// The textbook ratio leans towards the largest eigenvalue. Half of it
			// takes about a tenth fewer evaluations on networks.
			if p.squares = kernel.Dot(p.subChange, p.subChange); p.convex() {
				m.curvature, scaled = p.squares/p.product/2, true
			}
		}
		product := p.product
		if curved {
			p.total = append(p.total[:0], p.subChange...)
			known.AddCurvature(p.total, p.subStep)
			product = kernel.Dot(p.subStep, p.total)
		}
		if p.inverse = 0; product > 0 && (curved || p.convex()) {
			p.inverse = 1 / product
			p.share = p.inverse * kernel.Dot(p.subStep, v)
			kernel.AddScaled(v, -p.share, change(p))
		}
	}
	known.Precondition(v, append(m.scratch[:0], v...), m.curvature)
	for k := range m.pairs {
		if p := &m.pairs[k]; p.inverse > 0 {
			kernel.AddScaled(v, p.share-p.inverse*kernel.Dot(change(p), v), p.subStep)
		}
	}
}

// setSubset notes the places at which it differs from the last.
func (m *Memory) setSubset(subset []int) {
	m.altered = m.altered[:0]
	for place, i := range subset {
		if place >= len(m.subset) || m.subset[place] != i {
			m.altered = append(m.altered, place)
		}
	}
	m.subset = append(m.subset[:0], subset...)
}

// restrict brings a pair's copies on the subset up to date.
func (m *Memory) restrict(p *pair) {
	if p.restricted && len(m.altered) == 0 && len(p.subStep) == len(m.subset) {
		return
	}
	step, change := p.subStep[:len(m.subset)], p.subChange[:len(m.subset)]
	if p.restricted {
		for _, place := range m.altered {
			step[place], change[place] = p.step[m.subset[place]], p.change[m.subset[place]]
		}
	} else {
		for place, i := range m.subset {
			step[place], change[place] = p.step[i], p.change[i]
		}
		p.squares = 0
	}
	p.subStep, p.subChange, p.restricted, p.product = step, change, true, kernel.Dot(step, change)
}

func (p *pair) convex() bool { return p.product > 0 && p.squares/p.product < 1e100 }
