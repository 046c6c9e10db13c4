package nn

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A layerPlace says where a layer's weights are among the learnables' entries.
type layerPlace struct {
	offset, inputs, outputs int
	transposed              bool
}

func (p layerPlace) index(input, output int) int {
	if p.transposed {
		return p.offset + output*p.inputs + input
	}
	return p.offset + input*p.outputs + output
}

// learnables are those of a user's graph, with what the user has said of its weights.
// Their entries count one learnable after another.
type learnables struct {
	model      []gorgonia.ValueGrad
	weights    gorgonia.Nodes
	transposed bool
}

// penalty applies the regularizer to the weights as one network, if each layer
// takes the outputs of the last. Otherwise it applies it to each on its own.
func (l learnables) penalty(regularizer regularizers.Regularizer, lambda float64) (piecewise.Function, error) {
	layers, err := l.findLayers()
	if err != nil {
		return nil, err
	}
	span := len(layers)
	for k := 1; k < len(layers); k++ {
		if layers[k].inputs != layers[k-1].outputs {
			span = 1
		}
	}
	if regularizer == nil {
		regularizer = regularizers.L1{}
	}
	if _, gated := regularizer.(regularizers.Gated); gated {
		return nil, fmt.Errorf("the regularizer %q has gates, which only crease.Fit trains; to remove whole inputs, use regularizers.Group", regularizer.Name())
	}
	var total piecewise.Function
	for network := range slices.Chunk(layers, span) {
		penalty, err := penaltyOfLayers(regularizer, network, lambda)
		if err != nil && span < len(layers) {
			return nil, fmt.Errorf("the weights are not one chain of matrices, so each is penalised as a linear model of its own: %w", err)
		} else if err != nil {
			return nil, err
		}
		total = append(total, penalty...)
	}
	return total, nil
}

func (l learnables) findLayers() ([]layerPlace, error) {
	var places, matrices, vectors []layerPlace
	offset := 0
	for _, learnable := range l.model {
		shape := learnable.Value().Shape()
		size := max(shape.TotalSize(), 1)
		place := layerPlace{offset: offset, inputs: size, outputs: 1}
		if len(shape) > 1 && l.transposed {
			place = layerPlace{offset, size / shape[0], shape[0], true}
		} else if len(shape) > 1 {
			place = layerPlace{offset, shape[0], size / shape[0], false}
		}
		// One filter has a single row, as a bias does, but a window too.
		if filter := len(shape) == 4 && shape[2] > 1 && shape[2] == shape[3]; filter || len(shape) > 1 && place.inputs > 1 {
			matrices = append(matrices, place)
		} else if size > 1 {
			vectors = append(vectors, layerPlace{offset: offset, inputs: size, outputs: 1})
		}
		places, offset = append(places, place), offset+size
	}
	var listed []layerPlace
	for n, node := range l.weights {
		k := slices.Index(l.model, gorgonia.ValueGrad(node))
		if k < 0 || slices.Contains(listed, places[k]) {
			return nil, fmt.Errorf("entry %d of the Weights is listed twice, or is not in the model", n)
		}
		listed = append(listed, places[k])
	}
	for _, layers := range [][]layerPlace{listed, matrices, vectors} {
		if len(layers) > 0 {
			return layers, nil
		}
	}
	return nil, errors.New("no learnable is a matrix or a vector; list those to penalise as the Weights")
}

// penaltyOfLayers returns a network's penalty as a function of the learnables' entries.
func penaltyOfLayers(r regularizers.Regularizer, layers []layerPlace, lambda float64) (piecewise.Function, error) {
	layout := regularizers.Layout{Widths: []int{layers[0].inputs}}
	for _, layer := range layers {
		layout.Widths = append(layout.Widths, layer.outputs)
	}
	// The layout has room for biases, whose factor of 0 keeps any penalty off them.
	layout.Factors = make([]float64, layout.Size())
	entries := make([]int, layout.Size())
	for l, layer := range layers {
		for i := range layer.inputs {
			for j := range layer.outputs {
				k := layout.Index(l, i, j)
				layout.Factors[k], entries[k] = 1, layer.index(i, j)
			}
		}
	}
	penalty, err := regularizers.Build(r, layout, lambda)
	return minibatch.Renumbered(penalty, func(k int) int { return entries[k] }), err
}
