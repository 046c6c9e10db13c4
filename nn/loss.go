package nn

import (
	"github.com/crease/crease/internal/numeric/kernel"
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

// scores is a loss on one tile, before the rows are weighted. It works in float64
// whatever the network does. A batch's columns have room for the padding of the
// tile's shares, and are finite there.
type scores[T kernel.Float] struct {
	losses.Batch
	total    [1]float64
	weighted kernel.Matrix // scratch
}

// score evaluates the loss and returns the sum of its values times the rows' shares.
func (s *scores[T]) score(loss Loss, outputs kernel.MatrixOf[T], t *tile[T]) float64 {
	s.Resize(t.count, outputs.Rows, 1+len(t.data.MoreTargets))
	for k := range outputs.Rows {
		kernel.Convert(s.Outputs(k), outputs.Row(k)[:t.count])
		t.addOffsets(s.Outputs(k))
	}
	gather(s.Targets(0), t.data.Targets, t.span)
	for k, column := range t.data.MoreTargets {
		gather(s.Targets(k+1), column, t.span)
	}
	loss.Evaluate(&s.Batch)
	row := func(data []float64) kernel.Matrix {
		return kernel.Matrix{Data: data[:len(t.shares)], Rows: 1, Cols: len(t.shares)}
	}
	s.total[0] = 0
	kernel.AddDots(s.total[:], row(s.Values()), row(t.shares))
	return s.total[0]
}

// weight sets dst to a column of the batch times the rows' shares.
func (s *scores[T]) weight(dst []T, column, shares []float64) {
	if same, ok := any(dst).([]float64); ok {
		kernel.Mul(same, column[:len(shares)], shares)
		return
	}
	s.weighted.Resize(1, len(shares))
	kernel.Mul(s.weighted.Data, column[:len(shares)], shares)
	kernel.Convert(dst[:len(shares)], s.weighted.Data)
	clear(dst[len(shares):])
}

// weightSlopes sets dst to the slopes times the rows' shares.
func (s *scores[T]) weightSlopes(dst kernel.MatrixOf[T], shares []float64) {
	for k := range dst.Rows {
		s.weight(dst.Row(k), s.Slopes(k), shares)
	}
}

// curve replaces a change of the outputs by that of weightSlopes's result.
func (s *scores[T]) curve(loss Loss, change kernel.MatrixOf[T], shares []float64) {
	for k := range change.Rows {
		direction := s.Direction(k)
		kernel.Convert(direction, change.Row(k)[:len(direction)])
	}
	losses.Curve(loss, &s.Batch)
	for k := range change.Rows {
		s.weight(change.Row(k), s.Direction(k), shares)
	}
}
