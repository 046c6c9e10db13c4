package crease

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/trained"
)

// Predictions are a model's answers for the rows of a table, in their order.
type Predictions struct {
	// Values holds a regression's predictions, in the target's own units.
	// With several targets, it holds those of the first.
	Values []float64
	// Targets has an entry for each target of a regression.
	Targets []TargetPredictions
	// Classes holds a classifier's likeliest class for each row.
	Classes []string
	// Probabilities[i][k] is the probability that row i is of class k in
	// Model.Classes. After the hinge loss it ranks, but is not calibrated.
	Probabilities [][]float64
	// Score is that of the rows that have a target, or nil if none has.
	Score *Metrics
	// Warnings tells of unseen categories, missing cells, values far outside those of
	// training and a faulty target.
	Warnings []string

	found findings
}

// TargetPredictions are those of one numeric target.
type TargetPredictions struct {
	Name string
	// Lower and Upper are nil unless [Model.PredictInterval] made them.
	Values, Lower, Upper []float64
}

func newPredictions(answers trained.Answers, found findings) *Predictions {
	p := &Predictions{Classes: answers.Classes, Probabilities: answers.Probabilities, Warnings: found.warnings(), found: found}
	for k, name := range found.model.Targets()[:len(answers.Values)] {
		p.Values, p.Targets = answers.Values[0], append(p.Targets, TargetPredictions{Name: name, Values: answers.Values[k]})
	}
	return p
}

// Len returns the number of rows.
func (p *Predictions) Len() int { return max(len(p.Values), len(p.Classes)) }

// columns returns the names of the predictions' columns, and the values of those
// that hold numbers: all but a classifier's first.
func (p *Predictions) columns() (names []string, numbers [][]float64) {
	add := func(name string, values []float64) { names, numbers = append(names, name), append(numbers, values) }
	if p.Classes != nil {
		names = []string{"prediction"}
		for k, class := range p.found.model.Classes() {
			column := make([]float64, len(p.Probabilities))
			for i, row := range p.Probabilities {
				column[i] = row[k]
			}
			add("probability_"+class, column)
		}
		return names, numbers
	}
	if len(p.Targets) == 0 {
		add("prediction", p.Values)
	}
	for k, target := range p.Targets {
		suffix := ""
		if len(p.Targets) > 1 {
			suffix = "_" + target.Name
		}
		if k == 0 {
			target.Values = p.Values // which the caller may have replaced
		}
		if add("prediction"+suffix, target.Values); target.Lower != nil {
			add("lower"+suffix, target.Lower)
			add("upper"+suffix, target.Upper)
		}
	}
	return names, numbers
}

// DataFrame returns a copy of the predictions as a gota data frame. It has the
// column "prediction", then "lower" and "upper" for any interval or, for each
// class, one named like "probability_yes". With several targets, each has its
// own columns, named like "prediction_fat".
func (p *Predictions) DataFrame() dataframe.DataFrame {
	names, numbers := p.columns()
	var columns []series.Series
	if p.Classes != nil {
		columns = append(columns, series.New(p.Classes, series.String, names[0]))
	}
	for _, values := range numbers {
		columns = append(columns, series.New(values, series.Float, names[len(columns)]))
	}
	return dataframe.New(columns...)
}

// Table returns the given columns, such as an identifier, and then those of
// [Predictions.DataFrame].
func (p *Predictions) Table(copied ...*datasets.Column) (*datasets.Table, error) {
	names, numbers := p.columns()
	names, err := p.headerAfter(copied, names, func(name string) string { return name })
	if err != nil {
		return nil, err
	}
	var columns []*datasets.Column
	for j, column := range copied {
		if names[j] != column.Name() {
			texts := make([]string, column.Len())
			for row := range texts {
				texts[row] = column.Text(row)
			}
			column = datasets.TextColumn(names[j], texts)
		}
		columns = append(columns, column)
	}
	if p.Classes != nil {
		columns = append(columns, datasets.CategoryColumn(names[len(columns)], p.Classes))
	}
	for _, values := range numbers {
		columns = append(columns, datasets.NumberColumn(names[len(columns)], values))
	}
	return datasets.NewTable(columns...)
}

// WriteCSV writes the columns of [Predictions.Table], with a header and at full
// precision. Text that a spreadsheet would run as a formula gets a leading apostrophe.
func (p *Predictions) WriteCSV(w io.Writer, copied ...*datasets.Column) error {
	names, numbers := p.columns()
	record, err := p.headerAfter(copied, names, cell.Inert)
	if err != nil {
		return err
	}
	out := csv.NewWriter(w)
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range p.Len() {
		record = record[:0]
		for _, column := range copied {
			record = append(record, cell.Inert(column.Text(row)))
		}
		if p.Classes != nil {
			record = append(record, cell.Inert(p.Classes[row]))
		}
		for _, values := range numbers {
			record = append(record, cell.FormatNumber(values[row]))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// headerAfter returns distinct names for the copied columns and the predictions.
func (p *Predictions) headerAfter(copied []*datasets.Column, names []string, spell func(string) string) ([]string, error) {
	for j, column := range copied {
		if column == nil {
			return nil, errors.New("a column to copy is nil")
		}
		if column.Len() != p.Len() {
			return nil, fmt.Errorf("column %s has %s, but there are predictions for %d", cell.Quote(column.Name()), cell.Count(column.Len(), "row"), p.Len())
		}
		name := spell(column.Name())
		for slices.Contains(names, name) {
			name = "input_" + name
		}
		names = slices.Insert(names, j, name)
	}
	return names, nil
}
