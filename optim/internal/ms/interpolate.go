package ms

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/ms/surrogate"
)

const (
	// The radius is a share of each variable's scale.
	firstRadius, leastRadius, greatestRadius = 0.2, 1e-15, 100
	// probeShare is the distance of a probe, as a share of the radius. Near probes
	// give slopes; the steps themselves give the curvature.
	probeShare = 0.05
	// doubtLimit is the error of a slope that a fully linear model may have, in
	// units of that slope's change over the radius.
	doubtLimit = 3
)

// interpolationRoute is a trust-region method on quadratic models of F's
// components. Most iterations cost one evaluation. When the models promise no
// more, central differences check them.
type interpolationRoute struct {
	*valuesSearch
	model     *surrogate.Model
	minimiser *surrogate.Minimiser
	radius    float64

	next     sampling.Step
	estimate float64 // of the stationarity
	noise    float64 // of f
	doubtful []int   // the variables whose slopes are not fully linear
	poor     bool    // whether the last thing done was a poor step

	// verified is the Jacobian at the best point by central differences, or nil.
	verified []float64
	watch    core.ProgressWatch // of the verified points
}

func newInterpolationRoute(s *valuesSearch) *interpolationRoute {
	p, n := s.Problem, len(s.best.X)
	structure := sampling.Structure{Variables: n, Outputs: p.F.Outputs, H: p.H, Penalty: p.Penalty, Lower: p.Lower, Upper: p.Upper}
	model := surrogate.NewModel(n, len(s.best.Values))
	m := &interpolationRoute{
		valuesSearch: s, model: model, minimiser: surrogate.NewMinimiser(structure, model),
		radius: firstRadius, watch: core.NewProgressWatch(2),
	}
	// Probes at a scale that proved far too wide would only mislead.
	m.fresh = slices.DeleteFunc(m.fresh, func(s surrogate.Sample) bool { return m.distance(s.X) > 0.1 })
	m.plan()
	return m
}

func (m *interpolationRoute) iterate() error {
	err := m.act()
	if err == core.ErrStalled {
		m.State.Stationarity = m.estimate
	} else {
		m.plan()
	}
	return err
}

// act spends evaluations on what is most needed.
func (m *interpolationRoute) act() error {
	switch {
	case m.verified != nil:
		return m.polish()
	case m.poor && m.radius < m.estimator.Resolution():
		return m.verify()
	case m.poor && m.radius < 1e-4 && !m.estimator.Measured():
		return m.measureNoise()
	case m.poor && len(m.doubtful) > 0:
		// The steps to come are samples too, so the worst third will do.
		return m.probe(m.doubtful[:(len(m.doubtful)+2)/3])
	case m.finished(), m.next.Decrease <= m.noise, m.distance(m.next.X) < 1e-15:
		return m.verify()
	}
	_, err := m.try(0)
	return err
}

// plan fits the models to all that is known, and finds their step.
func (m *interpolationRoute) plan() {
	m.model.Add(m.fresh...)
	m.fresh = m.fresh[:0]
	m.model.Fit(m.best, m.region())
	copy(m.model.Jacobian, m.verified)
	m.doubtful, m.next = m.model.Doubtful(doubtLimit), m.minimiser.Minimise()
	m.noise = core.RoundingError(m.State.Objective) + noiseOfH(m.Problem.H, m.inner(), m.estimator)

	var blur, uncertainty float64
	if m.verified != nil {
		blur = min(m.estimator.Blur(m.next.Weights, m.verified), m.Settings.Tolerance)
		uncertainty = m.estimator.Uncertainty(m.next.Weights)
	}
	m.estimate = m.minimiser.Stationarity(blur) + uncertainty
	if m.State.Stationarity = m.estimate; m.verified == nil || !m.finished() {
		m.State.Stationarity = unverified(m.estimate, m.Settings.Tolerance)
	}
}

// region takes curvature to hold over many steps, and a few scales at the least.
func (m *interpolationRoute) region() surrogate.Region {
	reach := make([]float64, len(m.best.X))
	for j, v := range m.best.X {
		reach[j] = min(m.radius*m.estimator.Scale(j, v), m.Problem.Upper[j]-m.Problem.Lower[j])
	}
	return surrogate.Region{Reach: reach, Horizon: 20 + 3/m.radius, Resolution: m.estimator.Resolution() / m.radius}
}

