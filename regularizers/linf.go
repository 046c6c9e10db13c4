package regularizers

import (
	"math"

	"github.com/crease/crease/internal/shrink"
	"github.com/crease/crease/piecewise"
)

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
	block := piecewise.Block{Selection: piecewise.LargestMagnitude{}, Index: layout.weights(0), Weight: lambda}
	if lambda == 0 || len(block.Index) == 0 {
		return nil, nil
	}
	if layout.Factors != nil {
		block.Selection = &largestScaled{block.Gather(nil, layout.Factors)}
	}
	return piecewise.Function{block}, nil
}

// largestScaled is max scales[i]·|z[i]|. Piece 2i is scales[i]·z[i], and piece
// 2i + 1 its negative.
type largestScaled struct{ scales []float64 }

func (s *largestScaled) Value(z []float64) float64 {
	var top float64
	for i, v := range z {
		top = max(top, s.scales[i]*math.Abs(v))
	}
	return top
}

func (s *largestScaled) Pieces(dim int) int { return 2 * dim }

func (s *largestScaled) Piece(grad []float64, j int, z []float64) float64 {
	slope := s.scales[j/2] * float64(1-2*(j%2))
	if grad != nil {
		clear(grad)
		grad[j/2] = slope
	}
	return slope * z[j/2]
}

func (s *largestScaled) Prox(z []float64, step float64) { shrink.Largest(z, s.scales, step) }
