package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// rows is the mean loss as a function of each row's output.
type rows struct {
	loss    losses.Loss
	batch   losses.Batch
	offsets []float64
	shares  []float64 // of each row in the mean

	// At the latest evaluation: the mean, its slope for each output, and their sum.
	value     float64
	slopes    []float64
	biasSlope float64
}

func newRows(data nn.Data, loss losses.Loss) (*rows, error) {
	total, err := data.Truth().TotalWeight()
	if err != nil {
		return nil, err
	}
	count := len(data.Targets)
	r := &rows{loss: loss, offsets: data.Offsets, shares: make([]float64, count), slopes: make([]float64, count)}
	if kernel.Fill(r.shares, 1/total); data.Weights != nil {
		floats.Mul(r.shares, data.Weights)
	}
	r.batch.Resize(count, 1, 1+len(data.MoreTargets))
	for k, targets := range append([][]float64{data.Targets}, data.MoreTargets...) {
		copy(r.batch.Targets(k), targets)
	}
	return r, nil
}

// outputs returns their storage, for the caller to set before evaluate.
func (r *rows) outputs() []float64 { return r.batch.Outputs(0) }

func (r *rows) evaluate() {
	r.loss.Evaluate(&r.batch)
	r.value = kernel.Dot(r.shares, r.batch.Values())
	r.biasSlope = floats.Sum(floats.MulTo(r.slopes, r.shares, r.batch.Slopes(0)))
}

// curvatures sets dst to the mean's second derivative for each output, after
// evaluate. None is below floor times the row's share.
func (r *rows) curvatures(dst []float64, floor float64) {
	own := r.batch.Direction(0)
	kernel.Fill(own, 1)
	losses.Curve(r.loss, &r.batch)
	for i, curvature := range own {
		if !(curvature > floor) {
			curvature = floor
		}
		dst[i] = curvature * r.shares[i]
	}
}
