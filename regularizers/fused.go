package regularizers

import "github.com/crease/crease/piecewise"

// Fused is for ordered inputs, such as a spectrum. It is λ·‖Dw‖₁, where D takes
// the differences between the first-layer weights of neighbouring inputs, so
// runs of inputs end with equal weights. Later layers get L1. Sum it with L1 for
// runs of zeros too (Tibshirani and others 2005).
type Fused struct{}

// Name implements Regularizer.
func (Fused) Name() string { return "fused" }

// Penalty implements Regularizer. A difference has the smaller factor of its
// two weights.
func (Fused) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	var f piecewise.Function
	for unit := range layout.Widths[1] {
		for i := range layout.Widths[0] - 1 {
			left, right := layout.Index(0, i, unit), layout.Index(0, i+1, unit)
			if weight := lambda * min(layout.factor(left), layout.factor(right)); weight > 0 {
				f = append(f, piecewise.Block{Selection: piecewise.Distance{}, Index: []int{left, right}, Weight: weight})
			}
		}
	}
	return appendSingles(f, layout, layout.weights(1), lambda, norm), nil
}
