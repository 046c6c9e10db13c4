package training

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/nn"
)

// NewNetwork returns a seeded network whose output biases are the given ones.
//
// Its hidden biases are random. A sigmoid or tanh unit without one is an odd
// function, so an input that acts through its square would have no gradient, and
// the penalty would remove it before any unit could bend to fit it.
func NewNetwork(widths []int, activation nn.Activation, seed uint64, outputBiases []float64) (*nn.Network, error) {
	network, err := nn.New(widths, activation, seed)
	if err != nil {
		return nil, err
	}
	// Each deviation is about the width of the activation's bend.
	deviation := map[nn.Activation]float64{nn.Sigmoid: 1, nn.Tanh: 0.5, nn.Softplus: 1}[activation]
	random := rand.New(rand.NewPCG(seed, 1))
	for l := range network.Layers() - 1 {
		_, biases := network.Layer(l)
		for j := range biases {
			biases[j] = deviation * random.NormFloat64()
		}
	}
	_, biases := network.Layer(network.Layers() - 1)
	copy(biases, outputBiases)
	return network, nil
}

// Unstandardise changes a new network, which expects standardised numbers, so
// that it behaves alike on data in its own units. Otherwise its units would start
// saturated. The target is left alone unless it is numeric.
func Unstandardise(network *nn.Network, data nn.Data, numericTarget bool) {
	weights, biases := network.Layer(0)
	for i := range data.Inputs {
		mean, variance := Moments(data, i)
		deviation := math.Sqrt(variance)
		outgoing := weights[i*len(biases) : (i+1)*len(biases)]
		floats.Scale(1/cmp.Or(deviation, 1), outgoing)
		floats.AddScaled(biases, -mean, outgoing)
	}
	if numericTarget {
		weights, _ = network.Layer(network.Layers() - 1)
		floats.Scale(stat.PopStdDev(data.Targets, data.Weights), weights)
	}
}
