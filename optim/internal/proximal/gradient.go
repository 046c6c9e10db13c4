// Package proximal holds the methods that apply the penalty by its proximal map.
package proximal

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/radial"
	"github.com/crease/crease/piecewise"
)

// BeginFISTA starts the accelerated proximal gradient method.
func BeginFISTA(r *core.Run) (func() error, error) {
	m, err := newProximalGradient(r)
	return m.accelerate, err
}

// BeginISTA starts the plain one.
func BeginISTA(r *core.Run) (func() error, error) {
	m, err := newProximalGradient(r)
	return m.descend, err
}

// Check refuses a problem that has no proximal map.
func Check(p core.Problem) error {
	switch {
	case p.F != nil:
		return errors.New("a nonsmooth loss or any other h of a map F has no proximal map")
	case p.RefuseExtras() != nil:
		return p.RefuseExtras()
	}
	_, err := piecewise.Proximal(p.Penalty)
	return err
}

// proximalGradient holds the iterations that the proximal methods share.
type proximalGradient struct {
	*core.Run
	prox  func(z []float64, step float64)
	norms *radial.Sum // nil unless the penalty is a sum of norms
	watch core.ProgressWatch

	stepSize float64
	streak   int // accelerated steps since the last restart

	here, ahead, trial  core.Point
	previous, generator []float64
}

func newProximalGradient(r *core.Run) (*proximalGradient, error) {
	n := len(r.State.X)
	m := &proximalGradient{
		Run: r, watch: core.NewProgressWatch(2000),
		here: core.NewPoint(n), ahead: core.NewPoint(n), trial: core.NewPoint(n),
		previous: make([]float64, n), generator: make([]float64, n),
	}
	var err error
	if m.prox, err = piecewise.Proximal(r.Problem.Penalty); err != nil {
		return m, err
	}
	m.norms, _ = radial.New(r.Problem.Penalty, n)
	copy(m.here.X, r.State.X)
	if err := r.EvaluatePoint(&m.here, m.norms); err != nil {
		return m, err
	}
	m.stepSize = 1 / max(floats.Norm(m.here.Grad, 2), 1)
	copy(m.generator, m.here.Grad)
	r.Problem.Penalty.AddSubgradient(m.generator, m.here.X)
	m.publish()
	return m, nil
}

// publish makes the current point the run's state. The generator must be some
// subgradient there, for the penalties whose least one has no closed form.
func (m *proximalGradient) publish() {
	if m.norms != nil {
		m.norms.LeastNorm(m.generator, m.here.Grad, m.here.X)
	}
	m.State.X, m.State.Objective, m.State.Stationarity = m.here.X, m.here.Objective, core.Largest(m.generator)
}

// descend takes one plain step.
func (m *proximalGradient) descend() error {
	if err := m.search(&m.here); err != nil {
		return err
	}
	return m.accept(&m.here)
}

// accelerate takes one step from a point ahead of the current one, and restarts
// when the momentum does harm.
func (m *proximalGradient) accelerate() error {
	if m.streak++; m.streak == 1 {
		return m.descend()
	}
	momentum := float64(m.streak-1) / float64(m.streak+2)
	for i, v := range m.here.X {
		m.ahead.X[i] = v + momentum*(v-m.previous[i])
	}
	if err := m.EvaluatePoint(&m.ahead, m.norms); err != nil {
		return err
	}
	err := core.ErrStalled
	if finite.Is(m.ahead.Objective) {
		err = m.search(&m.ahead)
	}
	if err == core.ErrStalled || err == nil && m.trial.Objective > m.here.Objective+core.RoundingError(m.here.Objective) {
		m.streak = 1
		return m.descend()
	}
	if err != nil {
		return err
	}
	var against float64
	for i, v := range m.trial.X {
		against += (m.ahead.X[i] - v) * (v - m.here.X[i])
	}
	if against > 0 {
		m.streak = 0
	}
	return m.accept(&m.ahead)
}

// search puts in m.trial the proximal step from a point, halving the step size
// until φ lies under the parabola that the step assumed.
func (m *proximalGradient) search(from *core.Point) error {
	const growth, maxHalvings = 1.1, 60
	initial := m.stepSize
	m.stepSize *= growth
	for range maxHalvings {
		floats.AddScaledTo(m.trial.X, from.X, -m.stepSize, from.Grad)
		m.prox(m.trial.X, m.stepSize)
		if err := m.EvaluatePoint(&m.trial, m.norms); err != nil {
			return err
		}
		if m.underParabola(from) {
			return nil
		}
		m.stepSize /= 2
	}
	m.stepSize = initial
	return core.ErrStalled
}

func (m *proximalGradient) underParabola(from *core.Point) bool {
	if !finite.Is(m.trial.Objective) {
		return false
	}
	var slope, curvature, squares float64
	for i, v := range m.trial.X {
		move := v - from.X[i]
		slope += from.Grad[i] * move
		curvature += (m.trial.Grad[i] - from.Grad[i]) * move
		squares += move * move
	}
	allowed, excess := squares/(2*m.stepSize), m.trial.Phi-from.Phi-slope
	if noise := core.RoundingError(from.Objective); allowed < 100*noise {
		// Values no longer resolve the curvature, but gradients do.
		return curvature/2 <= allowed && excess <= allowed+noise
	}
	return excess <= allowed
}

// accept moves to the trial point, which was reached by a step from another.
func (m *proximalGradient) accept(from *core.Point) error {
	if m.norms == nil {
		// The proximal map's optimality condition gives a subgradient at its result.
		for i, v := range m.trial.X {
			shifted := from.X[i] - m.stepSize*from.Grad[i]
			m.generator[i] = m.trial.Grad[i] + (shifted-v)/m.stepSize
		}
		// A step lost in the rounding of x proves no more than that.
		m.generator[0] = max(core.Largest(m.generator), 0x1p-53*core.Largest(from.X)/m.stepSize)
	}
	stuck := floats.Equal(m.trial.X, m.here.X) && from == &m.here
	copy(m.previous, m.here.X)
	m.here, m.trial = m.trial, m.here
	m.publish()
	if stuck {
		return core.ErrStalled
	}
	return m.watch.Check(m.State)
}
