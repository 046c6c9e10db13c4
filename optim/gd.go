package optim

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// GradientDescent, "gd", steps against a subgradient of all of f. It is a
// baseline: at a kink it neither stops nor converges. Its state is the best
// point so far.
type GradientDescent struct {
	// Rate is a constant learning rate. The default is to find one by a short
	// search, and to halve it whenever f has stopped falling.
	Rate float64

	run
}

var _ Optimizer = (*GradientDescent)(nil)

func init() { register(func() Optimizer { return new(GradientDescent) }) }

// Name implements Optimizer.
func (*GradientDescent) Name() string { return "gd" }

// Check implements Optimizer.
func (m *GradientDescent) Check(p Problem) error { return checkSubgradient(p, m.Rate) }

// Start implements Optimizer.
func (m *GradientDescent) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *GradientDescent) begin(r *run) (func() error, error) {
	return beginSubgradient(r, plainRule{}, m.Rate, 0.1)
}

type plainRule struct{}

func (plainRule) reset() {}

func (plainRule) move(x, subgradient []float64, rate float64) {
	floats.AddScaled(x, -rate, subgradient)
}
