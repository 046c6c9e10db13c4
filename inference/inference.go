// Package inference loads a model that crease trained, and predicts with it. It
// links no optimizer, Gorgonia, data frame or file reader, so it suits a server.
// Its predictions have the same bits as those of package crease and the predict
// command.
package inference

import (
	"fmt"
	"io"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/trained"
)

// A Model is a trained model. It is safe for concurrent use. The zero Model's
// methods return errors or nothing.
type Model trained.Model

func (m *Model) core() *trained.Model { return (*trained.Model)(m) }

// Load reads a model file, as train --out and crease's Model.Save write it.
func Load(path string) (*Model, error) {
	m, _, err := trained.Load[struct{}](path)
	return (*Model)(m), err
}

// Read reads a model file from a stream, such as one embedded in the program. A
// file that is damaged, or in a later version of the format, is an error.
func Read(r io.Reader) (*Model, error) {
	m, _, err := trained.Read[struct{}](r)
	return (*Model)(m), err
}

// Features returns the names of the columns that the model was trained on.
func (m *Model) Features() []string { return m.core().Features() }

// Selected returns the names of the features that the predictions depend on. A
// [Row] needs only these, and any Exposure.
func (m *Model) Selected() []string { return m.core().Selected() }

// Exposure returns the name of the column to which the predictions are
// proportional, or "" if there is none.
func (m *Model) Exposure() string {
	if m.core().Empty() || m.core().Encoding().Exposure == nil {
		return ""
	}
	return m.core().Encoding().Exposure.Name
}

// Targets returns the names of the columns that the model predicts.
func (m *Model) Targets() []string { return m.core().Targets() }

// Classes returns a classifier's classes, in the order of its probabilities.
// It returns nil for any other model.
func (m *Model) Classes() []string { return m.core().Classes() }

// A Row is one case, by column name, in the maps Numbers (of float64) and Text (of
// string). A value may be in either: text is read like a cell of a file, and a
// number can name a category. NaN and "" are missing values, but a needed column
// that is in neither map is an error.
type Row = encoding.Row

// A Prediction is a model's answer for one row.
type Prediction struct {
	// Value is a regression's prediction, in the target's own units and with any
	// exposure, or a survival model's relative risk.
	Value float64
	// Values is nil unless there are several Targets. It then has a prediction for
	// each, of which Value is the first.
	Values []float64
	// Class and Probabilities are set by a classifier.
	Class         string
	Probabilities []float64
	// Warnings tells of unseen categories, and of values far outside those of training.
	Warnings []string
}

// PredictRow predicts one case.
func (m *Model) PredictRow(row Row) (Prediction, error) {
	p, err := m.core().PredictRow(row)
	return Prediction(p), err
}

// PredictRows predicts a batch of cases. An error names its row, counted from 0.
func (m *Model) PredictRows(rows []Row) ([]Prediction, error) {
	predictions := make([]Prediction, len(rows))
	for i, row := range rows {
		var err error
		if predictions[i], err = m.PredictRow(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i, err)
		}
	}
	return predictions, nil
}

// A Matrix is numbers by row and column, counted from 0. Gonum's matrices are such.
type Matrix interface {
	Dims() (rows, columns int)
	At(row, column int) float64
}

// PredictMatrix predicts a batch of numbers, with a column for each of Features
// and then one for any Exposure. NaN is a missing value. The Selected features
// must all be numbers. The warnings are for the whole batch.
func (m *Model) PredictMatrix(x Matrix) (predictions []Prediction, warnings []string, err error) {
	answers, remarks, err := m.core().PredictMatrix(x)
	if err != nil {
		return nil, nil, err
	}
	rows, _ := x.Dims()
	predictions = make([]Prediction, rows)
	for i := range predictions {
		predictions[i] = Prediction(answers.Row(i))
	}
	return predictions, m.core().Warnings(remarks), nil
}

// An Interval is a range in which a target is likely to lie.
type Interval struct{ Lower, Upper float64 }

// Intervals returns, for each of a regression's Targets, a range around the
// prediction that holds the true value in the given share of cases, such as 0.9.
// They come from the errors on held-out rows, so a model that was trained without
// any has none. The share holds on average over rows like those of training.
func (m *Model) Intervals(p Prediction, level float64) ([]Interval, error) {
	interval, err := m.core().Interval(level)
	if err != nil {
		return nil, err
	}
	values := p.Values
	if values == nil {
		values = []float64{p.Value}
	}
	if targets := len(m.Targets()); len(values) != targets {
		return nil, fmt.Errorf("the prediction is of another model: it has %d values for %d targets", len(values), targets)
	}
	intervals := make([]Interval, len(values))
	for k, value := range values {
		intervals[k].Lower, intervals[k].Upper = interval(k, value)
	}
	return intervals, nil
}