// finished reports whether, by the models, nothing is left to do.
func (m *interpolationRoute) finished() bool {
	return m.estimate <= m.Settings.Tolerance && m.next.Decrease <= max(m.noise, negligibleDecrease(m.Settings.Tolerance))
}

// distance returns the largest move from the best point to x, as a share of the scales.
func (m *interpolationRoute) distance(x []float64) float64 {
	var length float64
	for j, v := range m.best.X {
		if move := math.Abs(x[j] - v); move > 0 {
			length = max(length, move/m.estimator.Scale(j, v))
		}
	}
	return length
}

// probe samples F along variables whose slopes are in doubt, and on the other
// side where it fails.
func (m *interpolationRoute) probe(variables []int) error {
	m.poor = false
	share := max(probeShare*m.radius, m.estimator.Resolution())
	for _, side := range []float64{1, -1} {
		points := make([][]float64, len(variables))
		for k, j := range variables {
			points[k] = m.estimator.Neighbour(m.best.X, j, side*share*m.estimator.Scale(j, m.best.X[j]))
		}
		values, err := m.visit(points)
		if err != nil {
			return err
		}
		var failed []int
		for k, z := range values {
			if z == nil {
				failed = append(failed, variables[k])
			}
		}
		variables = failed
	}
	return nil
}

// try evaluates the next step, and moves there unless f rises by slack or more.
func (m *interpolationRoute) try(slack float64) (moved bool, err error) {
	values, err := m.InnerBatch([][]float64{m.next.X})
	if err != nil {
		return false, err
	}
	sample, objective := m.complete(m.next.X, values[0])
	gain := m.State.Objective - objective
	// A failure, or a value so far out of proportion that it would spoil the
	// models everywhere, says only that the step was too long.
	wild := -gain > 1000*max(m.next.Decrease, math.Abs(m.State.Objective), m.noise)
	if !wild {
		m.fresh = append(m.fresh, sample)
	}
	m.resize((gain+slack)/(m.next.Decrease+slack), wild || m.verified != nil || len(m.doubtful) == 0)
	if moved = gain > -slack; moved {
		m.moveTo(sample, objective)
		m.verified = nil
	}
	return moved, nil
}

// resize sets the radius by the ratio of a step's gain to its promise. A poor
// step that may be the fault of the models, and not of its length, costs little.
func (m *interpolationRoute) resize(ratio float64, blameLength bool) {
	length := m.distance(m.next.X)
	switch m.poor = !(ratio > 0.1); {
	case math.Abs(ratio-1) < 0.01:
		m.radius = max(m.radius/2, 10*length)
	case ratio > 0.7:
		m.radius = max(m.radius/2, 2*length)
	case !m.poor:
		m.radius = max(m.radius/2, length)
	case blameLength:
		m.radius = max(m.radius/10, length/2)
	default:
		m.radius = max(m.radius/4, 0.9*length)
	}
	m.radius = min(max(m.radius, leastRadius), greatestRadius)
}

// measureNoise widens the region again if noise may be what has narrowed it.
func (m *interpolationRoute) measureNoise() error {
	err := m.estimator.MeasureNoise(m.InnerBatch, m.best.X, m.inner())
	m.radius = max(m.radius, 10*m.estimator.Resolution())
	return err
}

func (m *interpolationRoute) verify() error {
	if err := m.measureNoise(); err != nil {
		return err
	}
	record := func(points [][]float64) ([][]float64, error) {
		values, err := m.InnerBatch(points)
		for k, z := range values {
			if sample, objective := m.complete(points[k], z); finite.Is(objective) {
				m.fresh = append(m.fresh, sample)
			}
		}
		return values, err
	}
	jacobian := make([]float64, len(m.inner())*len(m.best.X))
	if err := m.estimator.Jacobian(record, jacobian, m.best.X, m.inner(), difference.Central); err != nil {
		return err
	}
	m.verified, m.poor, m.radius = jacobian, false, max(m.radius, 1e-3)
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
