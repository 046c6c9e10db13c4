package crease

import (
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A Model is a trained network with the encoding of its inputs. It is safe for
// concurrent use. [Fit], [Load] and [NewModel] make one; the zero Model's methods return
// errors or nothing.
type Model struct {
	// Training records how the model was made. Predictions do not depend on it.
	Training Training

	core *trained.Model
	// These are the core's.
	encoding *datasets.Encoding
	inputs   []int // the encoded inputs that the predictions depend on; never nil
}

// Training is the record of how a model was made.
type Training struct {
	Regularizer string   `json:"regularizer"`
	Lambda      float64  `json:"lambda"`
	Keep        []string `json:"keep,omitempty"`
	// Increasing and Decreasing list the columns whose effect was held monotone.
	Increasing []string `json:"increasing,omitempty"`
	Decreasing []string `json:"decreasing,omitempty"`
	Optimizer  string   `json:"optimizer"`
	Seed       uint64   `json:"seed"`
	Rows       int      `json:"rows"`
	// Folds is the number of folds behind CV: 1 for a validation split, and 0 if
	// λ was given.
	Folds int `json:"folds,omitempty"`
	// Steps is the most steps that a numeric column was given. Above 0, the first
	// layer holds them, and is fixed.
	Steps int `json:"steps,omitempty"`
	// Networks, if above 1, is how many were averaged into this one.
	Networks int `json:"networks,omitempty"`
	// Epochs is how many passes on minibatches came before the Optimizer, in the last fit.
	Epochs int `json:"epochs,omitempty"`
	// MaxWeights, unless 0, is the limit that Nonzero was held to. The Status then holds for
	// the weights that are not zero, and may not for the others.
	MaxWeights int `json:"max_weights,omitempty"`

	// Status is Converged only if Stationarity is within Tolerance.
	Status       optim.Status `json:"status"`
	Objective    float64      `json:"objective"`
	Stationarity float64      `json:"stationarity"`
	Tolerance    float64      `json:"tolerance"`
	Evaluations  int          `json:"evaluations"`
	// StoppedEarly says that validation stopped the fit before it converged.
	StoppedEarly bool `json:"stopped_early,omitempty"`
	// Weights counts the penalised weights, and Nonzero those that are not exactly 0.
	Weights int `json:"weights"`
	Nonzero int `json:"nonzero"`

	// CV and Test are nil where there were no such rows.
	Train Metrics  `json:"train"`
	CV    *Metrics `json:"cv,omitempty"`
	Test  *Metrics `json:"test,omitempty"`
}

// Metrics score predictions, in the target's own units and with the rows'
// weights. A score that does not apply is NaN, and is left out of JSON.
type Metrics = losses.Metrics

func modelOf(core *trained.Model) *Model {
	_, inputs := core.Pruned()
	return &Model{core: core, encoding: (*datasets.Encoding)(core.Encoding()), inputs: inputs}
}

// trained returns the core, or nil for an empty model, on which its methods fail politely.
func (m *Model) trained() *trained.Model {
	if m == nil {
		return nil
	}
	return m.core
}

// empty reports whether the model came from neither Fit nor a file.
func (m *Model) empty() bool { return m.trained().Empty() }

// setResiduals stores a regression's errors on held-out rows, for its intervals.
func (m *Model) setResiduals(heldOut trained.Scorecard) { m.core = m.core.WithResiduals(heldOut) }

// Encoding returns the way from a table to the network's inputs, and from its
// outputs to the target. It must not be modified.
func (m *Model) Encoding() *datasets.Encoding { return m.encoding }

// Loss returns the loss that the model was trained on, in the target's own units.
// A custom loss that was read from a file is a [losses.Absent].
func (m *Model) Loss() nn.Loss {
	if m.empty() {
		return nil
	}
	return m.core.Loss()
}

// Stack returns a copy of the network in the shape that was trained. Its Prune gives
// the smaller one that makes the predictions.
func (m *Model) Stack() *nn.Stack {
	if m.empty() {
		return nil
	}
	return (*nn.Stack)(m.core.Network().Clone())
}

// Network is [Model.Stack] as dense layers alone: steps are a first layer of mostly
// zeros, and the networks of an average lie side by side. It is nil for a network that
// has no such form, as one with convolutions does not.
func (m *Model) Network() *nn.Network {
	if m.empty() {
		return nil
	}
	network := m.core.Network()
	plain := &nn.Network{Widths: network.Widths(), Activation: m.Activation(), Params: network.Plain()}
	if plain.Params == nil {
		return nil
	}
	if plain.Layers() > 1 {
		plain.Activation = network.HiddenActivation(nn.Identity)
	}
	return plain
}

// Activation returns that of the network's hidden units or, if they differ, of the first.
func (m *Model) Activation() (activation nn.Activation) {
	if !m.empty() {
		activation = m.core.Activation()
	}
	return activation
}

// Widths lists the number of inputs, of units or filters in each hidden layer and of
// outputs: as they were trained, and without those that change no prediction.
func (m *Model) Widths() (whole, pruned []int) {
	if m.empty() {
		return nil, nil
	}
	left, _ := m.core.Pruned()
	return m.core.Network().Widths(), left.Widths()
}

// Features returns the names of the columns that the model was trained on.
func (m *Model) Features() []string { return m.trained().Features() }

// Selected returns the names of the features that the predictions depend on.
func (m *Model) Selected() []string { return m.trained().Selected() }

// Classes returns a classifier's classes, in the order of its probabilities.
// It returns nil for a regression.
func (m *Model) Classes() []string { return m.trained().Classes() }

// Coefficients returns a linear model's intercept and its coefficient for each
// of the Encoding's inputs, in the data's own units. For two classes they give
// the log-odds of the second, and under a log link the prediction's logarithm.
// It reports false for a model with hidden layers or several outputs.
func (m *Model) Coefficients() (intercept float64, coefficients []float64, ok bool) {
	intercepts, all, ok := m.AllCoefficients()
	if len(all) != 1 {
		return 0, nil, false
	}
	return intercepts[0], all[0], ok
}

// AllCoefficients is [Model.Coefficients] for each output: each of several
// targets, or the logit of each of more than two classes.
func (m *Model) AllCoefficients() (intercepts []float64, coefficients [][]float64, ok bool) {
	if m.empty() || !m.core.Network().Linear() {
		return nil, nil, false
	}
	network, targets := m.core.Network(), m.core.Encoding().Targets()
	weights, biases := network.Exit().Split(network.Params)
	for k, bias := range biases {
		center, scale := 0.0, 1.0
		if m.encoding.Target.Task != datasets.Classification {
			center, scale = targets[k].Center, targets[k].Scale
		}
		intercept, row := center+scale*bias, make([]float64, network.Inputs())
		for i, input := range m.encoding.Inputs {
			row[i] = scale * weights[i*len(biases)+k] / input.Scale
			intercept -= row[i] * input.Center
		}
		intercepts, coefficients = append(intercepts, intercept), append(coefficients, row)
	}
	return intercepts, coefficients, true
}
