package nn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/optim"
)

// The largest networks that this package accepts.
const (
	MaxParams = layers.MaxParams // weights and biases: 512 MiB, of which an optimizer keeps dozens of copies
	MaxLayers = layers.MaxLayers
)

// A Network is the plainest kind of [Stack], with fields that a program can fill in
// itself. Its layers are dense: each computes x·W + b, and all but the last then apply
// the Activation.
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
	n := &Network{Widths: slices.Clone(widths), Activation: activation}
	outline, err := n.outline()
	if err != nil {
		return nil, err
	}
	n.Params = make([]float64, outline.Size())
	outline.With(n.Params).Randomise(seed)
	return n, nil
}

// outline checks the widths and the activation, and returns the layers without parameters.
func (n *Network) outline() (*layers.Network, error) {
	if n.Layers() < 1 {
		return nil, errors.New("a network needs at least two widths: its inputs and its outputs")
	}
	if err := layers.CheckActivation(n.Activation); err != nil {
		return nil, err
	}
	outline, err := layers.Outline(Vector(n.Widths[0]), layers.PlainList(n.Widths[1:], n.Activation)...)
	if err != nil {
		return nil, fmt.Errorf("the widths are %v: %w", n.Widths, err)
	}
	return outline, nil
}

// Stack returns the same network as a Stack, in the storage of Params.
func (n *Network) Stack() (*Stack, error) {
	outline, err := n.outline()
	if err != nil {
		return nil, err
	}
	if len(n.Params) != outline.Size() {
		return nil, fmt.Errorf("a network of widths %v needs %d parameters, but has %d", n.Widths, outline.Size(), len(n.Params))
	}
	return (*Stack)(outline.With(n.Params)), nil
}

// Validate reports whether the fields agree and every parameter is finite. Call
// it on a network that comes from outside.
func (n *Network) Validate() error {
	s, err := n.Stack()
	if err != nil {
		return err
	}
	return s.core().Validate()
}

// Problem is [Stack.Problem].
func (n *Network) Problem(data Data, loss Loss, threads int) (optim.Problem, error) {
	s, err := n.Stack()
	if err != nil {
		return optim.Problem{}, err
	}
	return s.Problem(data, loss, threads)
}

// Float32Problem is [Stack.Float32Problem].
func (n *Network) Float32Problem(data Data, loss Loss, threads int) (optim.Problem, error) {
	s, err := n.Stack()
	if err != nil {
		return optim.Problem{}, err
	}
	return s.Float32Problem(data, loss, threads)
}

// Predict is [Stack.Predict].
func (n *Network) Predict(inputs [][]float64, rows int) ([][]float64, error) {
	return n.predict(Data{Inputs: inputs}, rows)
}

// PredictData is [Stack.PredictData].
func (n *Network) PredictData(data Data) ([][]float64, error) {
	return n.predict(data, len(data.Targets))
}

func (n *Network) predict(data Data, rows int) ([][]float64, error) {
	s, err := n.Stack()
	if err != nil {
		return nil, err
	}
	return s.predict(data, rows)
}

// Prune is [Stack.Prune], for a valid network.
func (n *Network) Prune() (pruned *Network, keptInputs []int) {
	s, err := n.Stack()
	if err != nil {
		return nil, nil
	}
	left, keptInputs := s.core().Prune()
	return &Network{left.Widths(), n.Activation, left.Params}, keptInputs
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
	end := n.Offset(l + 1)
	block := n.Params[n.Offset(l):end:end]
	count := len(block) - n.Widths[l+1]
	return block[:count:count], block[count:]
}

// Clone returns a copy that shares no storage with n.
func (n *Network) Clone() *Network {
	return &Network{slices.Clone(n.Widths), n.Activation, slices.Clone(n.Params)}
}
