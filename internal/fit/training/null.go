package training

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// NullSlopes measures the loss of a linear model that has no weights yet, in one
// evaluation. steepest is the largest slope by any weight, which is the least λ at
// which L1 removes them all. chance is about the slope by an input of pure noise.
func (t *Trainer) NullSlopes(nullOutputs []float64) (steepest, chance float64, err error) {
	slopes, err := t.nullGradient(nullOutputs)
	if err != nil {
		return 0, 0, err
	}
	return floats.Norm(slopes, math.Inf(1)), slopeOfChance(t.roughLoss(smoothings[0]), nullOutputs, t.Data), nil
}

// nullGradient returns the slope by each weight of such a model.
func (t *Trainer) nullGradient(nullOutputs []float64) ([]float64, error) {
	linear, err := nn.New([]int{len(t.Data.Inputs), len(nullOutputs)}, nn.Tanh, 0)
	if err != nil {
		return nil, err
	}
	weights, biases := linear.Layer(0)
	copy(biases, nullOutputs)
	problem, err := linear.Problem(t.Data, t.roughLoss(smoothings[0]), t.Threads)
	if err != nil {
		return nil, err
	}
	grad := make([]float64, len(linear.Params))
	_, err = problem.Phi(grad, linear.Params)
	return grad[:len(weights)], err
}

// slopeOfChance returns the standard error of the mean slope by an output.
func slopeOfChance(loss losses.Loss, outputs []float64, data nn.Data) float64 {
	const mostRows = 2000 // enough for a standard deviation
	truth := prefix(data, min(len(data.Targets), mostRows)).Truth()
	var batch losses.Batch
	batch.Resize(len(truth.Targets), len(outputs), 1+len(truth.MoreTargets))
	for k, output := range outputs {
		column := batch.Outputs(k)
		copy(column, truth.Offsets)
		floats.AddConst(output, column)
	}
	for k, column := range append([][]float64{truth.Targets}, truth.MoreTargets...) {
		copy(batch.Targets(k), column)
	}
	loss.Evaluate(&batch)
	var squares float64
	for k := range outputs {
		squares += floats.Dot(batch.Slopes(k), batch.Slopes(k))
	}
	return math.Sqrt(squares / float64(len(outputs)*len(truth.Targets)) / float64(len(data.Targets)))
}
