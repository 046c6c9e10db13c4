package crease

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/inference"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/nn"
)

// Predict predicts every row of a table. It finds the columns by name in any
// order, needs only those in [Model.Selected] and any exposure, and ignores the
// rest. A missing cell or an unseen category counts as the training mean, with a
// warning. If the table has the target, the predictions are scored.
//
// Read a file with the model's Encoding as ReadOptions.For.
func (m *Model) Predict(table *datasets.Table) (*Predictions, error) {
	if m.empty() {
		return nil, trained.ErrEmpty
	}
	applied, err := m.encoding.ApplySparse(table, m.inputs)
	if err != nil {
		return nil, err
	}
	outputs := m.core.Outputs(inputsOf(&applied.Matrix, table.Len()))
	found := findings{model: m.core}
	found.remarks = trained.Remarks{Doubts: encoding.Doubts{Unseen: applied.Unseen, Outside: applied.Outside}, Notes: applied.Notes}
	for _, missing := range applied.MissingByColumn {
		found.remarks.Missing = append(found.remarks.Missing, trained.Missing(missing))
	}
	var score *Metrics
	if applied.TargetErr == nil {
		card := m.core.Scorecard(outputs, nn.Data(applied.Matrix).Truth())
		metrics, err := card.Metrics()
		if found.card, found.unscored = &card, err; err == nil {
			score = &metrics
		}
	} else if !errors.Is(applied.TargetErr, datasets.ErrNoTarget) {
		found.unscored = applied.TargetErr
	}
	answers, err := m.core.Answer(outputs, applied.Offsets)
	if overflow, ok := errors.AsType[*trained.OverflowError](err); ok {
		return nil, fmt.Errorf("%s: %w", table.Place(overflow.Row), err)
	}
	p := newPredictions(answers, found)
	p.Score = score
	return p, nil
}

func inputsOf(matrix *datasets.Matrix, rows int) trained.Inputs {
	return trained.Inputs{Rows: rows, Dense: matrix.Inputs, Sparse: matrix.Sparse}
}

// PredictInterval is [Model.Predict] for a regression, with the Lower and Upper
// ends of an interval for each prediction; see [Model.Intervals].
func (m *Model) PredictInterval(table *datasets.Table, level float64) (*Predictions, error) {
	interval, err := m.trained().Interval(level)
	if err != nil {
		return nil, err
	}
	p, err := m.Predict(table)
	if err != nil {
		return nil, err
	}
	for k := range p.Targets {
		target := &p.Targets[k]
		target.Lower, target.Upper = make([]float64, p.Len()), make([]float64, p.Len())
		for i, value := range target.Values {
			target.Lower[i], target.Upper[i] = interval(k, value)
		}
	}
	return p, nil
}

// PredictMatrix predicts rows of numbers, with a column for each of
// [Model.Features] and then one for any exposure. NaN is a missing value. The
// Selected features must all be numbers.
func (m *Model) PredictMatrix(x mat.Matrix) (*Predictions, error) {
	answers, remarks, err := m.trained().PredictMatrix(x)
	if err != nil {
		return nil, err
	}
	return newPredictions(answers, findings{model: m.core, remarks: remarks}), nil
}

// PredictDataFrame is [Model.Predict] for a gota data frame. It returns the frame
// of [Predictions.DataFrame] and the warnings. For the score as well, give
// Predict the table from datasets.FromDataFrame.
func (m *Model) PredictDataFrame(frame dataframe.DataFrame) (predicted dataframe.DataFrame, warnings []string, err error) {
	table, err := datasets.FromDataFrame(frame)
	if err != nil {
		return dataframe.DataFrame{Err: err}, nil, err
	}
	p, err := m.Predict(table)
	if err != nil {
		return dataframe.DataFrame{Err: err}, nil, err
	}
	return p.DataFrame(), p.Warnings, nil
}

// A Prediction is a model's answer for one row: a regression's Value, or a
// classifier's Class and Probabilities, and any Warnings.
type Prediction = inference.Prediction

// PredictRow predicts one case, with the same bits as [Model.Predict] would.
func (m *Model) PredictRow(row datasets.Row) (Prediction, error) {
	return (*inference.Model)(m.trained()).PredictRow(row)
}

// Intervals returns, for each of a regression's targets, a range around the
// prediction that holds the true value in the given share of cases, such as 0.9.
// It is [inference.Model.Intervals].
func (m *Model) Intervals(p Prediction, level float64) ([]inference.Interval, error) {
	return (*inference.Model)(m.trained()).Intervals(p, level)
}

// findings are what predicting some rows found, besides the predictions.
type findings struct {
	model    *trained.Model
	remarks  trained.Remarks
	card     *trained.Scorecard // nil if the rows have no targets
	unscored error              // why targets that they have give no score
}

func (f findings) warnings() []string {
	warnings := f.model.Warnings(f.remarks)
	if f.unscored != nil {
		warnings = append(warnings, "the predictions are not scored: "+f.unscored.Error())
	}
	return warnings
}

// A Tally adds up the scores and warnings of one model's Predictions for the
// parts of a table that is too large to predict at once. Its memory is bounded:
// past 262,144 rows, the AUC and Cox's scores are those of a random sample. The
// zero value is ready.
type Tally struct {
	findings
	scores trained.Tally
}

// Add takes in the predictions for the next part.
func (t *Tally) Add(p *Predictions) {
	if p == nil || p.found.model == nil {
		return
	}
	t.model = p.found.model
	t.remarks.Add(p.found.remarks)
	if p.found.card != nil && t.unscored == nil {
		t.card, t.unscored = p.found.card, t.scores.Add(*p.found.card)
	}
	if !errors.Is(p.found.unscored, trained.ErrNothingToScore) {
		t.unscored = cmp.Or(t.unscored, p.found.unscored)
	}
}

// Result returns the Score and the Warnings that predicting all the parts at once
// would have given.
func (t *Tally) Result() (score *Metrics, warnings []string) {
	if t.model == nil {
		return nil, nil
	}
	found := t.findings
	if found.card != nil && found.unscored == nil {
		metrics, err := t.scores.Metrics()
		if found.unscored = err; err == nil {
			score = &metrics
		}
	}
	return score, found.warnings()
}
