package crease

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/nn"
)

// breakQuantileTies makes a quantile model cover its share of the training rows.
// The solution passes through about as many rows as it has weights, and rounding
// may put most of those on one side. Moving the output's bias to the quantile of
// the computed residuals settles them, and changes nothing beyond rounding.
func (f *fitter) breakQuantileTies(l *learner) error {
	const roundingOnly = 1e-12
	quantile, ok := f.Loss.(nn.Quantile)
	if !ok {
		return nil
	}
	card, err := f.model(l).scorecardOfAll(l.train)
	if err != nil {
		return err
	}
	size := floats.Norm(card.targets, math.Inf(1))
	residuals := card.targets
	floats.Sub(residuals, card.outputs[0])
	stat.SortWeighted(residuals, card.weights)
	if shift := stat.Quantile(quantile.Level, stat.Empirical, residuals, card.weights); math.Abs(shift) <= roundingOnly*size {
		_, scale := targetUnits(l.encoding)
		l.Network.Params[len(l.Network.Params)-1] += shift / scale
	}
	return nil
}
