package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/bundle"
	"github.com/crease/crease/optim/internal/core"
)

// ProximalBundle is the method "bundle": the proximal cutting-plane method of
// Wylie's (2019) Algorithm 3.5, with a proximal parameter that adapts itself.
// It needs only a value and one subgradient, so Phi itself may be nonsmooth. It
// is meant for convex f; on others it lowers the planes that cut into f.
//
// Its stationarity is that of BFGS.
type ProximalBundle struct{ run }

var _ Optimizer = (*ProximalBundle)(nil)

func init() { register(func() Optimizer { return new(ProximalBundle) }) }

// Name implements Optimizer.
func (*ProximalBundle) Name() string { return "bundle" }

// Check implements Optimizer.
func (*ProximalBundle) Check(p Problem) error { return bundle.Check(p.normalized()) }

// Start implements Optimizer.
func (m *ProximalBundle) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*ProximalBundle) begin(r *core.Run) (func() error, error) { return bundle.BeginCuts(r) }
