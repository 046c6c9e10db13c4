package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/subgradient"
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
func (m *GradientDescent) Check(p Problem) error { return subgradient.Check(p.normalized(), m.Rate) }

// Start implements Optimizer.
func (m *GradientDescent) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *GradientDescent) begin(r *core.Run) (func() error, error) {
	return subgradient.BeginPlain(r, m.Rate)
}
