package optim

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/generators"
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
func (*MS4PL) Check(p Problem) error { return checkPublished(p) }

// Start implements Optimizer.
func (m *MS4PL) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *MS4PL) begin(r *run) (func() error, error) {
	return beginPublished(r, publishedRules{
		success: 0.05, acceptability: 1e4, shrink: 0.5, grow: 2, radius: 0.1, widest: 1e8,
		sampleBall: m.SampleBall, quadratic: true, explain: generators.Crossing, judge: judgeBySelection,
	})
}

// judgeBySelection is lines 14 to 17: the ratio (10) of the selection function
// that explains the step, after a second step if the first promised too little.
func judgeBySelection(m *publishedRun, trial *publishedPoint, explanation generators.Tangent) (float64, *publishedPoint, error) {
	weights := explanation.Gradient(m.h, len(trial.z))
	ratio, sufficient := m.ratio(trial, weights)
	// With a linear model the second step would be the first again.
	if sufficient || m.model.curvature == nil {
		return ratio, trial, nil
	}
	step := m.cauchyStep(weights)
	if step == nil {
		return 0, nil, nil
	}
	trial, err := m.evaluateStep(step)
	if trial == nil {
		return 0, nil, err
	}
	ratio, _ = m.ratio(trial, m.explain(m.h, m.centre.z, trial.z).Gradient(m.h, len(trial.z)))
	return ratio, trial, nil
}

// cauchyStep backtracks along −g, on which every generator descends, until the
// model of φ + weightsᵀz falls enough. It returns nil if that never happens.
func (m *publishedRun) cauchyStep(weights []float64) []float64 {
	step := make([]float64, len(m.gradient))
	for fraction := 1.0; fraction > publishedDecrease; fraction /= 2 {
		floats.ScaleTo(step, -fraction*m.radius/floats.Norm(m.gradient, 2), m.gradient)
		if m.sufficient(-floats.Dot(m.centre.phiGradient, step) - m.model.change(weights, step)) {
			return step
		}
	}
	return nil
}
