package nn

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
)

// The largest networks that this package accepts.
const (
	MaxParams = 1 << 26 // weights and biases: 512 MiB, of which an optimizer keeps dozens of copies
	MaxLayers = 100
)

// A Network is a stack of dense layers. Each computes x·W + b, and all but the
// last then apply the Activation.
type Network struct {
	// Widths lists the number of inputs, of units in each hidden layer, and of
	// outputs. There may be no inputs: the outputs are then constant.
	Widths []int
	// Activation is that of every hidden unit.
	Activation Activation
	// Params holds W and then b for each layer in turn. The weight from a
	// layer's input i to its output j is entry i*outputs+j of W.
	Params []float64
}

// New returns a network ready to train. Biases are zero, and weights are drawn
// from the seed as Glorot and Bengio (2010) advise. A linear model has no
// symmetry to break, and starts at zero.
func New(widths []int, activation Activation, seed uint64) (*Network, error) {
	count, err := countParams(widths)
	if err != nil {
		return nil, err
	}
	if err := activation.validate(); err != nil {
		return nil, err
	}
	n := &Network{slices.Clone(widths), activation, make([]float64, count)}
	if n.Layers() == 1 {
		return n, nil
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for l := range n.Layers() {
		limit := math.Sqrt(6 / float64(widths[l]+widths[l+1]))
		weights, _ := n.Layer(l)
		for i := range weights {
			weights[i] = limit * (2*random.Float64() - 1)
		}
	}
	return n, nil
}

// countParams checks widths and returns the length of Params.
func countParams(widths []int) (int, error) {
	switch layers := len(widths) - 1; {
	case layers < 1:
		return 0, errors.New("a network needs at least two widths: its inputs and its outputs")
	case layers > MaxLayers:
		return 0, fmt.Errorf("the network has %d layers, and the limit is %d", layers, MaxLayers)
	case widths[0] < 0 || slices.Min(widths[1:]) < 1:
		return 0, fmt.Errorf("the widths are %v, but every layer needs at least one unit", widths)
	}
	var count float64 // exact within the limit, and safe from overflow beyond it
	for l, outputs := range widths[1:] {
		count += (float64(widths[l]) + 1) * float64(outputs)
	}
	if count > MaxParams {
		return 0, fmt.Errorf("a network of widths %v has %.3g parameters, and the limit is %d; use narrower layers", widths, count, MaxParams)
	}
	return int(count), nil
}

// Validate reports whether the fields agree and every parameter is finite. Call
// it on a network that comes from outside.
func (n *Network) Validate() error {
	if err := n.validateShape(); err != nil {
		return err
	}
	if i := slices.IndexFunc(n.Params, finite.Not); i >= 0 {
		return fmt.Errorf("parameter %d of the network is %g; all must be finite", i, n.Params[i])
	}
	return nil
}

func (n *Network) validateShape() error {
	count, err := countParams(n.Widths)
	if err != nil {
		return err
	}
	if len(n.Params) != count {
		return fmt.Errorf("a network of widths %v needs %d parameters, but has %d", n.Widths, count, len(n.Params))
	}
	return n.Activation.validate()
}

// Layers returns the number of layers of weights, which is 1 for a linear model.
func (n *Network) Layers() int { return len(n.Widths) - 1 }

// Offset returns the index in Params of the first weight of layer l, counted
// from 0. Offset(Layers()) is the number of parameters.
func (n *Network) Offset(l int) int {
	offset := 0
	for k := range l {
		offset += (n.Widths[k] + 1) * n.Widths[k+1]
	}
	return offset
}

// Layer returns the weights and biases of layer l, in the storage of Params.
func (n *Network) Layer(l int) (weights, biases []float64) {
	block := blockOf(n, n.Params, l)
	count := len(block) - n.Widths[l+1]
	return block[:count:count], block[count:]
}

// Clone returns a copy that shares no storage with n.
func (n *Network) Clone() *Network {
	return &Network{slices.Clone(n.Widths), n.Activation, slices.Clone(n.Params)}
}

// shape returns a copy of n without parameters.
func (n *Network) shape() *Network {
	return &Network{Widths: slices.Clone(n.Widths), Activation: n.Activation}
}

// blockOf returns layer l's part of a vector that is laid out like Params. It is a
// matrix whose last row, the biases, weights an input that is always 1.
func blockOf[T kernel.Float](n *Network, vector []T, l int) []T {
	start := n.Offset(l)
	end := start + (n.Widths[l]+1)*n.Widths[l+1]
	return vector[start:end:end]
}

func (n *Network) outputs() int { return n.Widths[n.Layers()] }
