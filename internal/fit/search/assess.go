package search

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// assess scores the trained model and warns of what its user might miss.
func (r *run) assess(final *learner) (err error) {
	f, m := final.fold, r.out.Model
	var warnings []string
	if r.out.Trained, r.out.Tested, warnings, err = r.scoreModel(m, f); err != nil {
		return err
	}
	r.out.Train, r.out.Warnings = f.train, append(r.out.Warnings, warnings...)
	if f.remote != nil {
		r.out.Train = f.remote.sample.train
	}
	if m.CV == nil {
		if r.out.Baseline, err = r.measure(scoreConstant(f.encoding, f.null, f.train)); err != nil {
			return err
		}
	}
	r.warnOfModel(final)
	return nil
}

// scoreModel fills in a model's metrics on the training and the test rows.
func (r *run) scoreModel(m *Model, f *fold) (trained, tested *Scorecard, warnings []string, err error) {
	if m.Train, trained, err = r.scoreRows(f, m.Network); err != nil || r.Test == nil && f.held.Targets == nil {
		return trained, nil, nil, err
	}
	network, test := m.Network, f.held
	if r.Test != nil {
		var inputs []int
		network, inputs = m.Network.Prune()
		if test, warnings, err = r.testRows(f.encoding, append([]int{}, inputs...)); err != nil {
			return nil, nil, nil, err
		}
	}
	if tested, err = scoreNetwork(f.encoding, network, test); err != nil {
		return nil, nil, nil, err
	}
	if tested = tested.known(); len(tested.Targets) < len(test.Targets) {
		warnings = append(warnings, fmt.Sprintf("the test score covers %d of %d rows; the others have no target, or a class that training lacked", len(tested.Targets), len(test.Targets)))
	}
	metrics, err := r.measure(tested)
	if err != nil {
		return nil, nil, nil, fmt.Errorf("the test rows: %w", err)
	}
	m.Test = &metrics
	return trained, tested, warnings, nil
}

// scoreRows scores a network of all the encoded inputs on a fold's training rows.
func (r *run) scoreRows(f *fold, network *layers.Network) (losses.Metrics, *Scorecard, error) {
	card, err := f.score(network, f.train)
	if err != nil {
		return losses.Metrics{}, nil, err
	}
	metrics, err := r.measure(card)
	return metrics, card, err
}

// known returns the rows that have all their targets.
func (c *Scorecard) known() *Scorecard {
	return c.transformed(func(values []float64) (kept []float64) {
		for row, v := range values {
			lacks := func(targets []float64) bool { return math.IsNaN(targets[row]) }
			if !lacks(c.Targets) && !slices.ContainsFunc(c.MoreTargets, lacks) {
				kept = append(kept, v)
			}
		}
		return kept
	})
}

// testRows encodes the listed inputs of the test table.
func (r *run) testRows(e *datasets.Encoding, inputs []int) (_ nn.Data, warnings []string, _ error) {
	applied, err := r.applyToTest(e, inputs)
	if err == nil {
		err = applied.TargetErr
	}
	if err != nil {
		return nn.Data{}, nil, fmt.Errorf("the test table: %w", err)
	}
	for _, unseen := range applied.Unseen {
		warnings = append(warnings, "the test table: "+unseen.String())
	}
	for _, note := range applied.Notes {
		warnings = append(warnings, "the test table: "+note)
	}
	return nn.Data(applied.Matrix), warnings, nil
}

// warnOfModel says what the user of a trained model might otherwise miss.
func (r *run) warnOfModel(final *learner) {
	m := r.out.Model
	if !r.fewEnough(final.features()) {
		r.warnf("the run ended before it found a model within Options.MaxFeatures %d", r.MaxFeatures)
	}
	switch {
	case final.features() > 0:
	case r.MaxWeights > 0 && m.Epochs > 0 && r.Lambda != nil:
		r.warnf("no path from an input to the output was left within Options.MaxWeights %d, so the model predicts a constant; allow more weights or Options.Epochs, or use fewer layers", r.MaxWeights)
	case m.Lambda == 0:
	case r.Lambda != nil:
		r.warnf("λ = %g removes every input, so the model predicts a constant; use a smaller Options.Lambda, or let it be chosen", m.Lambda)
	case r.cut == optim.Running:
		r.warnf("no model was clearly better than a constant, so that is what this one predicts")
	}
	switch {
	case m.State.Status == optim.Converged || m.Epochs > 0 && m.State.Status != optim.Stalled || r.Search || !final.Network.Kinked():
	case slices.ContainsFunc(final.Network.Sites(), func(s *layers.Site) bool { return s.Kinked }):
		r.warnf("max pooling has kinks that the optimizer does not model, as ReLU does, so such a network seldom converges")
	default:
		r.warnf("ReLU has a kink that the optimizer does not model, so the run did not converge; softplus is its smooth form")
	}
	if r.Data.Task != datasets.Classification {
		return
	}
	if r.separates(final) {
		r.warnf("the training classes are perfectly separated and no penalty holds the weights back, so the loss has no minimum: " +
			"the weights are finite only because the run stopped, and the probabilities are overconfident; use the l1 or l2 penalty on every input")
	}
	classes := m.Encoding.Target.Levels
	rows := make([]int, len(classes))
	for _, class := range final.Data.Targets {
		rows[int(class)]++
	}
	if rarest := slices.Index(rows, slices.Min(rows)); rows[rarest] < 2 {
		r.warnf("class %q has fewer than two training rows, too few to learn or to validate", classes[rarest])
	}
}

// separates reports whether the model classifies every training row rightly and
// some layer could grow, and so lower the cross-entropy for ever, at no cost.
func (r *run) separates(final *learner) bool {
	if r.out.Model.Train.Accuracy < 1 || losses.TraitsOf(r.loss).Uncalibrated {
		return false
	}
	job, err := final.job(r.out.Model.Lambda)
	if err != nil {
		return false
	}
	for _, layer := range final.Network.Weighted() {
		grown := final.Network.Clone()
		weights, _ := layer.Split(grown.Params)
		if floats.Scale(2, weights); job.Penalty.Value(grown.Params) == job.Penalty.Value(final.Network.Params) {
			return true
		}
	}
	return false
}
