package crease

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// The format is described in docs/model-format.md. A change that would make an
// older reader predict wrongly needs a new version, and samples in testdata.
const (
	fileFormat  = "crease-model"
	fileVersion = 1
)

// A fileHeader is what every version of the file has.
type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type modelFile struct {
	fileHeader
	Training *Training          `json:"training"`
	Loss     losses.Spec        `json:"loss"`
	Encoding *datasets.Encoding `json:"encoding"`
	Network  storedNetwork      `json:"network"`
}

func (m *Model) file() (modelFile, error) {
	if m.empty() {
		return modelFile{}, errEmptyModel
	}
	return modelFile{fileHeader{fileFormat, fileVersion}, &m.Training, losses.SpecOf(m.loss), m.encoding, storeNetwork(m.network)}, nil
}

// model checks that the parts of a file are whole and fit each other.
func (f modelFile) model() (*Model, error) {
	if f.Training == nil {
		return nil, errors.New("it has no record of its training")
	}
	if err := f.Encoding.Validate(); err != nil {
		return nil, err
	}
	task := losses.Task{Classes: len(f.Encoding.Target.Levels)}
	network, err := f.Network.restore(len(f.Encoding.Inputs), task.Outputs())
	if err != nil {
		return nil, err
	}
	loss, err := restoreLoss(f.Loss, task)
	if err != nil {
		return nil, err
	}
	m := newModel(f.Encoding, network, loss)
	m.Training = *f.Training
	return m, m.pruned.Validate()
}

type storedNetwork struct {
	Activation *nn.Activation `json:"activation"`
	Layers     []storedLayer  `json:"layers"`
}

type storedLayer struct {
	Weights []numbers `json:"weights"` // a row for each input
	Biases  numbers   `json:"biases"`
}

// numbers refuses the null that JavaScript writes for NaN, which would be read as 0.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	if bytes.Contains(data, []byte("null")) {
		return errors.New("a weight or a bias is null")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

func storeNetwork(network *nn.Network) storedNetwork {
	stored := storedNetwork{Activation: &network.Activation}
	for l := range network.Layers() {
		weights, biases := network.Layer(l)
		stored.Layers = append(stored.Layers, storedLayer{slices.Collect(slices.Chunk(numbers(weights), len(biases))), biases})
	}
	return stored
}

func (s storedNetwork) restore(inputs, outputs int) (*nn.Network, error) {
	if s.Activation == nil || len(s.Layers) == 0 {
		return nil, errors.New("the network lacks its activation or its layers")
	}
	network := &nn.Network{Widths: []int{inputs}, Activation: *s.Activation}
	for l, layer := range s.Layers {
		if len(layer.Weights) != network.Widths[l] {
			return nil, fmt.Errorf("layer %d has %s of weights for %s", l+1, cell.Count(len(layer.Weights), "row"), cell.Count(network.Widths[l], "input"))
		}
		for i, row := range layer.Weights {
			if len(row) != len(layer.Biases) {
				return nil, fmt.Errorf("row %d of layer %d has %s for %s", i+1, l+1, cell.Count(len(row), "weight"), cell.Count(len(layer.Biases), "unit"))
			}
			network.Params = append(network.Params, row...)
		}
		network.Params = append(network.Params, layer.Biases...)
		network.Widths = append(network.Widths, len(layer.Biases))
	}
	if has := network.Widths[len(s.Layers)]; has != outputs {
		return nil, fmt.Errorf("the network has %s, but its target needs %d", cell.Count(has, "output"), outputs)
	}
	return network, network.Validate()
}

// restoreLoss checks that a stored loss is whole and suits the target.
func restoreLoss(spec losses.Spec, task losses.Task) (losses.Loss, error) {
	loss, err := spec.Loss()
	if err == nil {
		if _, err := losses.For(loss, task); err != nil {
			return nil, err
		}
	}
	if err != nil || !reflect.DeepEqual(losses.SpecOf(loss), spec) {
		return nil, fmt.Errorf("the loss %s is unknown, or lacks its parameter", cell.Quote(spec.Name))
	}
	return loss, losses.Check(loss, task.Outputs(), losses.Truth{})
}
