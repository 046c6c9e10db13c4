package trained

import (
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// prune returns the network without the inputs and units that cannot change its
// outputs, ready to predict, and the indices of the inputs that it keeps. If no
// input reaches an output, the result is a linear model of no inputs.
func (n Network) prune() (Network, []int) {
	biases, varies := n.foldConstantUnits()
	last := len(n.Layers)
	// kept[l] lists the inputs of layer l from which a weight leads to an output.
	kept := make([][]int, last+1)
	for k := range biases[last-1] {
		kept[last] = append(kept[last], k)
	}
	pruned := Network{n.Activation, make([]Layer, last)}
	for l := last - 1; l >= 0; l-- {
		places, layer := make([]int, len(biases[l])), newLayer(nil) // Places count from 1.
		for place, unit := range kept[l+1] {
			places[unit], layer.Biases = place+1, append(layer.Biases, biases[l][unit])
		}
		kept[l] = []int{}
		for i := range n.Layers[l].Inputs() {
			before := len(layer.Weights)
			units, weights := n.Layers[l].From(i)
			for k, unit := range units {
				if places[unit] > 0 && (l == 0 || varies[l-1][i]) {
					layer.add(places[unit]-1, weights[k])
				}
			}
			if len(layer.Weights) > before {
				layer.endInput()
				kept[l] = append(kept[l], i)
			}
		}
		layer.chooseStorage()
		pruned.Layers[l] = layer
	}
	if len(kept[0]) == 0 {
		pruned.Layers = []Layer{newLayer(biases[last-1])}
	}
	return pruned, kept[0]
}

// foldConstantUnits finds, for each layer, the units that vary with the inputs,
// and the biases with what the constant units of the layer before add to them.
func (n Network) foldConstantUnits() (biases [][]float64, varies [][]bool) {
	var values []float64 // of the previous layer's units, where they are constant
	for l, layer := range n.Layers {
		folded, fed := slices.Clone(layer.Biases), make([]bool, len(layer.Biases))
		for i := range layer.Inputs() {
			units, weights := layer.From(i)
			for k, unit := range units {
				if l == 0 || varies[l-1][i] {
					fed[unit] = true
				} else {
					folded[unit] += values[i] * weights[k]
				}
			}
		}
		values = make([]float64, kernel.Pad(len(folded)))
		copy(values, folded)
		n.activation()(values, values)
		biases, varies = append(biases, folded), append(varies, fed)
	}
	return biases, varies
}

// chooseStorage adds the dense form of a layer that has enough weights for it.
func (l *Layer) chooseStorage() {
	// A vector kernel takes about this many weights in the time that a list takes one.
	const speedUp = 8
	cols := kernel.Pad(len(l.Biases))
	if len(l.Weights) == 0 || l.Inputs()*cols > speedUp*len(l.Weights) {
		return
	}
	l.dense.Resize(l.Inputs(), cols)
	l.scatter(l.dense.Data, cols)
}
