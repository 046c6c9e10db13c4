package regularizers

import "github.com/crease/crease/piecewise"

// A Gated regularizer gives each column a gate: one more trainable number, by
// which all the first-layer weights that leave the column are multiplied. Its
// Penalty acts on the weights before that. Only crease.Fit and FitMatrix train
// the gates; to any other caller they stay at 1.
type Gated interface {
	Regularizer
	// GateCost returns c, where a gate g adds c·g²/2 to the objective.
	GateCost(lambda float64) float64
}

// GatedL1 is L1 behind a gate for each column. A column that matters opens its
// gate, and then pays little for many weights, while the others close theirs
// and leave. So it both selects columns and thins the weights of those it keeps.
//
// With each gate at its best, a column whose weights are w costs
// 1.5·5^⅓·λ·‖w‖₁^⅔, which is the group bridge of Huang, Ma, Xie and Zhang (2009).
type GatedL1 struct{}

var _ Gated = GatedL1{}

// Name implements Regularizer.
func (GatedL1) Name() string { return "gated-l1" }

// Penalty implements Regularizer.
func (GatedL1) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return L1{}.Penalty(layout, lambda)
}

// GateCost implements Gated. A gate of 1 costs as much as weights that sum to 2.5.
func (GatedL1) GateCost(lambda float64) float64 { return 5 * lambda }
