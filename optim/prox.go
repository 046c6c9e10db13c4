package optim

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/internal/radial"
	"github.com/crease/crease/piecewise"
)

// Prox is the accelerated proximal gradient method, "prox": FISTA (Beck and
// Teboulle 2009) with a step that adapts in both directions and with restarts
// (O'Donoghue and Candès 2015), which also keep f from rising. It needs a
// Penalty with a proximal map, and no F.
type Prox struct{ run }

// ISTA is Prox without the acceleration, "ista".
type ISTA struct{ run }

var (
	_ Optimizer = (*Prox)(nil)
	_ Optimizer = (*ISTA)(nil)
)

func init() {
	register(func() Optimizer { return new(Prox) })
	register(func() Optimizer { return new(ISTA) })
}

// Name implements Optimizer.
func (*Prox) Name() string { return "prox" }

// Check implements Optimizer.
func (*Prox) Check(p Problem) error { return checkProximal(p) }

// Start implements Optimizer.
func (m *Prox) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*Prox) begin(r *run) (func() error, error) {
	m, err := newProximalGradient(r)
	return m.accelerate, err
}

// Name implements Optimizer.
func (*ISTA) Name() string { return "ista" }

// Check implements Optimizer.
func (*ISTA) Check(p Problem) error { return checkProximal(p) }

// Start implements Optimizer.
func (m *ISTA) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*ISTA) begin(r *run) (func() error, error) {
	m, err := newProximalGradient(r)
	return m.descend, err
}

var errBounded = errors.New("it does not take bounds")

func checkProximal(p Problem) error {
	switch p = p.normalized(); {
	case p.F != nil:
		return errors.New("a nonsmooth loss or any other h of a map F has no proximal map")
	case p.bounded():
		return errBounded
	}
	_, err := piecewise.Proximal(p.Penalty)
	return err
}

// proximalGradient holds the iterations that the proximal methods share.
type proximalGradient struct {
	*run
	prox  func(z []float64, step float64)
	norms *radial.Sum // nil unless the penalty is a sum of norms
	watch progressWatch

	stepSize float64
	streak   int // accelerated steps since the last restart

	here, ahead, trial  phiPoint
	previous, generator []float64
}

func newProximalGradient(r *run) (*proximalGradient, error) {
	n := len(r.state.X)
	m := &proximalGradient{
		run: r, watch: newProgressWatch(2000),
		here: newPhiPoint(n), ahead: newPhiPoint(n), trial: newPhiPoint(n),
		previous: make([]float64, n), generator: make([]float64, n),
	}
	var err error
	if m.prox, err = piecewise.Proximal(r.problem.Penalty); err != nil {
		return m, err
	}
	m.norms, _ = radial.New(r.problem.Penalty, n)
	copy(m.here.x, r.state.X)
	if err := r.evaluatePoint(&m.here, m.norms); err != nil {
		return m, err
	}
	m.stepSize = 1 / max(floats.Norm(m.here.grad, 2), 1)
	copy(m.generator, m.here.grad)
	r.problem.Penalty.AddSubgradient(m.generator, m.here.x)
	m.publish()
	return m, nil
}

// publish makes the current point the run's state. The generator must be some
// subgradient there, for the penalties whose least one has no closed form.
func (m *proximalGradient) publish() {
	if m.norms != nil {
		m.norms.LeastNorm(m.generator, m.here.grad, m.here.x)
	}
	m.state.X, m.state.Objective, m.state.Stationarity = m.here.x, m.here.objective, largest(m.generator)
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
	for i, v := range m.here.x {
		m.ahead.x[i] = v + momentum*(v-m.previous[i])
	}
	if err := m.evaluatePoint(&m.ahead, m.norms); err != nil {
		return err
	}
	err := errStalled
	if finite.Is(m.ahead.objective) {
		err = m.search(&m.ahead)
	}
	if err == errStalled || err == nil && m.trial.objective > m.here.objective+roundingError(m.here.objective) {
		m.streak = 1
		return m.descend()
	}
	if err != nil {
		return err
	}
	var against float64
	for i, v := range m.trial.x {
		against += (m.ahead.x[i] - v) * (v - m.here.x[i])
	}
	if against > 0 {
		m.streak = 0
	}
	return m.accept(&m.ahead)
}

// search puts in m.trial the proximal step from a point, halving the step size
// until φ lies under the parabola that the step assumed.
func (m *proximalGradient) search(from *phiPoint) error {
	const growth, maxHalvings = 1.1, 60
	initial := m.stepSize
	m.stepSize *= growth
	for range maxHalvings {
		floats.AddScaledTo(m.trial.x, from.x, -m.stepSize, from.grad)
		m.prox(m.trial.x, m.stepSize)
		if err := m.evaluatePoint(&m.trial, m.norms); err != nil {
			return err
		}
		if m.underParabola(from) {
			return nil
		}
		m.stepSize /= 2
	}
	m.stepSize = initial
	return errStalled
}

func (m *proximalGradient) underParabola(from *phiPoint) bool {
	if !finite.Is(m.trial.objective) {
		return false
	}
	var slope, bend, squares float64
	for i, v := range m.trial.x {
		move := v - from.x[i]
		slope += from.grad[i] * move
		bend += (m.trial.grad[i] - from.grad[i]) * move
		squares += move * move
	}
	allowed, excess := squares/(2*m.stepSize), m.trial.phi-from.phi-slope
	if noise := roundingError(from.objective); allowed < 100*noise {
		// Values no longer resolve the curvature, but gradients do.
		return bend/2 <= allowed && excess <= allowed+noise
	}
	return excess <= allowed
}

// accept moves to the trial point, which was reached by a step from another.
func (m *proximalGradient) accept(from *phiPoint) error {
	if m.norms == nil {
		// The proximal map's optimality condition gives a subgradient at its result.
		for i, v := range m.trial.x {
			shifted := from.x[i] - m.stepSize*from.grad[i]
			m.generator[i] = m.trial.grad[i] + (shifted-v)/m.stepSize
		}
		// A step lost in the rounding of x proves no more than that.
		m.generator[0] = max(largest(m.generator), 0x1p-53*largest(from.x)/m.stepSize)
	}
	stuck := floats.Equal(m.trial.x, m.here.x) && from == &m.here
	copy(m.previous, m.here.x)
	m.here, m.trial = m.trial, m.here
	m.publish()
	if stuck {
		return errStalled
	}
	return m.watch.check(m.state)
}
