package subgradient

import (
	"math"

	"github.com/crease/crease/optim/internal/core"
)

// BeginAdam starts Adam. A rate of 0 is searched for.
func BeginAdam(r *core.Run, rate float64) (func() error, error) {
	n := len(r.State.X)
	return begin(r, &moments{mean: make([]float64, n), square: make([]float64, n)}, rate, 0.03)
}

// moments are running means of a gradient and of its square.
type moments struct {
	mean, square []float64
	// The weights that the means have gathered, which correct their start at 0.
	meanMass, squareMass float64
}

func (m *moments) reset() {
	clear(m.mean)
	clear(m.square)
	m.meanMass, m.squareMass = 0, 0
}

func (m *moments) move(x, subgradient []float64, rate float64) {
	const meanRate, squareRate = 0.1, 0.001
	m.meanMass += meanRate * (1 - m.meanMass)
	m.squareMass += squareRate * (1 - m.squareMass)
	for i, g := range subgradient {
		m.mean[i] += meanRate * (g - m.mean[i])
		m.square[i] += squareRate * (g*g - m.square[i])
		x[i] -= rate * (m.mean[i] / m.meanMass) / (math.Sqrt(m.square[i]/m.squareMass) + 1e-8)
	}
}
