package trained

import (
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
)

// The largest networks, as in package nn.
const (
	MaxParams = 1 << 26
	MaxLayers = 100
)

// activation returns the hidden units' function, or nil if its name is unknown.
func (n Network) activation() func(dst, x []float64) {
	switch n.Activation {
	case "sigmoid":
		return sigmoid
	case "tanh":
		return tanh
	case "softplus":
		return softplus
	case "relu":
		return relu
	}
	return nil
}

var sigmoid, tanh, softplus, relu = kernel.Sigmoid[float64], kernel.Tanh[float64], kernel.Softplus[float64], kernel.ReLU[float64]

// A Network is a stack of layers that store only their nonzero weights. Each
// computes x·W + b, and all but the last then apply the activation.
type Network struct {
	Activation string
	Layers     []Layer
}

// A Layer lists its weights by input, and then by unit.
type Layer struct {
	// Input i has the entries of Units and Weights from Starts[i] up to Starts[i+1].
	Starts, Units   []int32
	Weights, Biases []float64

	// dense holds all the weights, where the vector kernels would be faster. Only a
	// pruned network has it.
	dense kernel.Matrix
}

// Inputs returns the number of the layer's inputs.
func (l *Layer) Inputs() int { return len(l.Starts) - 1 }

// From returns the nonzero weights of an input, and the units that they lead to.
func (l *Layer) From(input int) (units []int32, weights []float64) {
	first, end := l.Starts[input], l.Starts[input+1]
	return l.Units[first:end], l.Weights[first:end]
}

func newLayer(biases []float64) Layer { return Layer{Starts: []int32{0}, Biases: slices.Clone(biases)} }

// add appends a weight, unless it is 0, to the input under way.
func (l *Layer) add(unit int, weight float64) {
	if weight != 0 {
		l.Units, l.Weights = append(l.Units, int32(unit)), append(l.Weights, weight)
	}
}

func (l *Layer) endInput() { l.Starts = append(l.Starts, int32(len(l.Weights))) }

// addInput appends an input with a weight for every unit.
func (l *Layer) addInput(weights []float64) {
	for unit, weight := range weights {
		l.add(unit, weight)
	}
	l.endInput()
}

// scatter writes the nonzero weights into a matrix with a row for each input.
func (l *Layer) scatter(dst []float64, stride int) {
	for i := range l.Inputs() {
		units, weights := l.From(i)
		for k, unit := range units {
			dst[i*stride+int(unit)] = weights[k]
		}
	}
}

// AllWeights returns the weights, zeros included, with a row for each input.
func (l *Layer) AllWeights() []float64 {
	weights := make([]float64, l.Inputs()*len(l.Biases))
	l.scatter(weights, len(l.Biases))
	return weights
}

// NewNetwork copies a valid network that is laid out as package nn's are.
func NewNetwork(widths []int, activation string, params []float64) Network {
	n := Network{Activation: activation}
	for l, width := range widths[1:] {
		count := widths[l] * width
		layer := newLayer(params[count : count+width])
		for weights := range slices.Chunk(params[:count], width) {
			layer.addInput(weights)
		}
		n.Layers, params = append(n.Layers, layer), params[count+width:]
	}
	return n
}

// Widths lists the number of inputs, of units in each hidden layer, and of outputs.
func (n Network) Widths() []int {
	widths := []int{n.Layers[0].Inputs()}
	for _, layer := range n.Layers {
		widths = append(widths, len(layer.Biases))
	}
	return widths
}

// Params returns the weights and biases as NewNetwork takes them.
func (n Network) Params() []float64 {
	var parts [][]float64
	for _, layer := range n.Layers {
		parts = append(parts, layer.AllWeights(), layer.Biases)
	}
	return slices.Concat(parts...)
}

// validate checks what the layers of a network from a file do not check alone.
func (n Network) validate() error {
	if n.activation() == nil {
		return fmt.Errorf("unknown activation %s; choose sigmoid, tanh, softplus or relu", cell.Quote(n.Activation))
	}
	if len(n.Layers) > MaxLayers {
		return fmt.Errorf("the network has %d layers, and the limit is %d", len(n.Layers), MaxLayers)
	}
	var params float64
	for l, layer := range n.Layers {
		if len(layer.Biases) == 0 {
			return fmt.Errorf("layer %d has no units", l+1)
		}
		if slices.ContainsFunc(layer.Biases, finite.Not) {
			return fmt.Errorf("a bias of layer %d overflows", l+1)
		}
		params += float64(layer.Inputs()+1) * float64(len(layer.Biases))
	}
	if params > MaxParams {
		return fmt.Errorf("the network has %.3g parameters, and the limit is %d", params, MaxParams)
	}
	return nil
}
