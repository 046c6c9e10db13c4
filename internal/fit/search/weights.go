package search

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/nn"
)

// A front is the way from a fold's encoded inputs to those of a learner's network.
type front struct {
	// inputs lists the encoded input behind each of the network's.
	inputs []int
	// steps, unless nil, holds the step that each passes through, and means what is
	// then subtracted.
	steps      []step
	means      []float64
	activation nn.Activation // that of the steps
}

// weights are a learner's network at some moment, with all that is needed to
// read it. Only the nonzeros are stored, since a path keeps many.
type weights struct {
	encoding *datasets.Encoding
	front    front
	outline  *layers.Network
	places   []int32
	values   []float64
}

func newWeights(e *datasets.Encoding, f front, n *layers.Network) weights {
	w := weights{encoding: e, front: f, outline: n.With(nil)}
	nonzero := vec.CountNonzero(n.Params)
	w.places, w.values = make([]int32, 0, nonzero), make([]float64, 0, nonzero)
	for place, value := range n.Params {
		if value != 0 {
			w.places, w.values = append(w.places, int32(place)), append(w.values, value)
		}
	}
	return w
}

func (w weights) network() *layers.Network {
	n := w.outline.With(make([]float64, w.outline.Size()))
	for k, place := range w.places {
		n.Params[place] = w.values[k]
	}
	return n
}

// outgoing returns the weights that leave one of the inputs of a network with an Entry.
func outgoing(n *layers.Network, input int) []float64 {
	return n.Entry().Row(n.Params, input)
}

// reencoded returns the same function of the table's rows for another encoding
// of the same columns, whose centres and scales differ.
func (w weights) reencoded(to *datasets.Encoding) weights {
	if to == w.encoding {
		return w
	}
	n, front := w.network(), w.front
	// An old input is stretch times the new one, plus shift.
	change := func(k int) (stretch, shift float64) {
		old, now := w.encoding.Inputs[front.inputs[k]], to.Inputs[front.inputs[k]]
		return now.Scale / old.Scale, (now.Center - old.Center) / old.Scale
	}
	if front.steps = slices.Clone(front.steps); front.steps == nil {
		n.RescaleInputs(change)
	}
	for k := range front.steps {
		s := &front.steps[k]
		stretch, shift := change(k)
		s.slope, s.bias = s.slope*stretch, s.bias+s.slope*shift
	}
	last, biases := n.Exit().Split(n.Params)
	for k := range biases {
		oldCenter, oldScale := targetUnits(w.encoding, k)
		center, scale := targetUnits(to, k)
		for i := k; i < len(last); i += len(biases) {
			last[i] *= oldScale / scale
		}
		biases[k] = (biases[k]*oldScale + oldCenter - center) / scale
	}
	return newWeights(to, front, n)
}

// whole returns the network of all the encoded inputs. The steps that have any
// weight are its first layer, and the others are gone.
func (w weights) whole() (*layers.Network, error) {
	n, inputs := w.network(), len(w.encoding.Inputs)
	if w.front.steps == nil {
		if len(w.front.inputs) == inputs {
			return n, nil
		}
		sources := slices.Repeat([]int{-1}, inputs)
		for k, input := range w.front.inputs {
			sources[input] = k
		}
		return n.WithInputs(sources)
	}
	n.ShiftInputs(floats.ScaleTo(make([]float64, len(w.front.means)), -1, w.front.means))
	live := n.InputsInUse()
	units := make([]layers.Step, len(live))
	for unit, k := range live {
		s := w.front.steps[k]
		units[unit] = layers.Step{Input: s.input, Slope: s.slope, Bias: s.bias}
	}
	if len(live) == 0 {
		live, units = []int{-1}, []layers.Step{{}} // A layer needs a unit.
	}
	n, err := n.WithInputs(live)
	if err != nil {
		return nil, err
	}
	return n.AfterSteps(inputs, w.front.activation, units)
}

// weights returns a model's, with any steps before its Entry as the front.
func (m *Model) weights() weights {
	first, rest := m.Network.WithoutSteps()
	if first == nil || rest.Entry() == nil {
		return newWeights(m.Encoding, front{inputs: vec.UpTo(m.Network.Inputs())}, m.Network)
	}
	f := front{activation: first.Activation, means: make([]float64, rest.Inputs())}
	for _, s := range first.Steps() {
		f.inputs, f.steps = append(f.inputs, s.Input), append(f.steps, step{s.Input, first.Activation, s.Slope, s.Bias})
	}
	return newWeights(m.Encoding, f, rest)
}

// restricted returns the weights of the network's inputs that keep accepts. It has an Entry.
func (w weights) restricted(keep func(input int) bool) weights {
	f, sources := front{activation: w.front.activation}, []int{}
	if w.front.steps != nil {
		f.steps = []step{}
	}
	for k, input := range w.front.inputs {
		if !keep(k) {
			continue
		}
		f.inputs, sources = append(f.inputs, input), append(sources, k)
		if f.steps != nil {
			f.steps, f.means = append(f.steps, w.front.steps[k]), append(f.means, w.front.means[k])
		}
	}
	small, _ := w.network().WithInputs(sources) // Fewer inputs break no limit.
	return newWeights(w.encoding, f, small)
}
