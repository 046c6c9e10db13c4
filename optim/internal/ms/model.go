package ms

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/optim/internal/bfgs"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/sampling"
)

// modelRoute is manifold sampling for any structure. Each step minimises a model
// that has the nearby kinks of h in it and a quasi-Newton curvature.
type modelRoute struct {
	*core.Run
	// differentiate overwrites values with the Jacobian at x, where F is z. It
	// reports whether it succeeded; an error ends the run.
	differentiate func(values, x, z []float64) (bool, error)

	model     *sampling.Model
	curvature *bfgs.Estimate
	damping   float64
	watch     core.ProgressWatch

	here, trial, spare  modelPoint
	jacobian, generator []float64
	next                sampling.Step // from here
	solved              bool          // whether there is a next
	noise               float64       // the rounding error of f here
	branchedAt          float64       // f where the branches were last tried
}

// A modelPoint is an evaluated point, with F there.
type modelPoint struct {
	core.Point
	z []float64
	// size is that of the terms of the objective.
	size float64
}

func newModelRoute(r *core.Run) *modelRoute {
	p, n := r.Problem, len(r.State.X)
	structure := sampling.Structure{Variables: n, H: p.H, Penalty: p.Penalty, Lower: p.Lower, Upper: p.Upper}
	m := &modelRoute{Run: r, curvature: bfgs.NewEstimate(n, sampling.MaxOrder), watch: core.NewProgressWatch(50), generator: make([]float64, n), branchedAt: math.Inf(1)}
	if p.F != nil {
		structure.Outputs, structure.Pattern = p.F.Outputs, p.F.Pattern
		m.jacobian = make([]float64, p.F.JacobianSize(n))
	}
	m.model = sampling.New(structure)
	for _, point := range []*modelPoint{&m.here, &m.trial, &m.spare} {
		*point = modelPoint{Point: core.NewPoint(n), z: make([]float64, structure.Outputs)}
	}
	m.differentiate = func(values, x, _ []float64) (bool, error) { return r.Usable(p.F.Jacobian(values, x), values), nil }
	return m
}

func beginModelRoute(r *core.Run) (func() error, error) {
	if err := fitsModelRoute(r.Problem, len(r.State.X)); err != nil {
		return nil, core.Refusal{Reason: err}
	}
	nonzero := floats.Count(func(v float64) bool { return v != 0 }, r.State.X)
	if manyKinks(r.Problem, len(r.State.X), nonzero) {
		return beginCoarse(r)
	}
	if err := fitsInMotion(nonzero); err != nil {
		return nil, core.Refusal{Reason: err}
	}
	m := newModelRoute(r)
	return m.iterate, m.begin()
}

func (m *modelRoute) begin() error {
	if err := m.evaluate(&m.here, m.State.X); err != nil || !finite.Is(m.here.Objective) {
		return cmp.Or(err, m.Exhausted(), core.ErrStalled)
	}
	if ok, err := m.linearise(&m.here); !ok {
		return cmp.Or(err, m.Exhausted(), core.ErrStalled)
	}
	m.forget()
	m.plan()
	return m.finishConverging()
}

func (m *modelRoute) modelAt(p *modelPoint, branch *sampling.Branch) sampling.Point {
	return sampling.Point{X: p.X, Gradient: p.Grad, Z: p.z, Jacobian: m.jacobian, Branch: branch}
}

func (m *modelRoute) evaluate(p *modelPoint, x []float64) error {
	if err := m.Spend(); err != nil {
		return err
	}
	copy(p.X, x)
	p.Objective = math.Inf(1)
	smooth := m.Phi(p.Grad, p.X)
	if !finite.Is(smooth) || m.Problem.F != nil && !m.Inner(p.z, p.X) {
		return nil
	}
	if rest := m.model.Value(p.X, p.z); m.Usable(nil, []float64{smooth + rest}) {
		p.Objective, p.size = smooth+rest, math.Abs(smooth)+math.Abs(rest)
	}
	return nil
}

// linearise moves the model to p, and reports whether the derivatives there are usable.
func (m *modelRoute) linearise(p *modelPoint) (bool, error) {
	if m.Problem.F != nil {
		if ok, err := m.differentiate(m.jacobian, p.X, p.z); !ok || err != nil {
			return false, err
		}
	}
	if !m.model.Linearise(m.modelAt(p, nil)) {
		return m.Usable(core.ErrNotFinite, nil), nil
	}
	return true, nil
}

// forget drops the curvature for one under which a step along the gradient has
// a moderate length.
func (m *modelRoute) forget() {
	slope := floats.Norm(m.model.Generator(m.generator), 2)
	m.curvature.Reset(max(slope, m.Settings.Tolerance) / max(1, floats.Norm(m.here.X, 2)/10))
	m.damping = 0
}

// plan finds the next step, whose weights also give the stationarity here.
func (m *modelRoute) plan() {
	m.next, m.solved = m.model.SolveWith(m.curvature, sampling.Limits{Damping: m.damping, Abandon: m.outOfTime})
	m.publish(m.model.Generator(m.generator))
	// φ and each component of F may well be sums over all the variables.
	size := m.here.size
	for i, weight := range m.next.Weights {
		size += math.Abs(weight * m.here.z[i])
	}
	m.noise = max(core.RoundingError(size)*max(1, math.Sqrt(float64(len(m.here.X)))/8), math.SmallestNonzeroFloat64)
}

