package ms

import (
	"math"

	"github.com/crease/crease/optim/internal/core"
)

// finishConverging takes, before it lets the run converge, those further steps from
// which the model still expects a real gain. A small gradient need not mean an
// accurate f where the problem is flat, and may be that of one side of a kink.
func (m *modelRoute) finishConverging() (err error) {
	const maxExtraSteps = 50
	for range maxExtraSteps {
		if err != nil || !m.stationary() || !m.promising() && !m.soften() {
			break
		}
		err = m.advance()
	}
	if (err == nil || err == core.ErrStalled) && m.branch(m.stationary) {
		return nil
	}
	return err
}

// promising reports whether the plan expects a gain that is worth a step.
func (m *modelRoute) promising() bool {
	return m.next.Decrease > max(m.Settings.Tolerance*m.Settings.Tolerance/10, m.noise)
}

// soften frees the variables that are so large that a slope within the tolerance
// still moves f. Curvature learnt from the others can hold them still. It reports
// whether that gives a promising plan.
func (m *modelRoute) soften() bool {
	const material, stride = 100, 0.1
	limits := make([]float64, len(m.here.X))
	for i, x := range m.here.X {
		if slope, size := math.Abs(m.generator[i]), math.Abs(x); slope*size > material*m.Settings.Tolerance {
			limits[i] = slope / (stride * size)
		}
	}
	if core.Largest(limits) == 0 {
		return false
	}
	m.curvature.Soften(limits)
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
