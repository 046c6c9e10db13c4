package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/crease/crease/internal/model/cell"
)

// FromDataFrame returns a table with a copy of a gota data frame. Columns of
// strings are typed like those of a file.
func FromDataFrame(frame dataframe.DataFrame) (*Table, error) {
	if frame.Err != nil {
		return nil, fmt.Errorf("the data frame holds an error: %w", frame.Err)
	}
	var columns []*Column
	for _, name := range frame.Names() {
		columns = append(columns, fromSeries(frame.Col(name)))
	}
	return NewTable(columns...)
}

func fromSeries(s series.Series) *Column {
	if s.Type() == series.Float || s.Type() == series.Int {
		// Long integers go by way of text, so that codes keep every digit.
		values := s.Float()
		if s.Type() == series.Float || !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) >= 1e15 }) {
			return NumberColumn(s.Name, values)
		}
	}
	return TextColumn(s.Name, s.Records())
}

// DataFrame returns a copy of the table as a gota data frame. Dates, and numbers
// with a stray word among them, become strings.
func (t *Table) DataFrame() dataframe.DataFrame {
	all := make([]series.Series, len(t.columns))
	for j, c := range t.columns {
		all[j] = c.series()
	}
	return dataframe.New(all...)
}

func (c *Column) series() series.Series {
	if c.Kind() == Number {
		if values, err := c.Floats(); err == nil {
			return series.New(values, series.Float, c.name)
		}
	}
	texts := make([]string, c.Len())
	for row := range texts {
		switch {
		case c.Missing(row):
			texts[row] = "NaN" // How gota marks a missing string or boolean.
		case c.Kind() == Boolean:
			texts[row] = cell.TruthKey(c.Text(row))
		default:
			texts[row] = c.Text(row)
		}
	}
	if c.Kind() == Boolean {
		return series.New(texts, series.Bool, c.name)
	}
	return series.New(texts, series.String, c.name)
}
