package training

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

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
	loss := t.roughLoss(smoothings[0])
	problem, err := linear.Problem(t.Data, loss, t.Threads)
	if err != nil {
		return 0, err
	}
	grad := make([]float64, len(linear.Params))
	value, err := problem.Phi(grad, linear.Params)
	// A network may find what no straight line shows, as in a symmetric design.
	// So the scale is at least about the slope that chance alone would give.
	if !losses.IsQuadratic(loss) {
		value = min(value, 1) // The slope is bounded, however far out a target lies.
	}
	chance := math.Sqrt(value / float64(len(t.Data.Targets)))
	return max(floats.Norm(grad[:len(weights)], math.Inf(1)), chance), err
}
