package layers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
)

const stepsKind = "steps"

func init() { readers[stepsKind] = readSteps }

// A Step is a fixed unit on one input: the activation of Slope·x + Bias.
type Step struct {
	Input       int
	Slope, Bias float64
}

// Steps returns a layer of fixed units. It has no parameters.
func Steps(activation Activation, units []Step) Layer {
	return steps{units: slices.Clone(units), activation: activation}
}

type steps struct {
	unweighted
	units      []Step
	activation Activation
}

// Steps returns the layer's units if they are steps, and otherwise nil. They must
// not be modified.
func (s *Site) Steps() []Step {
	l, _ := s.layer.(steps)
	return l.units
}

// AfterSteps returns a network of so many inputs that has steps, and then n's layers
// with n's parameters.
func (n *Network) AfterSteps(inputs int, activation Activation, units []Step) (*Network, error) {
	whole, err := Outline(Shape{Channels: inputs}, append([]Layer{Steps(activation, units)}, listOf(n.Chain(), unchanged)...)...)
	if err != nil {
		return nil, err
	}
	return whole.With(n.Params), nil
}

// WithoutSteps is the inverse of AfterSteps. The site is nil if the network starts otherwise.
func (n *Network) WithoutSteps() (first *Site, rest *Network) {
	if first = n.Chain()[0]; first.Steps() == nil {
		return nil, n
	}
	return first, mustOutline(first.Out, listOf(n.Chain()[1:], unchanged)...).With(n.Params)
}

func (l steps) place(s *Site, _ *builder) error {
	s.Kind, s.Out, s.Activation = stepsKind, Shape{Channels: len(l.units)}, l.activation
	if len(l.units) == 0 {
		return errors.New("it has no steps, but every layer needs at least one unit")
	}
	for k, step := range l.units {
		if step.Input < 0 || step.Input >= s.In.Size() {
			return fmt.Errorf("step %d takes input %d, but there are %d, counted from 0", k, step.Input, s.In.Size())
		} else if finite.Not(step.Slope) || finite.Not(step.Bias) {
			return fmt.Errorf("step %d needs a finite slope and bias", k)
		}
	}
	return nil
}

func (l steps) fold(s *Site, _ []float64, in, out *constants) Layer {
	varies, sums := make([]bool, len(l.units)), make([]float64, len(l.units))
	for k, step := range l.units {
		channel := step.Input % s.In.Channels
		if varies[k], sums[k] = step.Slope != 0 && in.varies[channel], step.Bias; !in.varies[channel] {
			sums[k] += step.Slope * in.values[channel]
		}
	}
	out.add(varies, sums, l.activation)
	return l
}

func (l steps) needs(s *Site, _ []float64, in, out []bool) {
	for k, step := range l.units {
		if out[k] && step.Slope != 0 {
			in[step.Input%s.In.Channels] = true
		}
	}
}

func (l steps) restricted(s *Site, in, out []int) Layer {
	kept := vec.Pick(l.units, out)
	for k, step := range kept {
		// A step whose input is gone has no slope, or only keeps the layer from being empty.
		if channel, found := slices.BinarySearch(in, step.Input%s.In.Channels); found {
			kept[k].Input = step.Input/s.In.Channels*len(in) + channel
		} else {
			kept[k] = Step{Bias: step.Bias}
		}
	}
	return steps{units: kept, activation: l.activation}
}

func (l steps) store(*Site, []float64) (stored Stored) {
	for _, step := range l.units {
		stored.Inputs = append(stored.Inputs, float64(step.Input))
		stored.Slopes, stored.Biases = append(stored.Slopes, step.Slope), append(stored.Biases, step.Bias)
	}
	return stored
}

func readSteps(s Stored, activation Activation) (Layer, error) {
	l := steps{activation: activation}
	if len(s.Inputs) != len(s.Biases) || len(s.Slopes) != len(s.Biases) {
		return nil, errors.New("it needs as many inputs and slopes as biases")
	}
	for k, input := range s.Inputs {
		if input != math.Trunc(input) || math.Abs(input) > math.MaxInt32 {
			return nil, fmt.Errorf("step %d takes input %g", k, input)
		}
		l.units = append(l.units, Step{int(input), s.Slopes[k], s.Biases[k]})
	}
	return l, nil
}

func (l steps) export(s *Site, _ []float64, g Graph, x Value) Value {
	stored, inputs := l.store(s, nil), make([]int, len(l.units))
	for k, step := range l.units {
		inputs[k] = step.Input
	}
	x = g.Apply("Mul", g.Along(1, "Gather", x, g.Ints("sources", inputs...)), g.Doubles("slopes", stored.Slopes, len(inputs)))
	return g.Apply("Add", x, g.Doubles("biases", stored.Biases, len(inputs)))
}

func (l steps) arithmetic() (arithmetic[float64], arithmetic[float32]) {
	return stepsArithmetic[float64]{units: l.units}, stepsArithmetic[float32]{units: l.units}
}

type stepsArithmetic[T kernel.Float] struct {
	weightless[T]
	units []Step
}

func (l stepsArithmetic[T]) forward(p *pass[T], dst kernel.MatrixOf[T], _ *Point[T]) {
	for k, step := range l.units {
		setStepSums(dst.Row(k), p.in.Row(step.Input), step)
	}
}

func setStepSums[T kernel.Float](dst, x []T, step Step) {
	slope, bias := T(step.Slope), T(step.Bias)
	for i, v := range x[:len(dst)] {
		dst[i] = T(slope*v) + bias // Rounded twice on every processor, as a dense layer's would be.
	}
}

func (l stepsArithmetic[T]) pull(_ *pass[T], dst kernel.MatrixOf[T], _ *Point[T], delta kernel.MatrixOf[T]) {
	clear(dst.Data)
	for k, step := range l.units {
		sums := dst.Row(step.Input)
		for i, d := range delta.Row(k) {
			sums[i] += T(step.Slope) * d
		}
	}
}

func (l stepsArithmetic[T]) push(_ *pass[T], dst kernel.MatrixOf[T], _, _ *Point[T], change kernel.MatrixOf[T]) {
	for k, step := range l.units {
		kernel.Scale(dst.Row(k), change.Row(step.Input), T(step.Slope))
	}
}

// spread returns the steps that some inputs reach, and the changes of their outputs
// when those inputs change.
func (l steps) spread(p *pass[float64], inputs []int, changes kernel.Matrix) (reached []int, moved kernel.Matrix) {
	for k, step := range l.units {
		if slices.Contains(inputs, step.Input) {
			reached = append(reached, k)
		}
	}
	p.scratch.Resize(len(reached), changes.Cols)
	for row, k := range reached {
		step, values := l.units[k], p.scratch.Row(row)
		kernel.Add(values, p.in.Row(step.Input), changes.Row(slices.Index(inputs, step.Input)))
		setStepSums(values, values, step)
		activate(l.activation, values)
		kernel.Sub(values, values, p.out.Row(k))
	}
	return reached, p.scratch
}
