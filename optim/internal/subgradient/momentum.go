package subgradient

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/optim/internal/core"
)

// BeginMomentum starts minibatch descent with momentum, on a subgradient of all of f.
func BeginMomentum(r *core.Run, s core.Schedule) (func() error, error) {
	e := &epochs{Run: r, Schedule: s, guess: 0.03}
	e.newRule = func(x []float64, rate float64, steps int) scheduledRule {
		return &momentum{epochs: e, Point: minibatch.Point{X: slices.Clone(x)}, velocity: make([]float64, len(x)), rate: rate, steps: steps}
	}
	return e.begin()
}

type momentum struct {
	minibatch.Point
	epochs       *epochs
	velocity     []float64
	rate         float64
	taken, steps int
}

func (m *momentum) Step(grad []float64) {
	const kept = 0.9 // of the velocity
	if norms := m.epochs.norms; norms != nil {
		norms.Subgradient(grad, grad, m.X)
	} else {
		m.epochs.Problem.Penalty.AddSubgradient(grad, m.X)
	}
	floats.AddScaledTo(m.velocity, grad, kept, m.velocity)
	kernel.AddScaled(m.X, -m.rate*minibatch.Annealed(m.taken, m.steps), m.velocity)
	m.taken++
}

func (m *momentum) StoreFinal(all []float64) { m.Store(all) }
