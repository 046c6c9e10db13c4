package crease

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
)

// breakQuantileTies makes a quantile model cover its share of the training rows.
// The solution passes through about as many rows as it has weights, and rounding
// may put most of those on one side. So of the output biases within a few
// rounding errors, it takes the one whose coverage is nearest to the level.
func (f *fitter) breakQuantileTies(l *learner) error {
	const reach = 8
	traits := losses.TraitsOf(f.Loss)
	if !slices.Contains(traits.Scores, losses.Coverage) {
		return nil
	}
	center, scale := targetUnits(l.encoding)
	step := 0x1p-54 * (floats.Norm(l.train.Targets, math.Inf(1)) + math.Abs(center/scale))
	bias := &l.Network.Params[len(l.Network.Params)-1]
	solved, best, nearest := *bias, *bias, math.Inf(1)
	for k := -reach; k <= reach; k++ {
		*bias = solved + float64(k)*step
		metrics, _, err := measure(f.model(l).scorecardOfAll(l.train))
		if err != nil {
			return err
		}
		if miss := math.Abs(metrics.Coverage - traits.Quantile); miss < nearest {
			best, nearest = *bias, miss
		}
	}
	*bias = best
	return nil
}
