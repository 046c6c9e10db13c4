package ms

import (
	"math"

	"github.com/crease/crease/optim/internal/core"
)

// measure estimates the stationarity, and reports it unless it would end the run too soon.
func (m *interpolationRoute) measure() {
	var blur float64
	if m.verified != nil {
		blur = min(m.estimator.Blur(m.next.Weights, m.verified, m.units), m.Settings.Tolerance)
	}
	m.estimate = math.Inf(1)
	if generator, weights, variation := m.minimiser.LeastNorm(blur); generator != nil {
		var errors []float64
		second := m.model.AlongAxes(len(weights))
		if m.verified != nil {
			// The model's own curvature is not checked, so it may not excuse a slope.
			second, errors = m.estimator.Second(), m.estimator.Errors(weights)
		}
		addCurvature(variation, second, weights, m.units)
		m.yardstick = newYardstick(m.units, variation, math.Abs(m.best.phi)+math.Abs(m.State.Objective-m.best.phi))
		m.estimate = m.yardstick.stationarity(generator, errors)
		m.tooRough = m.yardstick.stationarity(errors, nil) > max(m.Settings.Tolerance, m.estimate/3)
	}
	if m.State.Stationarity = m.estimate; m.verified == nil || !m.finished() {
		m.State.Stationarity = unverified(m.estimate, m.Settings.Tolerance)
	}
}

// measureNoise widens the region again if noise may be what has narrowed it.
func (m *interpolationRoute) measureNoise() error {
	err := m.estimator.MeasureNoise(m.evaluate, m.best.X, m.inner(m.best))
	m.radius = max(m.radius, 10*m.estimator.Resolution())
	return err
}

func (m *interpolationRoute) verify() error {
	record := func(points [][]float64) ([][]float64, error) {
		seen, err := m.look(points)
		values := make([][]float64, len(seen))
		for k, v := range seen {
			if v.X != nil {
				m.fresh, values[k] = append(m.fresh, v.Sample), m.inner(v)
			}
		}
		return values, err
	}
	jacobian := make([]float64, len(m.inner(m.best))*len(m.best.X))
	var second []float64
	// Where f has all but vanished, only its true curvature shows its size.
	if !m.needsCentral && m.yardstick.size > vanished*m.yardstick.middling {
		second = m.model.AlongAxes(m.Problem.F.Outputs)
	}
	order, err := m.estimator.Verify(record, jacobian, m.best.X, m.inner(m.best), second)
	if err != nil {
		return err
	}
	m.order = order
	m.verified, m.poor, m.radius = jacobian, false, max(m.radius, 1e-3, 10*m.estimator.Resolution())
	return nil
}

// polish tries a step of the verified model. Where that promises less than f's
// noise it is taken on trust, as long as g keeps falling.
func (m *interpolationRoute) polish() error {
	var slack float64
	if m.next.Decrease <= m.noise {
		slack = m.noise
	}
	idle := !m.poor && m.watch.Check(core.State{Objective: m.State.Objective, Stationarity: m.estimate}) != nil
	if idle || m.distance(m.next.X) == 0 || m.radius == leastRadius {
		return core.ErrStalled
	}
	moved, err := m.try(slack)
	if err == nil && !moved && slack > 0 {
		return core.ErrStalled
	}
	return err
}
