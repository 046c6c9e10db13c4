package ms

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
	"github.com/crease/crease/optim/internal/ms/surrogate"
)

// differenceRoute is the model route with its Jacobian from differences, for
// problems too large for quadratic models. They are forward differences until
// those can do no more, and then central ones.
type differenceRoute struct {
	*modelRoute
	search *valuesSearch
	order  difference.Order
	// measuredSize is the size of F where its noise was last measured.
	measuredSize float64
}

func newDifferenceRoute(s *valuesSearch) *differenceRoute {
	m := &differenceRoute{modelRoute: newModelRoute(s.Run), search: s}
	m.constraints, m.edge, m.differentiate = s.constraints, s.edge, m.difference
	m.findUnits = func(dst []float64, p *modelPoint) []float64 {
		for j, v := range p.X {
			dst[j] = cmp.Or(s.scales.Unbounded(j, v), 1) // Narrow bounds say nothing of curvature.
		}
		return dst
	}
	m.inner = func(z, x []float64) (bool, error) {
		s.scales.SnapAll(x)
		values, err := s.evaluate([][]float64{x})
		return err == nil && copy(z, values[0]) > 0, err
	}
	copy(m.here.X, s.best.X)
	copy(m.here.Grad, s.best.Values[copy(m.here.z, s.best.Values):])
	m.here.Phi, m.trial.Objective, s.fresh = s.best.phi, math.Inf(1), nil
	m.total(&m.here)
	return m
}

func (m *differenceRoute) difference(values, x, z []float64) (bool, error) {
	s := m.search
	// Rounding shrinks and grows with F.
	if size := core.Largest(z); !(size >= m.measuredSize/100 && size <= m.measuredSize*100) {
		if err := s.estimator.MeasureNoise(s.evaluate, x, z); err != nil {
			return false, err
		}
		m.measuredSize = size
	}
	err := s.estimator.Jacobian(s.evaluate, values, x, z, m.order)
	return err == nil, err
}

func (m *differenceRoute) evidence() (jacobian, weights []float64) {
	if m.order != difference.Central || !m.solved {
		return nil, m.next.Weights
	}
	return m.jacobian, m.next.Weights
}

func (m *differenceRoute) iterate() error {
	stationarity, err := m.descend()
	best := &m.here
	if m.trial.Objective < best.Objective-m.noise && err != nil && err != core.ErrStalled {
		best, stationarity = &m.trial, math.Inf(1) // Its Jacobian was cut short.
	}
	values := slices.Concat(best.z, best.Grad)[:len(m.search.best.Values)]
	m.search.moveTo(visited{surrogate.Sample{X: slices.Clone(best.X), Values: values}, best.Phi})
	m.State.Stationarity = stationarity
	return err
}

// descend returns the stationarity after a step. It is within the tolerance only
// if central differences say so and promise no more.
func (m *differenceRoute) descend() (stationarity float64, err error) {
	estimator := m.search.estimator
	if m.order == 0 {
		err = m.restart(difference.Forward)
	} else {
		m.noise, m.State.Stationarity = m.fullNoise(), m.measure(m.generator)
		if err = m.advance(); err == nil {
			err = m.watch.Check(m.State)
		}
	}
	if m.order == difference.Forward && m.spent(err) {
		err = m.restart(difference.Central)
	}
	if !m.solved {
		return math.Inf(1), err
	}
	if m.spent(err) && m.branch(func() bool { return m.spent(nil) }) {
		err = nil
	}
	if !m.spent(err) {
		return unverified(m.measure(m.generator), m.Settings.Tolerance), err
	}
	blur := min(estimator.Blur(m.next.Weights, m.jacobian, m.units), m.Settings.Tolerance)
	m.model.LeastNorm(m.generator, blur)
	weights, variation := m.model.NetWeights()[:len(m.rows)], m.variation()
	addCurvature(variation, estimator.Second(), weights, m.units)
	units := m.search.scales.Units(make([]float64, len(m.units)), m.here.X)
	stationarity = newYardstick(units, variation, m.here.size).stationarity(m.generator, estimator.Errors(weights))
	m.plan() // LeastNorm has used the model's program.
	return stationarity, err
}

// spent reports whether the differences in use can show no more progress.
func (m *differenceRoute) spent(err error) bool {
	return err == core.ErrStalled || err == nil && (m.promise <= m.fullNoise() || !m.promising())
}

// fullNoise bounds the error of f, of which the model route knows only rounding.
func (m *differenceRoute) fullNoise() float64 {
	return max(m.noise, m.search.noiseOfH(m.here.z, m.next.Weights))
}

// restart measures the noise, and plans a step by differences of another order.
func (m *differenceRoute) restart(order difference.Order) error {
	// An idle iteration is too dear to allow many.
	m.order, m.watch, m.damping, m.measuredSize, m.solved = order, core.NewProgressWatch(4), 0, math.NaN(), false
	if ok, err := m.linearise(&m.here); !ok {
		return cmp.Or(err, core.ErrStalled)
	}
	if m.curvature.Updates() == 0 {
		m.forget()
	}
	m.plan()
	return nil
}
