package trained

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

type storedNetwork struct {
	Activation string        `json:"activation"`
	Layers     []storedLayer `json:"layers"`
}

// A storedLayer has either Weights or Nonzeros.
type storedLayer struct {
	Weights  []numbers `json:"weights,omitempty"` // a row for each input
	Nonzeros *nonzeros `json:"nonzeros,omitempty"`
	Biases   numbers   `json:"biases"`
}

// nonzeros lists weights by rising input, and then by rising unit.
type nonzeros struct {
	Inputs  numbers `json:"inputs"`
	Units   numbers `json:"units"`
	Weights numbers `json:"weights"`
}

func storeNetwork(network Network, version int) storedNetwork {
	stored := storedNetwork{Activation: network.Activation}
	for _, layer := range network.Layers {
		s := storedLayer{Biases: layer.Biases}
		// A listed weight's two indices take about as much room as three zeros.
		if version > 1 && 4*len(layer.Weights) < layer.Inputs()*len(layer.Biases) {
			s.Nonzeros = &nonzeros{numbers{}, numbers{}, append(numbers{}, layer.Weights...)}
			for i := range layer.Inputs() {
				units, _ := layer.From(i)
				for _, unit := range units {
					s.Nonzeros.Inputs, s.Nonzeros.Units = append(s.Nonzeros.Inputs, float64(i)), append(s.Nonzeros.Units, float64(unit))
				}
			}
		} else {
			s.Weights = slices.Collect(slices.Chunk(numbers(layer.AllWeights()), len(layer.Biases)))
		}
		stored.Layers = append(stored.Layers, s)
	}
	return stored
}

func (s storedNetwork) restore(inputs, outputs int) (Network, error) {
	network := Network{Activation: strings.ToLower(s.Activation)}
	if s.Activation == "" || len(s.Layers) == 0 {
		return network, errors.New("the network lacks its activation or its layers")
	}
	for l, stored := range s.Layers {
		restore := stored.restoreRows
		if stored.Nonzeros != nil {
			restore = stored.restoreNonzeros
		}
		layer, err := restore(l+1, inputs)
		if err != nil {
			return network, err
		}
		network.Layers, inputs = append(network.Layers, layer), len(layer.Biases)
	}
	if inputs != outputs {
		return network, fmt.Errorf("the network has %s, but its target needs %d", cell.Count(inputs, "output"), outputs)
	}
	return network, network.validate()
}

func (s storedLayer) restoreRows(number, inputs int) (Layer, error) {
	layer := newLayer(s.Biases)
	if len(s.Weights) != inputs {
		return layer, fmt.Errorf("layer %d has %s of weights for %s", number, cell.Count(len(s.Weights), "row"), cell.Count(inputs, "input"))
	}
	for i, row := range s.Weights {
		if len(row) != len(s.Biases) {
			return layer, fmt.Errorf("row %d of layer %d has %s for %s", i+1, number, cell.Count(len(row), "weight"), cell.Count(len(s.Biases), "unit"))
		}
		layer.addInput(row)
	}
	return layer, nil
}

func (s storedLayer) restoreNonzeros(number, inputs int) (Layer, error) {
	layer, listed := newLayer(s.Biases), s.Nonzeros
	if s.Weights != nil || listed.Weights == nil || len(listed.Inputs) != len(listed.Weights) || len(listed.Units) != len(listed.Weights) {
		return layer, fmt.Errorf("layer %d must have either rows of weights, or an input and a unit for each nonzero weight", number)
	}
	k := 0
	for i := range inputs {
		for before := -1.0; k < len(listed.Weights) && listed.Inputs[k] == float64(i); k++ {
			unit := listed.Units[k]
			if unit <= before || unit >= float64(len(s.Biases)) || unit != math.Trunc(unit) {
				break
			}
			layer.add(int(unit), listed.Weights[k])
			before = unit
		}
		layer.endInput()
	}
	if k < len(listed.Weights) {
		return layer, fmt.Errorf("nonzero weight %d of layer %d is out of range or out of order", k+1, number)
	}
	return layer, nil
}
