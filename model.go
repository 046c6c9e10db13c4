package crease

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A Model is a trained network with the encoding of its inputs. It is safe for
// concurrent use. [Fit] and [Load] make one; the zero Model's methods return
// errors or nothing.
type Model struct {
	// Training records how the model was made. Predictions do not depend on it.
	Training Training

	encoding *datasets.Encoding
	loss     nn.Loss     // in the target's own units
	network  *nn.Network // whole, so that training can go on from it
	pruned   *nn.Network
	inputs   []int // the encoded inputs that pruned takes; never nil
	rows     *lazyRowEncoder
}

// Training is the record of how a model was made.
type Training struct {
	Regularizer string   `json:"regularizer"`
	Lambda      float64  `json:"lambda"`
	Keep        []string `json:"keep,omitempty"`
	Optimizer   string   `json:"optimizer"`
	Seed        uint64   `json:"seed"`
	Rows        int      `json:"rows"`
	// Folds is the number of folds behind CV: 1 for a validation split, and 0 if
	// λ was given.
	Folds int `json:"folds,omitempty"`

	// Status is Converged only if Stationarity is within Tolerance.
	Status       optim.Status `json:"status"`
	Objective    float64      `json:"objective"`
	Stationarity float64      `json:"stationarity"`
	Tolerance    float64      `json:"tolerance"`
	Evaluations  int          `json:"evaluations"`
	// Weights counts the penalised weights, and Nonzero those that are not exactly 0.
	Weights int `json:"weights"`
	Nonzero int `json:"nonzero"`

	// CV and Test are nil where there were no such rows.
	Train Metrics  `json:"train"`
	CV    *Metrics `json:"cv,omitempty"`
	Test  *Metrics `json:"test,omitempty"`
}

func newModel(encoding *datasets.Encoding, network *nn.Network, loss nn.Loss) *Model {
	m := &Model{encoding: encoding, loss: loss, network: network.Clone(), rows: new(lazyRowEncoder)}
	pruned, inputs := network.Prune()
	m.pruned, m.inputs = pruned, append([]int{}, inputs...)
	return m
}

var errEmptyModel = errors.New("the model is empty; get one from Fit or Load")

// empty reports whether the model came from neither Fit nor a file.
func (m *Model) empty() bool { return m == nil || m.network == nil }

// Encoding returns the way from a table to the network's inputs, and from its
// outputs to the target. It must not be modified.
func (m *Model) Encoding() *datasets.Encoding { return m.encoding }

// Loss returns the loss that the model was trained on, in the target's own units.
func (m *Model) Loss() nn.Loss { return m.loss }

// Network returns a copy of the network in the shape that was trained. Its
// Prune gives the smaller one that makes the predictions.
func (m *Model) Network() *nn.Network {
	if m.empty() {
		return nil
	}
	return m.network.Clone()
}

// Features returns the names of the columns that the model was trained on.
func (m *Model) Features() []string {
	if m.empty() {
		return nil
	}
	names := make([]string, len(m.encoding.Features))
	for k, feature := range m.encoding.Features {
		names[k] = feature.Name
	}
	return names
}

// Selected returns the names of the columns that the predictions depend on.
func (m *Model) Selected() []string {
	names := make([]string, len(m.inputs))
	for k, input := range m.inputs {
		names[k] = m.encoding.Inputs[input].Column
	}
	return slices.Compact(names)
}

// Classes returns a classifier's classes, in the order of its probabilities.
// It returns nil for a regression.
func (m *Model) Classes() []string {
	if m.empty() {
		return nil
	}
	return slices.Clone(m.encoding.Target.Levels)
}

// Coefficients returns a linear model's intercept and its coefficient for each
// of the Encoding's inputs, in the data's own units; for two classes they give
// the log-odds of the second. It reports false for a model with hidden layers or
// several outputs.
func (m *Model) Coefficients() (intercept float64, coefficients []float64, ok bool) {
	if m.empty() || m.network.Layers() != 1 || m.network.Widths[1] != 1 {
		return 0, nil, false
	}
	weights, biases := m.network.Layer(0)
	center, scale := targetUnits(m.encoding)
	intercept, coefficients = center+scale*biases[0], make([]float64, len(weights))
	for k, input := range m.encoding.Inputs {
		coefficients[k] = scale * weights[k] / input.Scale
		intercept -= coefficients[k] * input.Center
	}
	return intercept, coefficients, true
}

// outputs returns a column for each of the network's outputs, given the columns
// of m.inputs: in the target's own units, but before the loss's link.
func (m *Model) outputs(inputs [][]float64, rows int) ([][]float64, error) {
	outputs, err := m.pruned.Predict(inputs, rows)
	if err != nil || m.encoding.Target.Task == datasets.Classification {
		return outputs, err
	}
	toTargetUnits(outputs[0], m.encoding)
	return outputs, nil
}

// targetUnits returns what an encoded target is scaled by and then shifted by.
func targetUnits(e *datasets.Encoding) (center, scale float64) {
	if e.Target.Task == datasets.Classification {
		return 0, 1
	}
	return e.Target.Center, e.Target.Scale
}

func toTargetUnits(values []float64, e *datasets.Encoding) {
	center, scale := targetUnits(e)
	floats.Scale(scale, values)
	floats.AddConst(center, values)
}
