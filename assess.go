package crease

import (
	"fmt"
)

// assess scores the trained model and warns of what its user might miss.
func (f *fitter) assess(whole *learner) error {
	model := f.result.Model
	outcomes, warnings, err := f.score(model, whole)
	if err != nil {
		return err
	}
	f.result.Warnings = append(f.result.Warnings, warnings...)
	f.result.sample = newRowSample(model, whole.train)
	if outcomes.Rows == "test" || f.result.Outcomes.Rows == "" {
		f.result.Outcomes = outcomes
	}
	t := model.Training
	if t.CV == nil {
		if f.result.Baseline, _, err = measure(f.nullModel(whole).scorecardOfAll(whole.train)); err != nil {
			return err
		}
	}
	f.warnOfModel(model, whole)
	return nil
}

// score fills in the model's metrics on the training and test rows, and returns
// the outcomes on the latter if there are any.
func (f *fitter) score(model *Model, whole *learner) (outcomes Outcomes, warnings []string, err error) {
	metrics, card, err := measure(model.scorecardOfAll(whole.train))
	if model.Training.Train = metrics; err != nil || f.Test == nil && whole.held == nil {
		return card.outcomes("train"), nil, err
	}
	if card, warnings, err = f.testRows(model, whole); err != nil {
		return outcomes, nil, err
	}
	if metrics, err = card.metrics(); err != nil {
		return outcomes, nil, fmt.Errorf("the test rows: %w", err)
	}
	model.Training.Test = &metrics
	return card.outcomes("test"), warnings, nil
}

func (f *fitter) testRows(model *Model, whole *learner) (card scorecard, warnings []string, err error) {
	if f.Test == nil {
		card, err = model.scorecardOfAll(whole.held)
		return card, nil, err
	}
	applied, err := model.encoding.Apply(f.Test, model.inputs)
	if err == nil {
		err = applied.TargetErr
	}
	if err != nil {
		return card, nil, fmt.Errorf("the test table: %w", err)
	}
	for _, unseen := range applied.Unseen {
		warnings = append(warnings, "the test table: "+unseen.String())
	}
	for _, note := range applied.Notes {
		warnings = append(warnings, "the test table: "+note)
	}
	if card, err = model.scorecard(&applied.Matrix); len(card.targets) < f.Test.Len() {
		warnings = append(warnings, fmt.Sprintf("the test score covers %d of %d rows; the others have no target, or a class that training lacked", len(card.targets), f.Test.Len()))
	}
	return card, warnings, err
}

// measure adds its metrics to a scorecard that was made without error.
func measure(card scorecard, err error) (Metrics, scorecard, error) {
	if err != nil {
		return Metrics{}, card, err
	}
	metrics, err := card.metrics()
	return metrics, card, err
}

func (c scorecard) outcomes(rows string) Outcomes {
	if len(c.outputs) == 0 {
		return Outcomes{}
	}
	return Outcomes{Rows: rows, Actual: c.targets, Predicted: c.predicted()}
}