// outOfTime lets a long solve end early. A spent budget of evaluations does not,
// since the solve may yet show that the last point is stationary.
func (m *modelRoute) outOfTime() bool {
	return m.State.Evaluations < m.Settings.MaxEvaluations && m.Exhausted() != nil
}

func (m *modelRoute) publish(generator []float64) {
	m.State.X, m.State.Objective, m.State.Stationarity = m.here.X, m.here.Objective, core.Largest(generator)
}

func (m *modelRoute) iterate() error {
	err := m.advance()
	if err == nil {
		err = m.finishConverging()
	}
	if err == nil {
		err = m.watch.Check(m.State)
	}
	if err == core.ErrStalled && !m.stationary() {
		m.State.Stationarity = min(m.State.Stationarity, core.Largest(m.model.LeastNorm(m.generator, 0)))
	}
	return err
}

// advance moves to a better point. Before it gives up it tries once more
// without the curvature, which may have gone wrong.
func (m *modelRoute) advance() error {
	for {
		moved, err := m.search()
		switch {
		case moved:
			m.here, m.trial = m.trial, m.here
			m.curvature.Update(m.model.Secant())
			m.plan()
			return nil
		case err != nil:
			return err
		case m.curvature.Updates() == 0 || m.stationary():
			return core.ErrStalled
		}
		m.forget()
		m.plan()
	}
}

// search looks for a point that lowers f enough: at the planned step, at its
// second-order correction, and then back along the arc through those two. It
// leaves that point in m.trial, and the model there.
func (m *modelRoute) search() (moved bool, err error) {
	const sufficient, good, maxTrials = 1e-4, 0.5, 30
	if !m.solved || slices.Equal(m.next.X, m.here.X) {
		return false, m.Exhausted()
	}
	if err := m.evaluate(&m.trial, m.next.X); err != nil {
		return false, err
	}
	corrected := m.next.X
	if m.ratio(1) < good && finite.Is(m.trial.Objective) {
		if corrected, err = m.correct(); err != nil {
			return false, err
		}
	}
	length := 1.0
	for range maxTrials {
		if m.ratio(length) >= sufficient {
			if moved, err = m.linearise(&m.trial); moved {
				m.adaptDamping(length)
				return true, nil
			}
			if err = m.recover(err); err != nil {
				return false, err
			}
		}
		length *= core.Backtrack(-2*length*m.next.Decrease, m.trial.Objective-m.here.Objective)
		x := m.onArc(corrected, length)
		if length*m.next.Decrease <= m.noise/16 || slices.Equal(x, m.here.X) {
			break
		}
		if err := m.evaluate(&m.trial, x); err != nil {
			return false, err
		}
	}
	return false, nil
}

// recover brings the model back from a trial point whose derivatives failed.
func (m *modelRoute) recover(err error) error {
	if err != nil {
		return err
	}
	m.trial.Objective = math.Inf(1)
	ok, err := m.linearise(&m.here)
	if !ok && err == nil {
		err = fmt.Errorf("the Jacobian failed at a point where it had succeeded: %w", m.Failure)
	}
	return err
}

// ratio returns the fall of f at the trial point as a share of the prediction.
// Both are padded with f's rounding error, below which the model is trusted and
// the progress watch looks to g.
func (m *modelRoute) ratio(length float64) float64 {
	return (m.here.Objective - m.trial.Objective + m.noise) / (length*max(m.next.Decrease, 0) + m.noise)
}

// correct tries the second-order correction of the planned step, keeps the
// better of the two in m.trial, and returns its end.
func (m *modelRoute) correct() ([]float64, error) {
	step, ok := m.model.Correct(m.trial.z)
	if shift := floats.Distance(m.next.X, m.here.X, 2); !ok || !(floats.Distance(step.X, m.next.X, 2) < shift) ||
		floats.Distance(step.X, m.next.X, 2) <= 1e-9*shift {
		return m.next.X, nil
	}
	if err := m.evaluate(&m.spare, step.X); err != nil || !(m.spare.Objective < m.trial.Objective) {
		return m.next.X, err
	}
	m.trial, m.spare = m.spare, m.trial
	return step.X, nil
}

// onArc returns the point at that length along the parabola which sets out
// towards the planned step and ends at the corrected one.
func (m *modelRoute) onArc(corrected []float64, length float64) []float64 {
	x := m.spare.X
	for i, from := range m.here.X {
		x[i] = from + length*(m.next.X[i]-from+length*(corrected[i]-m.next.X[i]))
	}
	m.Problem.Clip(x)
	return x
}

// adaptDamping stiffens the model after a step that had to be cut to this
// length, and relaxes it after a good one.
func (m *modelRoute) adaptDamping(length float64) {
	switch distance := floats.Distance(m.next.X, m.here.X, 2); {
	case length < 1:
		m.damping += 0.2 * (1/length - 1) * max(m.next.Decrease, 0) / (distance * distance)
	case m.ratio(1) > 0.5:
		m.damping /= 4
	}
}
