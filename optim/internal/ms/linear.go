package ms

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/lbfgs"
	"github.com/crease/crease/optim/internal/radial"
)

// linearTimeRoute is manifold sampling for φ plus a sum of norms. It takes
// limited-memory quasi-Newton steps on the manifold that the least-norm
// generator identifies, and stops each block on the kink that it would cross.
// An iteration takes linear time and allocates nothing.
type linearTimeRoute struct {
	*core.Run
	penalty  *radial.Sum
	manifold radial.Manifold
	memory   *lbfgs.Memory
	watch    core.ProgressWatch
	held     func(i int) bool // nil without bounds

	here, trial, best core.Point
	generator         []float64 // g, at here
	move              []float64 // from here to trial
	direction         []float64 // on the manifold's free components
}

func beginLinearTime(r *core.Run, memory *lbfgs.Memory) (func() error, error) {
	n := len(r.State.X)
	memory.Init(n, pairsKept(n))
	penalty, _ := radial.New(r.Problem.Penalty, n)
	m := &linearTimeRoute{
		Run: r, penalty: penalty, manifold: penalty.NewManifold(), memory: memory, watch: core.NewProgressWatch(100),
		here: core.NewPoint(n), trial: core.NewPoint(n), best: core.NewPoint(n),
		generator: kernel.Aligned(n), move: kernel.Aligned(n), direction: kernel.Aligned(n),
	}
	if r.Problem.Bounded() {
		m.held = func(i int) bool { return m.generator[i] == 0 && m.onBound(i) }
	}
	copy(m.here.X, r.State.X)
	if err := m.EvaluatePoint(&m.here, penalty); err != nil {
		return nil, err
	}
	m.publish()
	m.forget()
	return m.iterate, nil
}

// pairsKept trades evaluations against memory traffic, which counts for more
// as the problem grows.
func pairsKept(n int) int {
	if n > 2000 {
		return 10
	}
	return 20
}

// publish computes g at the current point and makes that point the run's state.
func (m *linearTimeRoute) publish() {
	x, g := m.here.X, m.generator
	m.penalty.LeastNorm(g, m.here.Grad, x)
	if m.held != nil {
		for i := range x {
			if lower, upper := m.Problem.Bounds(i); x[i] == lower && g[i] > 0 || x[i] == upper && g[i] < 0 {
				g[i] = 0
			}
		}
	}
	m.State.X, m.State.Objective, m.State.Stationarity = x, m.here.Objective, core.Largest(g)
}

func (m *linearTimeRoute) onBound(i int) bool {
	lower, upper := m.Problem.Bounds(i)
	return m.here.X[i] == lower || m.here.X[i] == upper
}

// forget drops the curvature, so that the next step is along −g and no longer
// than 1.
func (m *linearTimeRoute) forget() { m.memory.Reset(max(floats.Norm(m.generator, 2), 1)) }

func (m *linearTimeRoute) iterate() error {
	m.penalty.Identify(&m.manifold, m.here.X, m.generator, m.held)
	for {
		m.chooseDirection()
		moved, err := m.search()
		if moved {
			m.memory.Add(m.here.X, m.best.X, m.here.Grad, m.best.Grad)
			m.here, m.best = m.best, m.here
			m.publish()
		}
		switch {
		case err != nil:
			return err
		case moved:
			return m.watch.Check(m.State)
		case m.memory.Len() == 0:
			return core.ErrStalled
		}
		m.forget()
	}
}

func (m *linearTimeRoute) chooseDirection() {
	free := m.manifold.Free
	m.direction = m.direction[:len(free)]
	for k, i := range free {
		m.direction[k] = -m.generator[i]
	}
	m.memory.Solve(m.direction, free, &m.manifold)
	m.penalty.Confine(&m.manifold, m.direction, m.here.X, m.generator)
}

// search looks along the direction for a point that lowers f enough, and
// leaves it in m.best. It goes further while f falls as steeply as at the
// start, since a step through negative curvature teaches the model nothing.
func (m *linearTimeRoute) search() (moved bool, err error) {
	const sufficient, steep, maxTrials = 1e-4, 0.95, 40
	length, shortened := 1.0, false
	for range maxTrials {
		predicted, distinct := m.place(length)
		if !distinct {
			break
		}
		if !(predicted < 0) { // The kinks bent the step uphill.
			if moved {
				break
			}
			length, shortened = length/2, true
			continue
		}
		if err := m.EvaluatePoint(&m.trial, m.penalty); err != nil {
			return moved, err
		}
		change := core.ChangeOnManifold(&m.here, &m.trial, m.manifold.Free, predicted)
		if !(change <= sufficient*predicted) || moved && m.trial.Objective >= m.best.Objective {
			if moved {
				break
			}
			length, shortened = length*core.Backtrack(predicted, change), true
			continue
		}
		m.best, m.trial, moved = m.trial, m.best, true
		if shortened || change > steep*predicted {
			break
		}
		length *= 3
	}
	return moved, nil
}

// place puts the trial point at the given length along the direction. It
// returns the change of f that g predicts, and whether the point is a new one.
func (m *linearTimeRoute) place(length float64) (predicted float64, distinct bool) {
	x, trial := m.here.X, m.trial.X
	copy(trial, x)
	for k, i := range m.manifold.Free {
		trial[i] += length * m.direction[k]
	}
	m.penalty.StopAtKinks(trial, x)
	m.Problem.Clip(trial)
	kernel.AddScaledTo(m.move, trial, -1, x)
	predicted = kernel.Dot(m.generator, m.move)
	return predicted, finite.Is(predicted) && (predicted != 0 || !slices.Equal(trial, x))
}
