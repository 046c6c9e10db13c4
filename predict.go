package crease

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/go-gota/gota/dataframe"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/losses"
)

// Predict predicts every row of a table. It finds the columns by name in any
// order, needs only those in [Model.Selected], and ignores the rest. A missing
// cell or an unseen category counts as the training mean, with a warning. If the
// table has the target, the predictions are scored.
//
// Read a file with the model's Encoding as ReadOptions.For.
func (m *Model) Predict(table *datasets.Table) (*Predictions, error) {
	if m.empty() {
		return nil, errEmptyModel
	}
	applied, err := m.encoding.Apply(table, m.inputs)
	if err != nil {
		return nil, err
	}
	outputs, err := m.outputs(applied.Inputs, table.Len())
	if err != nil {
		return nil, err
	}
	m.link(outputs)
	if row := overflowingRow(outputs); row >= 0 {
		return nil, fmt.Errorf("row %d: %w", row+1, errOverflow)
	}
	p := &Predictions{classes: m.Classes(), Warnings: m.warnings(applied)}
	if p.classes == nil {
		p.Values = outputs[0]
	} else {
		p.Classes, p.Probabilities = classify(outputs, p.classes)
	}
	if p.Score, err = m.scoreApplied(applied); err != nil {
		p.Warnings = append(p.Warnings, "the predictions are not scored: "+err.Error())
	}
	return p, nil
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

// A Prediction is a model's answer for one row. Its fields are those of [Predictions].
type Prediction struct {
	// Value is set by a regression.
	Value float64
	// Class and Probabilities are set by a classifier.
	Class         string
	Probabilities []float64
	// Warnings tells of unseen categories.
	Warnings []string
}

// PredictRow predicts one case, with the same bits as [Model.Predict] would.
func (m *Model) PredictRow(row datasets.Row) (Prediction, error) {
	if m.empty() {
		return Prediction{}, errEmptyModel
	}
	encoder, err := m.rowEncoder()
	if err != nil {
		return Prediction{}, err
	}
	values, columns := make([]float64, len(m.inputs)), make([][]float64, len(m.inputs))
	unseen, err := encoder.Encode(values, row)
	if err != nil {
		return Prediction{}, err
	}
	for k := range columns {
		columns[k] = values[k : k+1]
	}
	outputs, err := m.outputs(columns, 1)
	if err != nil {
		return Prediction{}, err
	}
	m.link(outputs)
	if overflowingRow(outputs) >= 0 {
		return Prediction{}, errOverflow
	}
	p := Prediction{Warnings: m.unseenWarnings(unseen)}
	if names := m.encoding.Target.Levels; len(names) == 0 {
		p.Value = outputs[0][0]
	} else {
		classes, probabilities := classify(outputs, names)
		p.Class, p.Probabilities = classes[0], probabilities[0]
	}
	return p, nil
}

// link turns a regression's outputs into its predictions.
func (m *Model) link(outputs [][]float64) {
	if m.encoding.Target.Task != datasets.Classification {
		losses.TraitsOf(m.loss).Predict(outputs[0])
	}
}

// A lazyRowEncoder is made on first use, which most models of a λ path never have.
type lazyRowEncoder struct {
	once    sync.Once
	encoder *datasets.RowEncoder
	err     error
}

func (m *Model) rowEncoder() (*datasets.RowEncoder, error) {
	r := m.rows
	r.once.Do(func() { r.encoder, r.err = m.encoding.RowEncoder(m.inputs) })
	return r.encoder, r.err
}

var errOverflow = errors.New("a value is so large that the prediction overflows; correct it, or mark it with --missing")

// overflowingRow returns a row with an output that is not finite, or -1.
func overflowingRow(outputs [][]float64) int {
	for _, column := range outputs {
		if row := slices.IndexFunc(column, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); row >= 0 {
			return row
		}
	}
	return -1
}

// classify turns columns of logits into each row's class and probabilities.
func classify(logits [][]float64, names []string) (classes []string, probabilities [][]float64) {
	rows, count := len(logits[0]), len(names)
	classes, probabilities = make([]string, rows), make([][]float64, rows)
	storage := make([]float64, rows*count)
	for i := range rows {
		row := storage[i*count : (i+1)*count : (i+1)*count]
		for k, column := range logits {
			row[count-len(logits)+k] = column[i] // A single logit leaves that of class 0 at 0.
		}
		best := losses.Likeliest(logits, i)
		largest, sum := row[best], 0.0
		for k, logit := range row {
			row[k] = math.Exp(logit - largest)
			sum += row[k]
		}
		for k := range row {
			row[k] /= sum
		}
		classes[i], probabilities[i] = names[best], row
	}
	return classes, probabilities
}

// scoreApplied returns nil, and no error, if the table has no target.
func (m *Model) scoreApplied(applied *datasets.Applied) (*Metrics, error) {
	if errors.Is(applied.TargetErr, datasets.ErrNoTarget) {
		return nil, nil
	} else if applied.TargetErr != nil {
		return nil, applied.TargetErr
	}
	metrics, _, err := measure(m.scorecard(&applied.Matrix))
	if err != nil {
		return nil, err
	}
	return &metrics, nil
}

func (m *Model) warnings(applied *datasets.Applied) []string {
	warnings := append(m.unseenWarnings(applied.Unseen), applied.Notes...)
	if applied.MissingCells > 0 {
		warnings = append(warnings, "used the training mean for "+cell.Count(applied.MissingCells, "missing cell"))
	}
	if losses.TraitsOf(m.loss).Uncalibrated {
		warnings = append(warnings, "the model was trained on the "+m.loss.Name()+" loss, so its probabilities rank the classes but are not calibrated")
	}
	return warnings
}

func (m *Model) unseenWarnings(unseen []datasets.Unseen) (warnings []string) {
	for _, u := range unseen {
		consequence := "; it counts as missing"
		if u.Column == m.encoding.Target.Name {
			consequence = "; the score leaves out such rows"
		}
		warnings = append(warnings, u.String()+consequence)
	}
	return warnings
}
