package crease

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

func (f *fitter) warn(sentence string) { f.result.Warnings = append(f.result.Warnings, sentence) }

// warnOfModel says what the user of a trained model might otherwise miss.
func (f *fitter) warnOfModel(model *Model, whole *learner) {
	t := model.Training
	switch {
	case len(model.inputs) > 0 || t.Lambda == 0:
	case f.Lambda != nil:
		f.warn(fmt.Sprintf("λ = %g removes every input, so the model predicts a constant; use a smaller --lambda, or auto", t.Lambda))
	default:
		f.warn("no model on the path was clearly better than a constant, so that is what this one predicts")
	}
	if t.Status != optim.Converged && f.Activation == nn.ReLU && len(f.Hidden) > 0 {
		f.warn("ReLU has a kink that the optimizer does not model, so the run did not converge; softplus is its smooth form")
	}
	if f.data.Task != datasets.Classification {
		return
	}
	if f.separates(model) {
		f.warn("the training classes are perfectly separated and no penalty holds the weights back, so the loss has no minimum: " +
			"the weights are finite only because the run stopped, and the probabilities are overconfident; use --reg l1 or l2 on every input")
	}
	rows := make([]int, len(model.encoding.Target.Levels))
	for _, class := range whole.train.Targets {
		rows[int(class)]++
	}
	if rarest := slices.Index(rows, slices.Min(rows)); rows[rarest] < 2 {
		f.warn(fmt.Sprintf("class %q has fewer than two training rows, too few to learn or to validate", model.encoding.Target.Levels[rarest]))
	}
}

// separates reports whether the model classifies every training row rightly and
// some layer could grow, and so lower the cross-entropy for ever, at no cost.
func (f *fitter) separates(model *Model) bool {
	penalty, err := f.Regularizer.Penalty(f.layout, model.Training.Lambda)
	if err != nil || model.Training.Train.Accuracy < 1 || losses.TraitsOf(f.Loss).Uncalibrated {
		return false
	}
	network := model.Network()
	for l := range network.Layers() {
		grown := network.Clone()
		weights, _ := grown.Layer(l)
		if floats.Scale(2, weights); penalty.Value(grown.Params) == penalty.Value(network.Params) {
			return true
		}
	}
	return false
}
