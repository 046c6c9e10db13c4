package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published"
)

// MS4PL is Algorithm 1 of K. Khan, J. Larson and S. Wild, Manifold Sampling for
// Optimization of Nonconvex Functions That Are Piecewise Linear Compositions of
// Smooth Components (2018), with the paper's parameters. It is a baseline;
// ManifoldSampling is the method to use. docs/published-methods.md lists its
// parameters and deviations.
//
// The zero value is "ms4pl-1", which given a Jacobian is MS4PL-1-grad.
type MS4PL struct {
	// SampleBall makes it "ms4pl-2", whose iterations start from the pieces of
	// the evaluated points within the radius, and not of the iterate alone.
	SampleBall bool
	run
}

var _ Optimizer = (*MS4PL)(nil)

func init() {
	register(func() Optimizer { return new(MS4PL) })
	register(func() Optimizer { return &MS4PL{SampleBall: true} })
}

// Name implements Optimizer.
func (m *MS4PL) Name() string {
	if m.SampleBall {
		return "ms4pl-2"
	}
	return "ms4pl-1"
}

// Check implements Optimizer.
func (*MS4PL) Check(p Problem) error { return published.Check(p.normalized()) }

// Start implements Optimizer.
func (m *MS4PL) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *MS4PL) begin(r *core.Run) (func() error, error) {
	return published.BeginMS4PL(r, m.SampleBall)
}
