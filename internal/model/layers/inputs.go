package layers

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// WithInputs returns a network whose input k has the weights of n's input sources[k],
// or zeros where that is −1. Only dense layers may read n's inputs.
func (n *Network) WithInputs(sources []int) (*Network, error) {
	rewired, err := New(Shape{Channels: len(sources)}, listOf(n.Chain(), unchanged)...)
	if err != nil {
		return nil, err
	}
	for k, s := range rewired.Weighted() {
		was := n.Weighted()[k]
		if s.from != 0 {
			copy(blockOf(s, rewired.Params), blockOf(was, n.Params))
			continue
		}
		for row, source := range append(slices.Clip(sources), was.Rows()) {
			if source >= 0 {
				copy(s.Row(rewired.Params, row), was.Row(n.Params, source))
			}
		}
	}
	return rewired, nil
}

// OutlineFor returns the network's layers for another number of inputs, without
// parameters. Only dense layers may read its inputs.
func (n *Network) OutlineFor(inputs int) (*Network, error) {
	return Outline(Shape{Channels: inputs}, listOf(n.Chain(), unchanged)...)
}

// RescaleInputs changes the weights that read the inputs, so that the network gives for
// x what it gave for stretch·x + shift. Those are a channel's. A shift is not exact at
// the border of a convolution, whose zeros outside the image stay zeros.
func (n *Network) RescaleInputs(of func(channel int) (stretch, shift float64)) {
	stretches, shifts := make([]float64, n.Input().Channels), make([]float64, n.Input().Channels)
	for channel := range stretches {
		stretches[channel], shifts[channel] = of(channel)
	}
	for _, s := range n.Weighted() {
		_, biases := s.Split(n.Params)
		for row := 0; s.from == 0 && row < s.Rows(); row++ {
			floats.AddScaled(biases, shifts[row%s.In.Channels], s.Row(n.Params, row))
			floats.Scale(stretches[row%s.In.Channels], s.Row(n.Params, row))
		}
	}
}

// ShiftInputs is RescaleInputs for a shift alone, of each channel.
func (n *Network) ShiftInputs(shifts []float64) {
	n.RescaleInputs(func(channel int) (stretch, shift float64) { return 1, shifts[channel] })
}

// InputsInUse lists the inputs that some nonzero weight or slope reads.
func (n *Network) InputsInUse() []int {
	used := make([]bool, n.Input().Channels)
	for _, s := range n.Sites() {
		if s.from == 0 {
			s.layer.needs(s, n.Params, used, slices.Repeat([]bool{true}, s.Out.Channels))
		}
	}
	return places(n.Input().pixels(), len(used), marked(used))
}
