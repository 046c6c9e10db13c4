package optim

import (
	"context"

	"github.com/crease/crease/internal/generators"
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
func (*MSClassic) Check(p Problem) error { return checkPublished(p) }

// Start implements Optimizer.
func (m *MSClassic) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*MSClassic) begin(r *run) (func() error, error) {
	return beginPublished(r, publishedRules{
		success: 0.1, acceptability: 1, shrink: 0.5, grow: 1.5, radius: 1, widest: 1e4,
		sampleBall: true, explain: generators.Steeper, judge: judgeByMasterModel,
	})
}

// judgeByMasterModel is Ma's ratio (9). The models are linear, so every step is
// −Δg/‖g‖, which meets condition (8): lines 18 to 21 have nothing to do.
func judgeByMasterModel(m *publishedRun, trial *publishedPoint, _ generators.Tangent) (float64, *publishedPoint, error) {
	ratio, _ := m.ratio(trial, m.weights)
	return ratio, trial, nil
}
