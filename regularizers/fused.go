package regularizers

import (
	"errors"
	"slices"

	"github.com/crease/crease/piecewise"
)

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
	matrices := layout.Matrices()
	if layout.matrices != nil && !slices.ContainsFunc(matrices, readsColumns) {
		return nil, errors.New("the fused penalty needs a dense layer on the inputs; for filters use l1 or group")
	}
	for _, m := range matrices {
		for unit := 0; readsColumns(m) && unit < m.Units; unit++ {
			for i := range m.Rows - 1 {
				left := m.First + i*m.Units + unit
				if weight := lambda * min(layout.factor(left), layout.factor(left+m.Units)); weight > 0 {
					f = append(f, piecewise.Block{Selection: piecewise.Distance{}, Index: []int{left, left + m.Units}, Weight: weight})
				}
			}
		}
	}
	return appendSingles(f, layout, layout.weights(func(m Matrix) bool { return !readsColumns(m) }), lambda, norm), nil
}

func readsColumns(m Matrix) bool { return m.Columns != nil }
