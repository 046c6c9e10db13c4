package training

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/nn"
)

// NullOutputs returns the outputs of the model that always predicts the mean
// or, given two classes or more, the classes' shares.
func NullOutputs(data nn.Data, classes int) []float64 {
	if classes == 0 {
		return []float64{stat.Mean(data.Targets, data.Weights)}
	}
	logits := make([]float64, classes)
	for i, class := range data.Targets {
		weight := 1.0
		if data.Weights != nil {
			weight = data.Weights[i]
		}
		logits[int(class)] += weight
	}
	// A class that these rows lack counts as half a row, to keep its logit finite.
	least := floats.Sum(logits) / float64(2*len(data.Targets))
	for k, count := range logits {
		if count == 0 {
			count = least
		}
		logits[k] = math.Log(count)
	}
	if classes == 2 {
		return []float64{logits[1] - logits[0]}
	}
	floats.AddConst(-stat.Mean(logits, nil), logits)
	return logits
}

// LassoLimit returns about the least λ at which L1 removes every weight of a
// linear model of the data. It sets the scale of the λ path, and costs one
// evaluation.
func (t *Trainer) LassoLimit(nullOutputs []float64) (float64, error) {
	linear, err := nn.New([]int{len(t.Data.Inputs), len(nullOutputs)}, t.Network.Activation, 0)
	if err != nil {
		return 0, err
	}
	weights, biases := linear.Layer(0)
	copy(biases, nullOutputs)
	loss := t.Loss
	if !nn.IsSmooth(loss) {
		loss = t.roughLoss(smoothings[0])
	}
	problem, err := linear.Problem(t.Data, loss, t.Threads)
	if err != nil {
		return 0, err
	}
	grad := make([]float64, len(linear.Params))
	value, err := problem.Phi(grad, linear.Params)
	// A network may find what no straight line shows, as in a symmetric design.
	// So the scale is at least about the slope that chance alone would give.
	if loss != (nn.Squared{}) {
		value = min(value, 1) // The slope is bounded, however far out a target lies.
	}
	chance := math.Sqrt(value / float64(len(t.Data.Targets)))
	return max(floats.Norm(grad[:len(weights)], math.Inf(1)), chance), err
}
