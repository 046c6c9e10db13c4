package proximal

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/proximal/krylov"
	"github.com/crease/crease/optim/internal/radial"
)

// CheckNewton is Check for BeginNewton.
func CheckNewton(p core.Problem) error {
	if err := Check(p); err != nil {
		return err
	}
	if !p.Penalty.AllRadial() {
		return errors.New("it needs a penalty whose kinks are where a weight or a group of weights is zero")
	}
	return nil
}

// BeginNewton starts the method that follows each proximal step by a Newton step.
func BeginNewton(r *core.Run) (func() error, error) {
	first, err := newProximalGradient(r)
	if err != nil {
		return nil, err
	}
	m := &secondOrderProx{proximalGradient: first, manifold: first.norms.NewManifold(), radius: 1}
	m.watch = core.NewProgressWatch(30)
	unlimited := m.prox
	m.prox = func(z []float64, step float64) {
		for _, i := range m.waiting {
			z[i] = 0
		}
		unlimited(z, step)
	}
	return m.iterate, nil
}

type secondOrderProx struct {
	*proximalGradient
	manifold radial.Manifold
	waiting  []int   // zeros that this proximal step may not move
	radius   float64 // the longest Newton step allowed
	steepest float64 // the largest ‖g‖ so far
}

func (m *secondOrderProx) iterate() error {
	m.limitEntering()
	// A proximal step can be lost in rounding where a Newton step is not.
	proximal := m.descend()
	if proximal != nil && proximal != core.ErrStalled || m.State.Stationarity <= m.Settings.Tolerance {
		return proximal
	}
	before := m.State
	direction, err := m.newtonDirection()
	if err == nil || err == core.ErrNoCurvature {
		err = m.damp(direction)
	}
	if err == nil && proximal != nil && m.State.Stationarity > before.Stationarity/2 {
		return core.ErrStalled
	}
	return err
}

// limitEntering admits to the proximal step only the zeros with the most to gain, and
// no more than would double the nonzeros. Otherwise the first steps from a
// sparse point make it dense, and it takes hundreds more to find the manifold.
func (m *secondOrderProx) limitEntering() {
	gain := func(i int) float64 { return math.Abs(m.generator[i]) }
	m.waiting = m.waiting[:0]
	nonzeros := 0
	for i, v := range m.here.X {
		if v != 0 {
			nonzeros++
		} else if gain(i) > 0 {
			m.waiting = append(m.waiting, i)
		}
	}
	slices.SortStableFunc(m.waiting, func(i, j int) int { return cmp.Compare(gain(i), gain(j)) })
	held := max(len(m.waiting)-max(nonzeros, 20), 0)
	for held < len(m.waiting) && gain(m.waiting[held]) < m.State.Stationarity/2 {
		held++
	}
	m.waiting = m.waiting[:held]
}

// newtonDirection solves the Newton equations in the components that are not zero.
func (m *secondOrderProx) newtonDirection() ([]float64, error) {
	x := m.here.X
	m.norms.Identify(&m.manifold, x, m.generator, func(i int) bool { return x[i] == 0 })
	restrict := func(dst, v []float64) []float64 {
		for k, i := range m.manifold.Free {
			dst[k] = v[i]
		}
		return dst
	}
	product, spread, image := m.PhiHessian(x, m.here.Grad), make([]float64, len(x)), make([]float64, len(x))
	system := krylov.System{
		Gradient: restrict(make([]float64, len(m.manifold.Free)), m.generator),
		Product: func(dst, v []float64) error {
			for k, i := range m.manifold.Free {
				spread[i] = v[k]
			}
			err := product(image, spread)
			m.manifold.AddCurvature(restrict(dst, image), v)
			return err
		},
		Precondition: func(dst, v []float64) { m.manifold.Precondition(dst, v, 1/m.stepSize) },
	}
	return system.Solve(m.forcing(floats.Norm(system.Gradient, 2)), m.radius)
}

// forcing returns the factor by which a Newton step should shrink the part of g
// on the manifold, whose length is inside. It falls with g, which makes the
// convergence superlinear, but not below what the zeros leave of g in any case,
// nor far below what the tolerance asks.
func (m *secondOrderProx) forcing(inside float64) float64 {
	whole := floats.Norm(m.generator, 2)
	m.steepest = max(m.steepest, whole)
	outside := math.Sqrt(max(whole*whole-inside*inside, 0))
	return min(0.2, max(math.Sqrt(whole/m.steepest), outside/inside, m.Settings.Tolerance/m.State.Stationarity/2))
}

// damp shortens the step along the direction until f falls, and takes it. If
// none does, it leaves the point as it is.
func (m *secondOrderProx) damp(direction []float64) error {
	const sufficient, maxTrials = 1e-4, 10
	length, full := 1.0, floats.Norm(direction, 2)
	for trials := 0; full > 0 && trials < maxTrials; trials++ {
		predicted, kink := m.place(direction, length)
		factor := 0.5
		if predicted < 0 && finite.Is(predicted) {
			if err := m.EvaluatePoint(&m.trial, m.norms); err != nil {
				return err
			}
			change := core.ChangeOnManifold(&m.here, &m.trial, m.manifold.Free, predicted)
			if change <= sufficient*predicted {
				m.adjustRadius(length, full, length == kink, change/predicted)
				m.here, m.trial = m.trial, m.here
				m.publish()
				return nil
			}
			factor = core.Backtrack(predicted, change)
		}
		// Stopping just short of a kink would leave it in the way of the next step.
		if shorter := length * factor; shorter < kink && kink < length {
			length = kink
		} else {
			length = shorter
		}
	}
	return nil
}

// place puts the trial point at that length along the direction, with each block
// stopped on the kink that it would cross. It returns the change of f that g
// predicts, and the length that just reaches the first of those kinks.
func (m *secondOrderProx) place(direction []float64, length float64) (predicted, kink float64) {
	x, trial := m.here.X, m.trial.X
	copy(trial, x)
	for k, i := range m.manifold.Free {
		trial[i] += length * direction[k]
	}
	m.norms.StopAtKinks(trial, x)
	kink = math.Inf(1)
	for k, i := range m.manifold.Free {
		predicted += m.generator[i] * (trial[i] - x[i])
		if reach := -x[i] / direction[k] * (1 + 1e-12); trial[i] == 0 && reach > 0 {
			kink = min(kink, reach)
		}
	}
	return predicted, kink
}

// adjustRadius follows a step of that length along a direction of norm full,
// which gained the given share of what g predicted.
func (m *secondOrderProx) adjustRadius(length, full float64, onKink bool, share float64) {
	switch {
	case onKink: // The kink cut the step short, which says nothing of the model.
	case length < 1:
		m.radius = 2 * length * full
	case share > 0.25:
		m.radius = min(max(m.radius, 3*full), 1e100)
	}
}
