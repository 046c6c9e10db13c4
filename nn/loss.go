package nn

import (
	"github.com/crease/crease/internal/kernel"
	"github.com/crease/crease/losses"
)

// These are package losses's types of the same names. It has more, and says how
// to write your own.
type (
	Loss     = losses.Loss
	Squared  = losses.Squared
	Huber    = losses.Huber
	Logistic = losses.Logistic
	Softmax  = losses.Softmax
	Absolute = losses.Absolute
	Quantile = losses.Quantile
	Censored = losses.Censored
	Hinge    = losses.Hinge
)

// IsSmooth reports whether a loss has a continuous slope, and so becomes the
// term Phi of a problem rather than H and F.
func IsSmooth(loss Loss) bool { return loss != nil && losses.IsSmooth(loss) }

// Smoothed is [losses.Smoothed].
func Smoothed(loss Loss, width float64) Loss { return losses.Smoothed(loss, width) }

// MeanLoss returns the mean loss of outputs, which are columns as Predict
// returns them. Unless weights is nil the mean is weighted.
func MeanLoss(loss Loss, outputs [][]float64, targets, weights []float64) (float64, error) {
	return losses.Mean(loss, outputs, losses.Truth{Targets: targets, Weights: weights})
}

// scores is a loss on one tile, before the rows are weighted. A batch's columns
// have room for the tile's padding, and are finite there.
type scores struct {
	losses.Batch
	total [1]float64
}

// score evaluates the loss and returns the sum of its values times the rows' shares.
func (s *scores) score(loss Loss, outputs kernel.Matrix, t tile) float64 {
	s.Resize(t.count, outputs.Rows, 1+len(t.data.MoreTargets))
	for k := range outputs.Rows {
		copy(s.Outputs(k), outputs.Row(k))
		t.addOffsets(s.Outputs(k))
	}
	t.gather(s.Targets(0), t.data.Targets)
	for k, column := range t.data.MoreTargets {
		t.gather(s.Targets(k+1), column)
	}
	loss.Evaluate(&s.Batch)
	row := func(data []float64) kernel.Matrix {
		return kernel.Matrix{Data: data[:outputs.Cols], Rows: 1, Cols: outputs.Cols}
	}
	s.total[0] = 0
	kernel.AddDots(s.total[:], row(s.Values()), row(t.shares))
	return s.total[0]
}

// weightSlopes sets dst to the slopes times the rows' shares.
func (s *scores) weightSlopes(dst kernel.Matrix, shares []float64) {
	for k := range dst.Rows {
		kernel.Mul(dst.Row(k), s.Slopes(k)[:dst.Cols], shares)
	}
}

// curve replaces a change of the outputs by that of weightSlopes's result.
func (s *scores) curve(loss Loss, change kernel.Matrix, shares []float64) {
	for k := range change.Rows {
		copy(s.Direction(k), change.Row(k))
	}
	losses.Curve(loss, &s.Batch)
	for k := range change.Rows {
		kernel.Mul(change.Row(k), s.Direction(k)[:change.Cols], shares)
	}
}
