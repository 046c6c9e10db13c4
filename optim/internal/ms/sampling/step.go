package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// Limits keep a step, and the search for it, short. The zero value of each is no limit.
type Limits struct {
	// Damping is added to the diagonal of the curvature.
	Damping float64
	// Abandon is asked often whether to give up the search for the step.
	Abandon func() bool
	// Edge is a side of a plane that the step must end on.
	Edge *HalfSpace
}

// A HalfSpace is the points x with Normalᵀx ≤ Level.
type HalfSpace struct {
	Normal []float64
	Level  float64
}

// A Step is the minimiser of the model. It owns its slices.
type Step struct {
	// X is where it ends: within the bounds, and exactly on those bounds and
	// kinks of Penalty that it meets.
	X []float64
	// Decrease is the fall of f that the model predicts, with its curvature but
	// not the damping. It is not positive if the model is minimal at the point.
	Decrease float64
	// Weights is d, the gradients of H's pieces summed with their dual weights.
	Weights []float64
	// Z is what the model expects F to be at X.
	Z []float64
}

// MaxOrder is the most variables that one step can move. The model and its
// curvature hold about five dense matrices of that order.
const MaxOrder = 5000

// maxRounds limits how often a step is solved again with more pieces.
const maxRounds = 200

// Solve minimises the model. The curvature is a symmetric positive semidefinite
// matrix for φ + dᵀF, or nil for none; that of the pieces is added to it. Solve
// may be called again at the same point, and reports false if the numbers
// overflow, there is no curvature at all, more than MaxOrder variables are free,
// or it is abandoned.
func (m *Model) Solve(curvature []float64, limits Limits) (Step, bool) {
	return m.SolveWith(denseCurvature{curvature, m.n}, limits)
}

// A Curvature is a symmetric positive semidefinite matrix.
type Curvature interface{ Row(i int) qp.Vector }

type denseCurvature struct {
	entries []float64
	n       int
}

func (d denseCurvature) Row(i int) qp.Vector {
	if d.entries == nil {
		return qp.Vector{}
	}
	return qp.Vector{Values: d.entries[i*d.n : (i+1)*d.n]}
}

// SolveWith is Solve for a curvature in any form.
func (m *Model) SolveWith(curvature Curvature, limits Limits) (Step, bool) {
	m.sub.curvature, m.sub.dense.Abandon = curvature, limits.Abandon
	return m.solve(limits)
}

func (m *Model) solve(limits Limits) (Step, bool) {
	p := &m.sub
	p.limits = limits
	// Before the first solve there are no weights on H's pieces to judge by.
	if m.last.argument != nil || m.outputs == 0 {
		m.release(m.combine(p.inner, func(s *sample) bool { return !m.blocks[s.block].held }), 0)
	}
	for {
		if !m.pose() || !m.refine() {
			return Step{}, false
		}
		if !m.releaseAfterStep() {
			break
		}
	}
	if decrease := m.decrease(); m.pinGroups() && !(m.refine() && m.decrease() > decrease/2) {
		if !m.pose() || !m.refine() {
			return Step{}, false
		}
	}
	return m.finish(), true
}

// Correct returns the second-order correction of the latest step, given z, the
// value of F at its end. It solves the model again with each piece moved by the
// error made there, so that the step follows curved kinks. Its Decrease is not
// comparable with the first step's, by which it should be judged.
func (m *Model) Correct(z []float64) (Step, bool) {
	p := &m.sub
	p.correcting = true
	m.jacobian.push(p.expected, p.step)
	copy(p.trial, z)
	floats.AddTo(p.trial[m.outputs:], m.x, p.step)
	for i := range m.samples[:p.entered] {
		if s := &m.samples[i]; s.number != fixed {
			p.program.SetOffset(s.number, m.offset(s))
		}
	}
	if !m.refine() {
		return Step{}, false
	}
	return m.finish(), true
}

// refine solves the program, and samples the pieces that its step runs into,
// until there are no more.
func (m *Model) refine() bool {
	p := &m.sub
	for round := 1; m.solveProgram(); round++ {
		m.jacobian.push(p.probe, p.step)
		if p.correcting {
			floats.Sub(p.probe, p.expected)
			floats.Add(p.probe, p.trial)
		} else {
			floats.Add(p.probe, m.argument)
		}
		if round == maxRounds || !m.sampleCrossed(p.probe, math.Abs(m.linearDecrease())) {
			return true
		}
	}
	return false
}

func (m *Model) decrease() float64 { return m.linearDecrease() - m.sub.quadraticTerm() }

// combine overwrites dst with the generator that the weights of the chosen
// samples give; the weight of the others goes to the active pieces.
func (m *Model) combine(dst []float64, chosen func(*sample) bool) []float64 {
	copy(dst, m.gradient)
	for i := range m.samples {
		if s := &m.samples[i]; s.weight > 0 && chosen(s) {
			m.jacobian.pullSparse(dst, s.weight, s.slope)
		}
	}
	return dst
}

// releaseAfterStep releases the held blocks that the new weights pull on far
// harder than on the free variables. Weaker pulls can wait for the next point.
func (m *Model) releaseAfterStep() bool {
	p := &m.sub
	if p.order == m.n {
		return false
	}
	g := m.combine(p.inner, func(*sample) bool { return true })
	p.cancelled = zeros(p.cancelled, p.order)
	m.addRestricted(p.cancelled, g)
	for _, w := range p.bounds {
		p.cancelled[p.position[w.variable]] += signs[w.side][0] * p.program.Weight(w.number)
	}
	return m.release(g, 10*floats.Norm(p.cancelled, math.Inf(1)))
}

// pinGroups constrains to zero each group of Penalty that the step brings to the
// kink in the direction of its own value. The model is round about that
// direction, and would only ever spiral in. It reports whether there were any.
func (m *Model) pinGroups() (pinned bool) {
	for _, k := range m.sampled {
		b := &m.blocks[k]
		if !b.penalty || b.profile == nil || len(b.Index) == 1 || b.faceted || b.active == apex || m.activeWeight(b) == 1 ||
			slices.ContainsFunc(b.Index, func(i int) bool { return !m.canReachZero(i - m.outputs) }) {
			continue
		}
		for _, i := range b.Index {
			if i -= m.outputs; m.sub.position[i] != fixed {
				m.addBound(i, 0, m.x[i], 0)
				m.addBound(i, 1, -m.x[i], 0)
				pinned = true
			}
		}
	}
	return pinned
}

func (m *Model) canReachZero(i int) bool {
	return m.lower[i] <= 0 && 0 <= m.upper[i]
}

func (m *Model) finish() Step {
	m.remember()
	decrease := m.decrease()
	if !m.sub.correcting {
		m.last.decrease = decrease
	}
	return Step{X: m.snappedEnd(), Decrease: decrease, Weights: slices.Clone(m.last.weights), Z: slices.Clone(m.sub.probe[:m.outputs])}
}
