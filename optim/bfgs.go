package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/bundle"
	"github.com/crease/crease/optim/internal/core"
)

// BFGS is the method "bfgs": the dense quasi-Newton method with a weak Wolfe
// line search, which Lewis and Overton (2013) found to work on nonsmooth
// functions, convex or not. It needs only a value and one subgradient, so Phi
// itself may be nonsmooth.
//
// Its stationarity is that of State.Bundle, a set of points near X: the largest
// entry of the least-norm combination of their gradients, or their diameter if
// that is larger. Where f is very steep, its change among them counts too.
type BFGS struct{ run }

var _ Optimizer = (*BFGS)(nil)

func init() { register(func() Optimizer { return new(BFGS) }) }

// Name implements Optimizer.
func (*BFGS) Name() string { return "bfgs" }

// Check implements Optimizer.
func (*BFGS) Check(p Problem) error { return bundle.Check(p.normalized()) }

// Start implements Optimizer.
func (m *BFGS) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*BFGS) begin(r *core.Run) (func() error, error) { return bundle.BeginBFGS(r) }
