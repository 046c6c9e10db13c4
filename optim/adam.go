package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/subgradient"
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
func (m *Adam) Check(p Problem) error { return subgradient.Check(p.normalized(), m.Rate) }

// Start implements Optimizer.
func (m *Adam) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *Adam) begin(r *core.Run) (func() error, error) {
	return subgradient.BeginAdam(r, m.Rate)
}
