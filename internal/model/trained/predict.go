package trained

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/losses"
)

// Answers are the predictions for some rows.
type Answers struct {
	// Values has a column for each numeric target.
	Values [][]float64
	// Classes and Probabilities have an entry for each row of a classifier.
	Classes       []string
	Probabilities [][]float64
}

// An OverflowError is a row, counted from 0, whose prediction is not finite.
type OverflowError struct{ Row int }

func (*OverflowError) Error() string {
	return "a value is so large that the prediction overflows; correct it, or mark it as missing"
}

// Answer turns Outputs, which it overwrites, into predictions. The offsets may be
// nil. Any error is an [*OverflowError].
func (m *Model) Answer(outputs [][]float64, offsets []float64) (Answers, error) {
	for _, column := range outputs {
		for i, offset := range offsets {
			column[i] += offset
		}
		if !m.classifies() {
			m.traits.Predict(column)
		}
		if row := slices.IndexFunc(column, finite.Not); row >= 0 {
			return Answers{}, &OverflowError{row}
		}
	}
	if !m.classifies() {
		return Answers{Values: outputs}, nil
	}
	names := m.encoding.Target.Levels
	a := Answers{Classes: make([]string, len(outputs[0])), Probabilities: newColumns(len(outputs[0]), len(names))}
	for i, row := range a.Probabilities {
		a.Classes[i] = names[softmax(row, outputs, i)]
	}
	return a, nil
}

// softmax sets dst to the probabilities of the classes for one row of logits, and
// returns the likeliest class.
func softmax(dst []float64, logits [][]float64, row int) (class int) {
	dst[0] = 0 // A single logit is that of class 1 against this.
	for k, column := range logits {
		dst[len(dst)-len(logits)+k] = column[row]
	}
	class = losses.Likeliest(logits, row)
	largest, sum := dst[class], 0.0
	for k, logit := range dst {
		dst[k] = math.Exp(logit - largest)
		sum += dst[k]
	}
	for k := range dst {
		dst[k] /= sum
	}
	return class
}

// A Prediction is the answer for one row. Package inference describes its fields.
type Prediction struct {
	Value         float64
	Values        []float64
	Class         string
	Probabilities []float64
	Warnings      []string
}

// Row returns one row's answer.
func (a Answers) Row(i int) (p Prediction) {
	if a.Values == nil {
		return Prediction{Class: a.Classes[i], Probabilities: a.Probabilities[i]}
	}
	for k := 0; k < len(a.Values) && len(a.Values) > 1; k++ {
		p.Values = append(p.Values, a.Values[k][i])
	}
	p.Value = a.Values[0][i]
	return p
}

// PredictRow predicts one row. For numbers and known categories, a regression
// of one target allocates nothing.
func (m *Model) PredictRow(row encoding.Row) (Prediction, error) {
	if m.Empty() {
		return Prediction{}, ErrEmpty
	}
	encoder, err := m.rowEncoder()
	if err != nil {
		return Prediction{}, err
	}
	w := m.borrowWorkspace()
	defer workspaces.Put(w)
	w.row = slices.Grow(w.row[:0], len(m.inputs))[:len(m.inputs)]
	doubts, err := encoder.Encode(w.row, row)
	if err != nil {
		return Prediction{}, err
	}
	offset, err := encoder.Offset(row)
	if err != nil {
		return Prediction{}, err
	}
	w.packRow()
	outputs := w.run.Forward(m.frozen.Point(), w.tile)
	w.columns = w.columns[:0]
	for k := range outputs.Rows {
		w.columns = append(w.columns, outputs.Row(k)[:1])
	}
	m.toOwnUnits(w.columns)
	var offsets []float64
	if m.encoding.Exposure != nil {
		offsets = []float64{offset}
	}
	answers, err := m.Answer(w.columns, offsets)
	if err != nil {
		return Prediction{}, err
	}
	p := answers.Row(0)
	p.Warnings = m.doubtWarnings(doubts)
	return p, nil
}
