package training

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
)

// NewNetwork returns a seeded network of the outline's layers, whose output biases are
// the given ones.
//
// Its hidden biases are random. A sigmoid or tanh unit without one is an odd
// function, so an input that acts through its square would have no gradient, and
// the penalty would remove it before any unit could bend to fit it.
func NewNetwork(outline *layers.Network, seed uint64, outputBiases []float64) *layers.Network {
	network := outline.With(make([]float64, outline.Size()))
	network.Randomise(seed)
	// Each deviation is about the width of the activation's bend.
	deviations := map[nn.Activation]float64{nn.Sigmoid: 1, nn.Tanh: 0.5, nn.Softplus: 1}
	random := rand.New(rand.NewPCG(seed, 1))
	for _, s := range network.Weighted() {
		_, biases := s.Split(network.Params)
		for j := range biases {
			biases[j] = deviations[s.Activation] * random.NormFloat64()
		}
		if s == network.Exit() {
			copy(biases, outputBiases)
		}
	}
	return network
}

// Unstandardise changes a new network, which expects standardised numbers, so
// that it behaves alike on data in its own units. Otherwise its units would start
// saturated. The target is left alone unless it is numeric.
func Unstandardise(network *layers.Network, data nn.Data, numericTarget bool) {
	network.RescaleInputs(func(channel int) (stretch, shift float64) {
		mean, deviation := channelMoments(data, channel, network.Input().Channels)
		return 1 / cmp.Or(deviation, 1), -mean / cmp.Or(deviation, 1)
	})
	if exit := network.Exit(); numericTarget && exit != nil {
		weights, _ := exit.Split(network.Params)
		floats.Scale(stat.PopStdDev(data.Targets, data.Weights), weights)
	}
}

// channelMoments returns the mean and the deviation of one of so many channels, over
// all its pixels.
func channelMoments(data nn.Data, channel, channels int) (mean, deviation float64) {
	var means, variances []float64
	for input := channel; input < len(data.Inputs); input += channels {
		mean, variance := Moments(data, input)
		means, variances = append(means, mean), append(variances, variance)
	}
	mean, between := stat.PopMeanVariance(means, nil)
	return mean, math.Sqrt(between + stat.Mean(variances, nil))
}
