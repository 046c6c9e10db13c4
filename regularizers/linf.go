package regularizers

import "github.com/crease/crease/piecewise"

// LInf is λ·max|w|. It caps the weights at a common size, and gives no zeros
// until it removes them all.
type LInf struct{}

// Name implements Regularizer.
func (LInf) Name() string { return "linf" }

// Penalty implements Regularizer.
func (LInf) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	block := piecewise.Block{Selection: piecewise.LargestMagnitude{}, Index: layout.weights(everyMatrix), Weight: lambda}
	if lambda == 0 || len(block.Index) == 0 {
		return nil, nil
	}
	if layout.Factors != nil {
		block.Selection = piecewise.LargestWeighted(block.Gather(nil, layout.Factors))
	}
	return piecewise.Function{block}, nil
}
