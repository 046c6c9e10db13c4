package ms

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
)

// differenceRoute is the model route with its Jacobian from differences, for
// problems too large for quadratic models. They are forward differences until
// those can do no more, and then central ones.
//
// The model route works on a run of its own, in variables divided by their
// units, since its first guess at the curvature treats all variables alike.
type differenceRoute struct {
	*modelRoute
	outer     *core.Run
	units     []float64 // powers of two, so that nothing is lost either way
	estimator *difference.Estimator
	order     difference.Order
	// measuredSize is the size of F where its noise was last measured.
	measuredSize float64
}

func newDifferenceRoute(s *valuesSearch) *differenceRoute {
	units := s.estimator.Units()
	for _, block := range s.Problem.Penalty {
		for _, j := range block.Index {
			units[j] = 1
		}
	}
	scaled := *s.Run
	scaled.Problem = inUnits(s.Problem, units)
	m := &differenceRoute{modelRoute: newModelRoute(&scaled), outer: s.Run, units: units, estimator: s.estimator.InUnits(units)}
	m.differentiate = m.difference
	floats.DivTo(m.here.X, s.best.X, units)
	copy(m.here.z, s.inner())
	if s.Problem.Phi != nil {
		floats.MulTo(m.here.Grad, s.best.Values[len(m.here.z):], units)
	}
	m.here.Objective, m.here.size = s.State.Objective, math.Abs(s.State.Objective)
	return m
}

// inUnits returns the problem in the variables x/units. Its bounds must be given,
// and the units of Penalty's variables must be 1.
func inUnits(p core.Problem, units []float64) core.Problem {
	original := func(x []float64) []float64 { return floats.MulTo(make([]float64, len(x)), x, units) }
	scaled, f := p, *p.F
	scaled.F = &f
	f.Eval = func(ctx context.Context, z, x []float64) error { return p.F.Eval(ctx, z, original(x)) }
	if p.Phi != nil {
		scaled.Phi = func(grad, x []float64) (float64, error) {
			value, err := p.Phi(grad, original(x))
			floats.Mul(grad, units)
			return value, err
		}
	}
	scaled.Lower = floats.DivTo(make([]float64, len(units)), p.Lower, units)
	scaled.Upper = floats.DivTo(make([]float64, len(units)), p.Upper, units)
	return scaled
}

func (m *differenceRoute) difference(values, x, z []float64) (bool, error) {
	// Rounding shrinks and grows with F.
	if size := core.Largest(z); !(size >= m.measuredSize/100 && size <= m.measuredSize*100) {
		if err := m.estimator.MeasureNoise(m.InnerBatch, x, z); err != nil {
			return false, err
		}
		m.measuredSize = size
	}
	err := m.estimator.Jacobian(m.InnerBatch, values, x, z, m.order)
	return err == nil, err
}

// step takes an iteration in the scaled run, and reports it in the outer one.
func (m *differenceRoute) step() error {
	m.Ctx = m.outer.Ctx
	stationarity, err := m.descend()
	best := &m.here
	if m.trial.Objective < best.Objective-m.noise && (err == core.ErrBudget || err == core.ErrInterrupted) {
		best, stationarity = &m.trial, math.Inf(1) // Its Jacobian was cut short.
	}
	state := &m.outer.State
	state.X = floats.MulTo(make([]float64, len(best.X)), best.X, m.units)
	state.Objective, state.Stationarity = best.Objective, stationarity
	state.Evaluations, state.Failures = m.State.Evaluations, m.State.Failures
	return err
}

// descend returns the stationarity after a step. It is within the tolerance only
// if central differences say so and promise no more.
func (m *differenceRoute) descend() (stationarity float64, err error) {
	if m.order == 0 {
		m.trial.Objective = math.Inf(1)
		err = m.restart(difference.Forward)
	} else {
		m.noise = m.fullNoise()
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
		return unverified(m.unscaled(m.generator), m.Settings.Tolerance), err
	}
	uncertainty := m.estimator.Uncertainty(m.next.Weights) / floats.Min(m.units)
	blur := min(m.estimator.Blur(m.next.Weights, m.jacobian), m.Settings.Tolerance)
	stationarity = m.unscaled(m.model.LeastNorm(m.generator, blur)) + uncertainty
	m.plan() // LeastNorm has used the model's program.
	return stationarity, err
}

// spent reports whether the differences in use can show no more progress.
func (m *differenceRoute) spent(err error) bool {
	return err == core.ErrStalled || err == nil && m.next.Decrease <= max(m.fullNoise(), negligibleDecrease(m.Settings.Tolerance))
}

// fullNoise bounds the error of f, of which the model route knows only rounding.
func (m *differenceRoute) fullNoise() float64 {
	return max(m.noise, noiseOfH(m.Problem.H, m.here.z, m.estimator))
}

func (m *differenceRoute) unscaled(generator []float64) float64 {
	return core.Largest(floats.DivTo(make([]float64, len(generator)), generator, m.units))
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
