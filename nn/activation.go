package nn

import "github.com/crease/crease/internal/model/layers"

// An Activation is the function that a layer's units apply. As text it is its name in
// lower case.
type Activation = layers.Activation

// The activations. ReLU has a kink, so it makes any loss nonsmooth in the weights.
// Identity changes nothing, and is for the layer of outputs.
const (
	Sigmoid  = layers.Sigmoid
	Tanh     = layers.Tanh
	Softplus = layers.Softplus
	ReLU     = layers.ReLU
	Identity = layers.Identity
)
