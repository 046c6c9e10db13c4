package crease

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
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
	Loss     storedLoss         `json:"loss"`
	Encoding *datasets.Encoding `json:"encoding"`
	Network  storedNetwork      `json:"network"`
}

func (m *Model) file() (modelFile, error) {
	if m.empty() {
		return modelFile{}, errEmptyModel
	}
	loss, err := storeLoss(m.loss)
	return modelFile{fileHeader{fileFormat, fileVersion}, &m.Training, loss, m.encoding, storeNetwork(m.network)}, err
}

// model checks that the parts of a file are whole and fit each other.
func (f modelFile) model() (*Model, error) {
	if f.Training == nil {
		return nil, errors.New("it has no record of its training")
	}
	if err := f.Encoding.Validate(); err != nil {
		return nil, err
	}
	outputs := 1
	if classes := len(f.Encoding.Target.Levels); classes > 2 {
		outputs = classes
	}
	network, err := f.Network.restore(len(f.Encoding.Inputs), outputs)
	if err != nil {
		return nil, err
	}
	loss, err := f.Loss.restore(f.Encoding.Target.Task, outputs)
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

// A storedLoss has the one parameter that its name calls for, if any.
type storedLoss struct {
	Name  string   `json:"name"`
	Delta *float64 `json:"delta,omitempty"`
	Level *float64 `json:"level,omitempty"`
	Floor *float64 `json:"floor,omitempty"`
}

var plainLosses = []nn.Loss{nn.Squared{}, nn.Absolute{}, nn.Logistic{}, nn.Softmax{}, nn.Hinge{}}

func storeLoss(loss nn.Loss) (storedLoss, error) {
	stored := storedLoss{Name: loss.Name()}
	switch l := loss.(type) {
	case nn.Huber:
		stored.Delta = &l.Delta
	case nn.Quantile:
		stored.Level = &l.Level
	case nn.Censored:
		stored.Floor = &l.Floor
	default:
		if !slices.Contains(plainLosses, loss) {
			return stored, fmt.Errorf("the model file has no form for the %s loss", loss.Name())
		}
	}
	return stored, nil
}

func (s storedLoss) restore(task datasets.Task, outputs int) (nn.Loss, error) {
	known := slices.Clone(plainLosses)
	if s.Delta != nil {
		known = append(known, nn.Huber{Delta: *s.Delta})
	}
	if s.Level != nil {
		known = append(known, nn.Quantile{Level: *s.Level})
	}
	if s.Floor != nil {
		known = append(known, nn.Censored{Floor: *s.Floor})
	}
	index := slices.IndexFunc(known, func(loss nn.Loss) bool { return loss.Name() == s.Name })
	if index < 0 {
		return nil, fmt.Errorf("the loss %s is unknown, or lacks its parameter", cell.Quote(s.Name))
	}
	loss := known[index]
	forClasses := slices.Contains([]nn.Loss{nn.Logistic{}, nn.Softmax{}, nn.Hinge{}}, loss)
	if forClasses != (task == datasets.Classification) {
		return nil, fmt.Errorf("the %s loss does not suit %s", s.Name, task)
	}
	// Scoring one row checks the loss's parameter and the number of outputs.
	_, err := nn.MeanLoss(loss, slices.Repeat([][]float64{{0}}, outputs), []float64{0}, nil)
	return loss, err
}
