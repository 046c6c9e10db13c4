package published

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published/generators"
)

// BeginMS4PL starts the algorithm of Khan, Larson and Wild.
func BeginMS4PL(r *core.Run, sampleBall bool) (func() error, error) {
	return begin(r, rules{
		success: 0.05, acceptability: 1e4, shrink: 0.5, grow: 2, radius: 0.1, widest: 1e8,
		sampleBall: sampleBall, quadratic: true, explain: generators.Crossing, judge: judgeBySelection,
	})
}

// judgeBySelection is lines 14 to 17: the ratio (10) of the selection function
// that explains the step, after a second step if the first promised too little.
func judgeBySelection(m *trustRegion, trial *point, explanation generators.Tangent) (float64, *point, error) {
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
func (m *trustRegion) cauchyStep(weights []float64) []float64 {
	step := make([]float64, len(m.gradient))
	for fraction := 1.0; fraction > decreaseShare; fraction /= 2 {
		floats.ScaleTo(step, -fraction*m.radius/floats.Norm(m.gradient, 2), m.gradient)
		if m.sufficient(-floats.Dot(m.centre.phiGradient, step) - m.model.change(weights, step)) {
			return step
		}
	}
	return nil
}
