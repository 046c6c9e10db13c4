package subgradient

import (
	"math"

	"github.com/crease/crease/optim/internal/core"
)

// BeginAdam starts Adam. A rate of 0 is searched for.
func BeginAdam(r *core.Run, rate float64) (func() error, error) {
	return begin(r, NewMoments(len(r.State.X)), rate, 0.03)
}

// Moments are running means of a gradient and of its square.
type Moments struct {
	mean, square []float64
	// The weights that the means have gathered, which correct their start at 0.
	meanMass, squareMass float64
}

// NewMoments returns the moments of n entries, before any gradient.
func NewMoments(n int) *Moments {
	return &Moments{mean: make([]float64, n), square: make([]float64, n)}
}

func (m *Moments) reset() {
	m.ResetMean()
	clear(m.square)
	m.squareMass = 0
}

// ResetMean forgets the momentum.
func (m *Moments) ResetMean() {
	clear(m.mean)
	m.meanMass = 0
}

// Observe takes in a gradient.
func (m *Moments) Observe(grad []float64) {
	const meanRate, squareRate = 0.1, 0.001
	m.meanMass += meanRate * (1 - m.meanMass)
	m.squareMass += squareRate * (1 - m.squareMass)
	for i, g := range grad {
		m.mean[i] += meanRate * (g - m.mean[i])
		m.square[i] += squareRate * (g*g - m.square[i])
	}
}

// Gradient returns the running mean of entry i.
func (m *Moments) Gradient(i int) float64 { return m.mean[i] / m.meanMass }

// Size returns the running root mean square of entry i, kept away from 0.
func (m *Moments) Size(i int) float64 { return math.Sqrt(m.square[i]/m.squareMass) + 1e-8 }

func (m *Moments) move(x, subgradient []float64, rate float64) {
	m.Observe(subgradient)
	for i := range x {
		x[i] -= rate * m.Gradient(i) / m.Size(i)
	}
}
