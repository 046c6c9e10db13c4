package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/proximal"
)

// ProxNewton is the method "prox-newton", Algorithms 4.1 and 4.2 of Wylie
// (2019). Each iteration takes a proximal gradient step, which decides what is
// zero, and then a damped Newton step in the other variables. It needs a
// Penalty of piecewise.Radial blocks, and no F. φ need not be convex.
//
// It solves for the Newton step by conjugate gradients, with PhiHessian or else
// differences of the gradient. Each product counts as an evaluation.
type ProxNewton struct{ run }

var _ Optimizer = (*ProxNewton)(nil)

func init() { register(func() Optimizer { return new(ProxNewton) }) }

// Name implements Optimizer.
func (*ProxNewton) Name() string { return "prox-newton" }

// Check implements Optimizer.
func (*ProxNewton) Check(p Problem) error { return proximal.CheckNewton(p.normalized()) }

// Start implements Optimizer.
func (m *ProxNewton) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*ProxNewton) begin(r *core.Run) (func() error, error) { return proximal.BeginNewton(r) }
