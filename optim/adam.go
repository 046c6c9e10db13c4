package optim

import (
	"context"
	"math"
)

// Adam, "adam", is the method of Kingma and Ba (2015) with their constants, on a
// subgradient of all of f. It is a baseline: at a kink it neither stops nor
// converges. Its state is the best point so far.
type Adam struct {
	// Rate is a constant learning rate. The default is to find one by a short
	// search, and to halve it whenever f has stopped falling.
	Rate float64

	run
}

var _ Optimizer = (*Adam)(nil)

func init() { register(func() Optimizer { return new(Adam) }) }

// Name implements Optimizer.
func (*Adam) Name() string { return "adam" }

// Check implements Optimizer.
func (m *Adam) Check(p Problem) error { return checkSubgradient(p, m.Rate) }

// Start implements Optimizer.
func (m *Adam) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *Adam) begin(r *run) (func() error, error) {
	return beginSubgradient(r, newMoments(len(r.state.X)), m.Rate, 0.03)
}

// moments are running means of a gradient and of its square.
type moments struct {
	mean, square []float64
	// The weights that the means have gathered, which correct their start at 0.
	meanMass, squareMass float64
}

func newMoments(n int) *moments {
	return &moments{mean: make([]float64, n), square: make([]float64, n)}
}

func (m *moments) reset() {
	m.resetMean()
	clear(m.square)
	m.squareMass = 0
}

func (m *moments) resetMean() {
	clear(m.mean)
	m.meanMass = 0
}

func (m *moments) observe(grad []float64) {
	const meanRate, squareRate = 0.1, 0.001
	m.meanMass += meanRate * (1 - m.meanMass)
	m.squareMass += squareRate * (1 - m.squareMass)
	for i, g := range grad {
		m.mean[i] += meanRate * (g - m.mean[i])
		m.square[i] += squareRate * (g*g - m.square[i])
	}
}

// gradient returns the running mean of entry i.
func (m *moments) gradient(i int) float64 { return m.mean[i] / m.meanMass }

// size returns the running root mean square of entry i, kept away from 0.
func (m *moments) size(i int) float64 { return math.Sqrt(m.square[i]/m.squareMass) + 1e-8 }

func (m *moments) move(x, subgradient []float64, rate float64) {
	m.observe(subgradient)
	for i := range x {
		x[i] -= rate * m.gradient(i) / m.size(i)
	}
}
