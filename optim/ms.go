package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms"
)

// ManifoldSampling is the default method, "ms". It samples the pieces of h that
// are active near the current point, keeps their kinks in a quasi-Newton model
// of f, and accepts a step only if f falls. It has nothing to tune, and picks
// its route from the problem's structure.
//
// It descends from Ma (2021) and from Khan, Larson and Wild (2018);
// docs/manifold-sampling.md says how it differs.
type ManifoldSampling struct {
	run
	solver ms.Solver
}

var _ Optimizer = (*ManifoldSampling)(nil)

func init() { register(func() Optimizer { return new(ManifoldSampling) }) }

// Name implements Optimizer.
func (*ManifoldSampling) Name() string { return "ms" }

// Check implements Optimizer.
func (*ManifoldSampling) Check(p Problem) error { return ms.Check(p.normalized()) }

// TakesShortcuts implements ShortcutTaker.
func (*ManifoldSampling) TakesShortcuts() bool { return true }

// Start implements Optimizer.
func (m *ManifoldSampling) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *ManifoldSampling) begin(r *core.Run) (func() error, error) { return m.solver.Begin(r) }
