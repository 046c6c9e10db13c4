package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/bundle"
	"github.com/crease/crease/optim/internal/core"
)

// BundleNewton is the method "bundle-newton" of Wylie (2019), for a black box
// that is smooth along a manifold of kinks through its minimiser. A first
// phase, ProximalBundle or else BFGS, comes near. Then a bundle with one point
// for each dimension of the kink, and one more, converges by Newton steps. If
// those fail the first phase goes on, and the best point of either is kept.
//
// It uses second derivatives if the problem has a PhiHessian or no Phi, and the
// first-order variant otherwise. Its stationarity is that of BFGS.
type BundleNewton struct{ run }

var _ Optimizer = (*BundleNewton)(nil)

func init() { register(func() Optimizer { return new(BundleNewton) }) }

// Name implements Optimizer.
func (*BundleNewton) Name() string { return "bundle-newton" }

// Check implements Optimizer.
func (*BundleNewton) Check(p Problem) error { return bundle.Check(p.normalized()) }

// Start implements Optimizer.
func (m *BundleNewton) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*BundleNewton) begin(r *core.Run) (func() error, error) { return bundle.BeginNewton(r) }
