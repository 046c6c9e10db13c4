package nn

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A layerPlace says where a layer's weights are among a Solver's entries.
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

// newPenalty applies the regularizer to the weights as one network, if each layer
// takes the outputs of the last. Otherwise it applies it to each on its own.
func (s *Solver) newPenalty(model []gorgonia.ValueGrad) (*splitPenalty, error) {
	layers, err := s.findLayers(model)
	if err != nil {
		return nil, err
	}
	span := len(layers)
	for k := 1; k < len(layers); k++ {
		if layers[k].inputs != layers[k-1].outputs {
			span = 1
		}
	}
	regularizer := s.Regularizer
	if regularizer == nil {
		regularizer = regularizers.L1{}
	}
	if _, gated := regularizer.(regularizers.Gated); gated {
		return nil, fmt.Errorf("the regularizer %q has gates, which only crease.Fit trains; to remove whole inputs, use regularizers.Group", regularizer.Name())
	}
	var total piecewise.Function
	for network := range slices.Chunk(layers, span) {
		penalty, err := penaltyOfLayers(regularizer, network, s.Lambda)
		if err != nil && span < len(layers) {
			return nil, fmt.Errorf("the weights are not one chain of matrices, so the solver penalises each as a linear model of its own: %w", err)
		} else if err != nil {
			return nil, err
		}
		total = append(total, penalty...)
	}
	return split(total, len(s.params))
}

func (s *Solver) findLayers(model []gorgonia.ValueGrad) ([]layerPlace, error) {
	var places, matrices, vectors []layerPlace
	offset := 0
	for k, learnable := range model {
		shape, size := learnable.Value().Shape(), s.sizes[k]
		place := layerPlace{offset: offset, inputs: size, outputs: 1}
		if len(shape) > 1 && s.Transposed {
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
	for n, node := range s.Weights {
		k := slices.Index(model, gorgonia.ValueGrad(node))
		if k < 0 || slices.Contains(listed, places[k]) {
			return nil, fmt.Errorf("entry %d of the solver's Weights is listed twice, or is not in the model given to Step", n)
		}
		listed = append(listed, places[k])
	}
	for _, layers := range [][]layerPlace{listed, matrices, vectors} {
		if len(layers) > 0 {
			return layers, nil
		}
	}
	return nil, errors.New("no learnable is a matrix or a vector; list those to penalise in the solver's Weights")
}

// penaltyOfLayers returns a network's penalty as a function of a Solver's entries.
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
	return renumbered(penalty, entries), err
}

// renumbered returns f with each component i replaced by numbers[i].
func renumbered(f piecewise.Function, numbers []int) piecewise.Function {
	f = slices.Clone(f)
	for n, block := range f {
		f[n].Index = make([]int, len(block.Index))
		for k, i := range block.Index {
			f[n].Index[k] = numbers[i]
		}
	}
	return f
}

// A penaltyPart is a term of a penalty that shares no entry with the others, and
// so can have a step size of its own.
type penaltyPart struct {
	piecewise.Proximable
	index  []int
	weight float64
}

// A weightRun stands for the parts that each charge one of some consecutive entries, by
// the same profile. A large network has millions, and they would cost more than its gradient.
type weightRun struct {
	piecewise.Profile
	first, end int
	weight     float64
}

// A splitPenalty is a Solver's, in parts.
type splitPenalty struct {
	parts []penaltyPart
	runs  []weightRun
	free  []int // the entries that are in neither
}

// add adds a block that shares no entry with any other.
func (p *splitPenalty) add(b piecewise.Block, prox piecewise.Proximable) {
	radial, ok := b.Selection.(piecewise.Radial)
	if !ok || len(b.Index) > 1 {
		p.parts = append(p.parts, penaltyPart{prox, b.Index, b.Weight})
		return
	}
	if len(p.runs) > 0 {
		last := &p.runs[len(p.runs)-1]
		// A user's profile may be of a type that == would panic on.
		if last.end == b.Index[0] && last.weight == b.Weight && reflect.DeepEqual(last.Profile, radial.Profile) {
			last.end++
			return
		}
	}
	p.runs = append(p.runs, weightRun{radial.Profile, b.Index[0], b.Index[0] + 1, b.Weight})
}

type proximalMap func(z []float64, step float64)

func (m proximalMap) Prox(z []float64, step float64) { m(z, step) }

func split(penalty piecewise.Function, entries int) (*splitPenalty, error) {
	p := new(splitPenalty)
	charged := make([]bool, entries)
	for _, block := range penalty {
		for _, i := range block.Index {
			charged[i] = true
		}
	}
	for i := range entries {
		if !charged[i] {
			p.free = append(p.free, i)
		}
	}
	position := make([]int, entries) // of an entry within its part
	for _, blocks := range overlapping(penalty, entries) {
		if only, ok := blocks[0].Selection.(piecewise.Proximable); ok && len(blocks) == 1 {
			p.add(blocks[0], only)
			continue
		}
		var index []int
		for _, block := range blocks {
			index = append(index, block.Index...)
		}
		slices.Sort(index)
		index = slices.Compact(index)
		for k, i := range index {
			position[i] = k
		}
		prox, err := piecewise.Proximal(renumbered(blocks, position))
		if err != nil {
			return nil, fmt.Errorf("the solver needs the regularizer's proximal map: %w", err)
		}
		p.parts = append(p.parts, penaltyPart{proximalMap(prox), index, 1})
	}
	return p, nil
}

// overlapping sorts blocks into the sets that are joined by shared entries.
func overlapping(penalty piecewise.Function, entries int) []piecewise.Function {
	parent := make([]int, entries)
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for _, block := range penalty {
		for _, i := range block.Index[1:] {
			parent[root(i)] = root(block.Index[0])
		}
	}
	sets := make([]piecewise.Function, entries)
	for _, block := range penalty {
		set := &sets[root(block.Index[0])]
		*set = append(*set, block)
	}
	return slices.DeleteFunc(sets, func(set piecewise.Function) bool { return set == nil })
}
