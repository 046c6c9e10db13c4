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
	"github.com/crease/crease/internal/cell"
)

// Predictions are a model's answers for the rows of a table, in their order.
type Predictions struct {
	// Values holds a regression's predictions, in the target's own units.
	Values []float64
	// Classes holds a classifier's likeliest class for each row.
	Classes []string
	// Probabilities[i][k] is the probability that row i is of class k in
	// Model.Classes. After the hinge loss it ranks, but is not calibrated.
	Probabilities [][]float64
	// Score is that of the rows that have a target, or nil if none has.
	Score *Metrics
	// Warnings tells of unseen categories, missing cells and a faulty target.
	Warnings []string

	classes []string
}

// Len returns the number of rows.
func (p *Predictions) Len() int { return max(len(p.Values), len(p.Classes)) }

func (p *Predictions) header() []string {
	names := []string{"prediction"}
	for _, class := range p.classes {
		names = append(names, "probability_"+class)
	}
	return names
}

// DataFrame returns a copy of the predictions as a gota data frame. It has the
// column "prediction" and, for each class, one named like "probability_yes".
func (p *Predictions) DataFrame() dataframe.DataFrame {
	names := p.header()
	if p.classes == nil {
		return dataframe.New(series.New(p.Values, series.Float, names[0]))
	}
	columns := []series.Series{series.New(p.Classes, series.String, names[0])}
	for k, name := range names[1:] {
		column := make([]float64, len(p.Probabilities))
		for i, row := range p.Probabilities {
			column[i] = row[k]
		}
		columns = append(columns, series.New(column, series.Float, name))
	}
	return dataframe.New(columns...)
}

// WriteCSV writes the given columns of the table, such as an identifier, and
// then those of [Predictions.DataFrame], with a header and at full precision.
// Text that a spreadsheet would run as a formula gets a leading apostrophe.
func (p *Predictions) WriteCSV(w io.Writer, copied ...*datasets.Column) error {
	record, err := p.headerAfter(copied)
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
		if err := out.Write(p.appendRow(record, row)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// headerAfter returns distinct names for the copied columns and the predictions.
func (p *Predictions) headerAfter(copied []*datasets.Column) ([]string, error) {
	names := p.header()
	for j, column := range copied {
		if column == nil {
			return nil, errors.New("a column to copy is nil")
		}
		if column.Len() != p.Len() {
			return nil, fmt.Errorf("column %s has %s, but there are predictions for %d", cell.Quote(column.Name()), cell.Count(column.Len(), "row"), p.Len())
		}
		name := cell.Inert(column.Name())
		for slices.Contains(names, name) {
			name = "input_" + name
		}
		names = slices.Insert(names, j, name)
	}
	return names, nil
}

func (p *Predictions) appendRow(record []string, row int) []string {
	if p.Classes == nil {
		return append(record, cell.FormatNumber(p.Values[row]))
	}
	record = append(record, cell.Inert(p.Classes[row]))
	for _, probability := range p.Probabilities[row] {
		record = append(record, cell.FormatNumber(probability))
	}
	return record
}
