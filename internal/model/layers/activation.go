package layers

import (
	"fmt"
	"strings"

	"github.com/crease/crease/internal/numeric/kernel"
)

// An Activation is the function that a layer applies to its sums.
type Activation int

// The activations.
const (
	Sigmoid Activation = iota
	Tanh
	Softplus
	ReLU
	Identity
)

var activations = [...]string{Sigmoid: "sigmoid", Tanh: "tanh", Softplus: "softplus", ReLU: "relu", Identity: "identity"}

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
	case Identity:
		copy(dst, d)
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
	case ReLU, Identity:
		clear(dst)
	}
}

// CheckActivation returns an error for a number that is no activation.
func CheckActivation(a Activation) error {
	if a < 0 || int(a) >= len(activations) {
		return fmt.Errorf("there is no activation number %d; choose %s", int(a), activationNames())
	}
	return nil
}

// Activate applies an activation to any number of values, in place.
func Activate(a Activation, values []float64) {
	whole, last := len(values)-len(values)%kernel.Lanes, make([]float64, kernel.Lanes)
	activate(a, values[:whole])
	copy(last, values[whole:])
	activate(a, last)
	copy(values[whole:], last)
}

// String returns the name in lower case.
func (a Activation) String() string {
	if CheckActivation(a) != nil {
		return fmt.Sprintf("Activation(%d)", int(a))
	}
	return activations[a]
}

// MarshalText implements encoding.TextMarshaler.
func (a Activation) MarshalText() ([]byte, error) {
	if err := CheckActivation(a); err != nil {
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

// activationNames lists those that suit hidden units.
func activationNames() string {
	return strings.Join(activations[:ReLU], ", ") + " or " + activations[ReLU]
}
