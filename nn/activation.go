package nn

import (
	"fmt"
	"strings"

	"github.com/crease/crease/internal/numeric/kernel"
)

// An Activation is the function that the hidden units apply.
type Activation int

// The activations. ReLU has a kink, so it makes any loss nonsmooth in the weights.
const (
	Sigmoid Activation = iota
	Tanh
	Softplus
	ReLU
)

var activations = [...]string{Sigmoid: "sigmoid", Tanh: "tanh", Softplus: "softplus", ReLU: "relu"}

// activate sets x to σ(x), where σ is the activation.
func activate[T kernel.Float](a Activation, x []T) {
	switch a {
	case Sigmoid:
		kernel.Sigmoid(x, x)
	case Tanh:
		kernel.Tanh(x, x)
	case Softplus:
		kernel.Softplus(x, x)
	case ReLU:
		kernel.ReLU(x, x)
	}
}

// timesSlope sets dst to d·σ′ where σ is y. Taking the value spares a pass from
// keeping the argument.
func timesSlope[T kernel.Float](a Activation, dst, d, y []T) {
	switch a {
	case Sigmoid:
		kernel.SigmoidSlope(dst, d, y)
	case Tanh:
		kernel.TanhSlope(dst, d, y)
	case Softplus:
		kernel.SoftplusSlope(dst, d, y)
	case ReLU:
		kernel.ReLUSlope(dst, d, y)
	}
}

// timesBend sets dst, which is not an operand, to d·σ″/σ′ where σ is y.
func timesBend[T kernel.Float](a Activation, dst, d, y []T) {
	switch a {
	case Sigmoid, Tanh:
		kernel.Mul(dst, d, y)
		kernel.Scale(dst, dst, -2)
		if a == Sigmoid {
			kernel.Add(dst, dst, d)
		}
	case Softplus:
		kernel.SoftplusSlope(dst, d, y)
		kernel.Sub(dst, d, dst)
	case ReLU:
		clear(dst)
	}
}

func (a Activation) validate() error {
	if a < 0 || int(a) >= len(activations) {
		return fmt.Errorf("there is no activation number %d; choose %s", int(a), activationNames())
	}
	return nil
}

// at returns the activation of one number.
func (a Activation) at(x float64) float64 {
	lanes := []float64{0: x, kernel.Lanes - 1: 0}
	activate(a, lanes)
	return lanes[0]
}

// String returns the name in lower case.
func (a Activation) String() string {
	if a.validate() != nil {
		return fmt.Sprintf("Activation(%d)", int(a))
	}
	return activations[a]
}

// MarshalText implements encoding.TextMarshaler.
func (a Activation) MarshalText() ([]byte, error) {
	if err := a.validate(); err != nil {
		return nil, err
	}
	return []byte(a.String()), nil
}

// UnmarshalText implements encoding.TextUnmarshaler. It ignores case.
func (a *Activation) UnmarshalText(text []byte) error {
	for i, known := range activations {
		if strings.EqualFold(string(text), known) {
			*a = Activation(i)
			return nil
		}
	}
	return fmt.Errorf("unknown activation %q; choose %s", text, activationNames())
}

func activationNames() string {
	last := len(activations) - 1
	return strings.Join(activations[:last], ", ") + " or " + activations[last]
}
