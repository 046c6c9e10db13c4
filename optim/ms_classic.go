package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published"
)

// MSClassic is "ms-classic": Algorithms 1 and 2 of Y. Ma, Nonsmooth Nonconvex
// Compositions Optimization and Generalized Manifold Sampling (2021), with the
// thesis's parameters. It is a baseline; ManifoldSampling is the method to use.
// docs/published-methods.md lists its parameters and deviations.
type MSClassic struct{ run }

var _ Optimizer = (*MSClassic)(nil)

func init() { register(func() Optimizer { return new(MSClassic) }) }

// Name implements Optimizer.
func (*MSClassic) Name() string { return "ms-classic" }

// Check implements Optimizer.
func (*MSClassic) Check(p Problem) error { return published.Check(p.normalized()) }

// Start implements Optimizer.
func (m *MSClassic) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*MSClassic) begin(r *core.Run) (func() error, error) { return published.BeginClassic(r) }
