package networks

import (
	"math"

	"github.com/crease/crease/internal/model/layers"
)

// Outputs computes one row from the documented layout of the parameters, without kernels.
func Outputs(n *layers.Network, inputs []float64) []float64 {
	params := n.Params
	return through(n.Chain(), &params, inputs)
}

var activations = map[layers.Activation]func(float64) float64{
	layers.Sigmoid:  func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
	layers.Tanh:     math.Tanh,
	layers.Softplus: func(x float64) float64 { return math.Log1p(math.Exp(x)) },
	layers.ReLU:     func(x float64) float64 { return max(x, 0) },
	layers.Identity: func(x float64) float64 { return x },
}

// through uses up the chain's parameters.
func through(chain []*layers.Site, params *[]float64, x []float64) []float64 {
	for _, s := range chain {
		y := make([]float64, s.Out.Size())
		for _, branch := range s.Branches {
			for k, term := range through(branch, params, x) {
				y[k] += term
			}
		}
		for k := 0; s.Branches == nil && k < len(y); k++ {
			y[k] = activations[s.Activation](definition(s, *params, x, k))
		}
		x, *params = y, (*params)[s.Size():]
	}
	return x
}

// definition returns output k of a layer, before its activation.
func definition(s *layers.Site, params, x []float64, k int) (sum float64) {
	units, channels, window := s.Out.Channels, s.In.Channels, s.Window
	unit, row, column := k%units, k/units/max(s.Out.Width, 1), k/units%max(s.Out.Width, 1)
	switch s.Kind {
	case "dense":
		for i, value := range x {
			sum += value * params[i*units+unit]
		}
		return sum + params[len(x)*units+unit]
	case "steps":
		step := s.Steps()[k]
		return step.Slope*x[step.Input] + step.Bias
	case "max_pool":
		sum = math.Inf(-1)
		for tap := range window * window {
			sum = max(sum, x[((row*window+tap/window)*s.In.Width+column*window+tap%window)*channels+unit])
		}
		return sum
	case "conv":
		for tap := range window * window {
			i, j := row+tap/window-window/2, column+tap%window-window/2
			for c := 0; c < channels && 0 <= i && i < s.In.Height && 0 <= j && j < s.In.Width; c++ {
				sum += x[(i*s.In.Width+j)*channels+c] * params[(tap*channels+c)*units+unit]
			}
		}
		return sum + params[window*window*channels*units+unit]
	}
	panic("give the " + s.Kind + " layer its definition")
}
