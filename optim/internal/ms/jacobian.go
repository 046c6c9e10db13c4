package ms

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/optim/internal/bfgs"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/scale"
	"github.com/crease/crease/optim/internal/qp"
)

// jacobianRoute is the model route for an F with its own Jacobian, or none. It adds
// the checks that come before the end of a run.
type jacobianRoute struct {
	*modelRoute
	scales *scale.Tracker // nil if the measure is absolute
	// These say that the run has probed for curvature, and for scales that are too small.
	probedCurvature bool
	probedScales    int
}

func beginModelRoute(r *core.Run) (func() error, error) {
	if err := fitsModelRoute(r.Problem, len(r.State.X)); err != nil {
		return nil, core.Refusal{Reason: err}
	}
	nonzero := vec.CountNonzero(r.State.X)
	if manyKinks(r.Problem, len(r.State.X), nonzero) {
		return beginCoarse(r)
	}
	if err := fitsOneStep(nonzero); err != nil && !takesSparseSteps(r.Problem, len(r.State.X)) {
		return nil, core.Refusal{Reason: err}
	}
	m := newJacobianRoute(r)
	return m.iterate, m.begin()
}

func newJacobianRoute(r *core.Run) *jacobianRoute {
	m := &jacobianRoute{modelRoute: newModelRoute(r)}
	if p := r.Problem; findsScales(p) {
		lower, upper := p.AllBounds(len(r.State.X))
		m.scales = &scale.Tracker{Set: scale.New(r.State.X, lower, upper, p.Scale)}
		m.findUnits = func(dst []float64, at *modelPoint) []float64 {
			return m.scales.Units(dst, scale.Slopes{
				X: at.X, Values: append(slices.Clip(at.z), at.Phi), Rows: append(slices.Clip(m.rows), qp.Vector{Values: at.Grad}), Shared: m.constraints.first,
			})
		}
	}
	return m
}

func (m *jacobianRoute) begin() error {
	if err := m.evaluateStart(); err != nil {
		return err
	}
	return m.conclude(m.finishConverging())
}

func (m *jacobianRoute) iterate() error {
	err := m.advance()
	if err == nil {
		err = m.finishConverging()
	}
	if err == nil {
		err = m.watch.Check(m.State)
	}
	return m.conclude(err)
}

// conclude makes the last checks if an iteration with that outcome would end the run.
func (m *jacobianRoute) conclude(outcome error) (err error) {
	stalled := outcome == core.ErrStalled
	if stalled && !m.stationary() && m.relative() && !m.probedCurvature {
		if err := m.probeCurvature(); err != nil {
			return err
		}
	}
	if stalled && !m.stationary() {
		m.State.Stationarity = min(m.State.Stationarity, m.measure(m.model.LeastNorm(m.generator, 0)))
	}
	if !m.relative() {
		return outcome
	}
	if stalled || outcome == nil && m.stationary() {
		var widened bool
		if widened, err = m.probeScales(); widened {
			m.watch.Reset()
			outcome = nil
		} else if err == nil {
			return outcome
		}
	}
	m.State.Stationarity = unverified(m.State.Stationarity, m.Settings.Tolerance)
	return cmp.Or(err, outcome)
}

// finishConverging takes, before it lets the run converge, those further steps from
// which the model still expects a real gain. A small gradient need not mean an
// accurate f where the problem is flat, and may be that of one side of a kink.
func (m *jacobianRoute) finishConverging() (err error) {
	// In training a flat f is as good anywhere, so the steps are limited.
	const maxExtraSteps, maxPlunges = 50, 2
	var plunges int
	for extra := 0; err == nil && m.stationary() && (m.relative() || extra < maxExtraSteps); extra++ {
		if !m.promising() && m.plunging() && plunges < maxPlunges {
			plunges++
		} else if !m.promising() && (m.relative() || !m.soften()) {
			break
		}
		if err = m.advance(); err == nil && m.relative() {
			err = m.watch.Check(m.State)
		}
	}
	if (err == nil || err == core.ErrStalled) && m.branch(m.stationary) {
		return nil
	}
	return err
}

// plunging reports whether f is falling to zero by several digits a step. Another is
// then cheap, and mends the accuracy where a far start has made the scales too large.
func (m *jacobianRoute) plunging() bool {
	return m.relative() && m.promise > max(m.noise, m.here.size/2) && m.here.size < m.trial.size/100
}

// promising reports whether the plan expects a gain that is worth a step.
func (m *modelRoute) promising() bool {
	tolerance := m.Settings.Tolerance
	if m.relative() {
		return m.promise > m.noise && !m.yardstick.negligible(m.Problem, m.promise, tolerance)
	}
	return m.promise > max(tolerance*tolerance/10, m.noise)
}

// soften frees the variables that are so large that a slope within an absolute
// tolerance still moves f. Curvature learnt from the others can hold them still. It
// reports whether that gives a promising plan.
func (m *jacobianRoute) soften() bool {
	const material, stride = 100, 0.1
	limits := make([]float64, len(m.here.X))
	for i, x := range m.here.X {
		if slope, size := math.Abs(m.generator[i]), math.Abs(x); slope*size > material*m.Settings.Tolerance {
			limits[i] = slope / (stride * size)
		}
	}
	estimate, dense := m.curvature.(*bfgs.Estimate)
	if !dense || core.Largest(limits) == 0 {
		return false
	}
	estimate.Soften(limits)
	m.damping = 0
	m.plan()
	return m.promising()
}

func (m *modelRoute) stationary() bool { return m.State.Stationarity <= m.Settings.Tolerance }

// branch looks across the concave kinks of a point at which the plan is done. It
// reports whether it has found a plan that is not.
func (m *modelRoute) branch(done func() bool) bool {
	if !done() || m.here.Objective >= m.branchedAt {
		return false
	}
	m.branchedAt = m.here.Objective
	for _, branch := range m.model.Branches() {
		if !m.model.Linearise(m.modelAt(&m.here, &branch)) {
			m.model.Linearise(m.modelAt(&m.here, nil))
		}
		if m.curvature.Updates() == 0 {
			m.forget()
		}
		if m.plan(); !done() {
			return true
		}
	}
	return false
}
