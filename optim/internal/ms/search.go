package ms

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// A step is accepted if f falls by sufficientRatio of the prediction, and gets a
// second-order correction unless it falls by goodRatio.
const sufficientRatio, goodRatio = 1e-4, 0.5

// search looks for a point that lowers f enough: at the planned step, at its
// second-order correction, and then back along the arc through those two. It
// leaves that point in m.trial, and the model there.
func (m *modelRoute) search() (moved bool, err error) {
	const maxTrials = 30
	if !m.solved || slices.Equal(m.next.X, m.here.X) {
		return false, m.Exhausted()
	}
	if err := m.evaluateStep(); err != nil {
		return false, err
	}
	// Where F has failed often enough to show an edge, a step along it beats a short one.
	for tries := 0; !finite.Is(m.trial.Objective) && tries < maxTrials && m.edge.halfSpace(m.here.X, m.units) != nil; tries++ {
		m.damping += 0.1 * max(m.next.Decrease, 0) / math.Pow(m.length(m.next.X), 2)
		if m.plan(); !m.solved || slices.Equal(m.next.X, m.here.X) {
			return false, m.Exhausted()
		}
		if err := m.evaluateStep(); err != nil {
			return false, err
		}
	}
	corrected := m.next.X
	if m.ratio(1) < goodRatio && finite.Is(m.trial.Objective) {
		if corrected, err = m.correct(); err != nil {
			return false, err
		}
	}
	length, distance := 1.0, m.length(m.next.X)
	for range maxTrials {
		if m.ratio(length) >= sufficientRatio {
			if moved, err = m.linearise(&m.trial); moved {
				m.adaptDamping(length, distance)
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

// evaluateStep evaluates the end of the planned step into m.trial.
func (m *modelRoute) evaluateStep() error {
	err := m.evaluate(&m.trial, m.next.X)
	m.edge.judge(m.side, m.here.X, m.next.X, finite.Is(m.trial.Objective))
	return err
}

// recover brings the model back from a trial point.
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
	if step, ok := m.model.Correct(m.trial.z); ok {
		return m.tryCorrection(step.X)
	}
	return m.next.X, nil
}

// tryCorrection is correct for a correction that ends at x. One that is as long as
// the step itself is not worth an evaluation.
func (m *modelRoute) tryCorrection(x []float64) ([]float64, error) {
	if share := m.distance(x, m.next.X) / m.length(m.next.X); !(share > 1e-9 && share < 1) {
		return m.next.X, nil
	}
	if err := m.evaluate(&m.spare, x); err != nil || !(m.spare.Objective < m.trial.Objective) {
		return m.next.X, err
	}
	m.trial, m.spare = m.spare, m.trial
	return x, nil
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

// adaptDamping stiffens the model after a step over that distance had to be cut to
// this length, and relaxes it after a good one.
func (m *modelRoute) adaptDamping(length, distance float64) {
	switch {
	case length < 1:
		m.damping += 0.2 * (1/length - 1) * max(m.next.Decrease, 0) / (distance * distance)
	case m.ratio(1) > 0.5:
		m.damping /= 4
	}
}

// advance moves to a better point. Before it gives up it tries once more
// without the curvature, which may have gone wrong.
func (m *modelRoute) advance() error {
	search := m.search
	if m.region != nil {
		search = m.searchRegion
	}
	for {
		moved, err := search()
		switch {
		case moved:
			m.here, m.trial = m.trial, m.here
			m.learn()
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
