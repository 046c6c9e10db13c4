package nn

import (
	"fmt"
	"strings"

	"github.com/crease/crease/internal/kernel"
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

// activationKernels is an activation σ on slices. Its derivatives are functions
// of its value y, so that the argument need not be kept.
type activationKernels struct {
	name  string
	apply func(dst, x []float64)
	slope func(dst, d, y []float64) // d·σ′
	bend  func(dst, d, y []float64) // d·σ″/σ′; dst is not an operand
}

var activations = [...]activationKernels{
	Sigmoid: {"sigmoid", kernel.Sigmoid[float64], kernel.SigmoidSlope[float64], func(dst, d, y []float64) {
		tanhBend(dst, d, y)
		kernel.Add(dst, dst, d)
	}},
	Tanh: {"tanh", kernel.Tanh[float64], kernel.TanhSlope[float64], tanhBend},
	Softplus: {"softplus", kernel.Softplus[float64], kernel.SoftplusSlope[float64], func(dst, d, y []float64) {
		kernel.SoftplusSlope(dst, d, y)
		kernel.Sub(dst, d, dst)
	}},
	ReLU: {"relu", kernel.ReLU[float64], kernel.ReLUSlope[float64], func(dst, _, _ []float64) { clear(dst) }},
}

// tanhBend sets dst to −2·d·y.
func tanhBend(dst, d, y []float64) {
	kernel.Mul(dst, d, y)
	kernel.Scale(dst, dst, -2)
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
	activations[a].apply(lanes, lanes)
	return lanes[0]
}

// String returns the name in lower case.
func (a Activation) String() string {
	if a.validate() != nil {
		return fmt.Sprintf("Activation(%d)", int(a))
	}
	return activations[a].name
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
		if strings.EqualFold(string(text), known.name) {
			*a = Activation(i)
			return nil
		}
	}
	return fmt.Errorf("unknown activation %q; choose %s", text, activationNames())
}

func activationNames() string {
	var names []string
	for _, known := range activations {
		names = append(names, known.name)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
