package search

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
)

// A front is the way from a fold's encoded inputs to those of a learner's network.
type front struct {
	// inputs lists the encoded input behind each of the network's.
	inputs []int
	// steps, unless nil, holds the step that each passes through, and means what is
	// then subtracted.
	steps []step
	means []float64
}

// weights are a learner's network at some moment, with all that is needed to
// read it. Only the nonzeros are stored, since a path keeps many.
type weights struct {
	encoding   *datasets.Encoding
	front      front
	widths     []int
	activation nn.Activation
	size       int
	places     []int32
	values     []float64
}

func newWeights(e *datasets.Encoding, f front, n *nn.Network) weights {
	w := weights{encoding: e, front: f, widths: n.Widths, activation: n.Activation, size: len(n.Params)}
	nonzero := floats.Count(func(v float64) bool { return v != 0 }, n.Params)
	w.places, w.values = make([]int32, 0, nonzero), make([]float64, 0, nonzero)
	for place, value := range n.Params {
		if value != 0 {
			w.places, w.values = append(w.places, int32(place)), append(w.values, value)
		}
	}
	return w
}

func (w weights) network() *nn.Network {
	n := &nn.Network{Widths: w.widths, Activation: w.activation, Params: make([]float64, w.size)}
	for k, place := range w.places {
		n.Params[place] = w.values[k]
	}
	return n
}

// outgoing returns the weights that leave one of a network's inputs.
func outgoing(n *nn.Network, input int) []float64 {
	return n.Params[input*n.Widths[1] : (input+1)*n.Widths[1]]
}

func anyNonzero(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != 0 })
}

// reencoded returns the same function of the table's rows for another encoding
// of the same columns, whose centres and scales differ.
func (w weights) reencoded(to *datasets.Encoding) weights {
	if to == w.encoding {
		return w
	}
	n, front := w.network(), w.front
	front.steps = slices.Clone(front.steps)
	_, biases := n.Layer(0)
	for k, input := range front.inputs {
		// The old input is stretch times the new one, plus shift.
		old, now := w.encoding.Inputs[input], to.Inputs[input]
		stretch, shift := now.Scale/old.Scale, (now.Center-old.Center)/old.Scale
		if front.steps != nil {
			s := &front.steps[k]
			s.slope, s.bias = s.slope*stretch, s.bias+s.slope*shift
		} else {
			floats.AddScaled(biases, shift, outgoing(n, k))
			floats.Scale(stretch, outgoing(n, k))
		}
	}
	last, biases := n.Layer(n.Layers() - 1)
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
func (w weights) whole() (*nn.Network, error) {
	n := w.network()
	var live []int
	for k := range w.front.inputs {
		if anyNonzero(outgoing(n, k)) {
			live = append(live, k)
		}
	}
	widths := slices.Clone(n.Widths)
	widths[0] = len(w.encoding.Inputs)
	stepped := w.front.steps != nil
	if stepped {
		widths = slices.Insert(widths, 1, max(len(live), 1))
	}
	whole := &nn.Network{Widths: widths, Activation: n.Activation}
	if size := whole.Offset(whole.Layers()); size > nn.MaxParams {
		return nil, fmt.Errorf("with its steps the network has widths %v, which is too large; lower Options.Steps", widths)
	}
	whole.Params = make([]float64, whole.Offset(whole.Layers()))
	// Everything from the first trained biases on is the same in both.
	shared := n.Params[n.Widths[0]*n.Widths[1]:]
	copy(whole.Params[len(whole.Params)-len(shared):], shared)
	if !stepped {
		for _, k := range live {
			copy(outgoing(whole, w.front.inputs[k]), outgoing(n, k))
		}
		return whole, nil
	}
	_, stepBiases := whole.Layer(0)
	next, nextBiases := whole.Layer(1)
	for unit, k := range live {
		s := w.front.steps[k]
		outgoing(whole, s.input)[unit], stepBiases[unit] = s.slope, s.bias
		copy(next[unit*len(nextBiases):], outgoing(n, k))
		floats.AddScaled(nextBiases, -w.front.means[k], outgoing(n, k))
	}
	return whole, nil
}

// weightsOf is the inverse of whole.
func weightsOf(m *Model) (weights, error) {
	n := m.Network
	if m.Steps == 0 {
		return newWeights(m.Encoding, front{inputs: upTo(n.Widths[0])}, n), nil
	}
	damaged := errors.New("the model of Options.Init says that it has steps, but its first layer is not made of them; train afresh")
	if n.Layers() < 2 {
		return weights{}, damaged
	}
	_, biases := n.Layer(0)
	f := front{inputs: make([]int, len(biases)), steps: make([]step, len(biases)), means: make([]float64, len(biases))}
	for unit, bias := range biases {
		f.steps[unit] = step{activation: n.Activation, bias: bias}
	}
	for input := range n.Widths[0] {
		for unit, slope := range outgoing(n, input) {
			if slope == 0 {
				continue
			}
			if f.steps[unit].slope != 0 {
				return weights{}, damaged
			}
			f.inputs[unit], f.steps[unit].input, f.steps[unit].slope = input, input, slope
		}
	}
	return newWeights(m.Encoding, f, &nn.Network{Widths: n.Widths[1:], Activation: n.Activation, Params: n.Params[n.Offset(1):]}), nil
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// restricted returns the weights of the network's inputs that keep accepts.
func (w weights) restricted(keep func(input int) bool) weights {
	n := w.network()
	small := &nn.Network{Widths: slices.Clone(n.Widths), Activation: n.Activation}
	var f front
	if w.front.steps != nil {
		f.steps = []step{}
	}
	for k, input := range w.front.inputs {
		if !keep(k) {
			continue
		}
		f.inputs, small.Params = append(f.inputs, input), append(small.Params, outgoing(n, k)...)
		if f.steps != nil {
			f.steps, f.means = append(f.steps, w.front.steps[k]), append(f.means, w.front.means[k])
		}
	}
	small.Widths[0], small.Params = len(f.inputs), append(small.Params, n.Params[n.Widths[0]*n.Widths[1]:]...)
	return newWeights(w.encoding, f, small)
}
