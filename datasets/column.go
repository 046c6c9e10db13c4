package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/cell"
)

// Kind is what a column holds.
type Kind string

// The kinds of column.
const (
	Number   Kind = "number"
	Boolean  Kind = "boolean"
	Date     Kind = "date"
	Category Kind = "category"
)

var kinds = map[cell.Kind]Kind{cell.Numbers: Number, cell.Booleans: Boolean, cell.Dates: Date, cell.Text: Category}

// A Column is a named, typed column of a Table. It never changes once made.
type Column struct {
	name  string
	data  cell.Column
	lines []int32 // The line of each row, if the column came from a file.

	kind    Kind // What the cells look like, whether or not forced is set.
	forced  bool // The user asked for categories.
	style   cell.Style
	reading cell.Reading // Of the words, unless kind is Category.
}

// NumberColumn returns a column with a copy of the values. NaN is missing.
func NumberColumn(name string, values []float64) *Column {
	var b cell.Builder
	b.Cells = make([]cell.Cell, 0, len(values))
	for _, v := range values {
		b.AppendNumber(v)
	}
	return newColumn(name, b.Column, cell.Survey{Kind: cell.Numbers})
}

// TextColumn returns a column whose values are read like the cells of a file:
// they may be categories, dates, booleans or numbers, and "" or "NA" is missing.
func TextColumn(name string, values []string) *Column {
	var b cell.Builder
	b.Cells = make([]cell.Cell, 0, len(values))
	for _, v := range values {
		b.AppendText(v)
	}
	return newColumn(name, b.Column, cell.Examine(&b.Column, ""))
}

func newColumn(name string, data cell.Column, survey cell.Survey) *Column {
	c := &Column{name: cell.Clean(name), data: data, kind: kinds[survey.Kind], style: survey.Style}
	switch c.kind {
	case Number:
		c.reading = c.style.ReadNumbers(data.Words)
	case Date:
		c.reading = c.style.ReadDates(data.Words)
	case Boolean:
		c.reading = cell.ReadBooleans(data.Words)
	}
	return c
}

// Name returns the column's name.
func (c *Column) Name() string { return c.name }

// Len returns the number of rows.
func (c *Column) Len() int { return len(c.data.Cells) }

// Kind returns what the column holds.
func (c *Column) Kind() Kind {
	if c.forced {
		return Category
	}
	return c.kind
}

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool {
	x := c.data.Cells[row]
	if !x.IsWord() || c.kind == Category {
		return x == cell.Missing
	}
	return math.IsNaN(c.reading.Value(x)) && c.reading.Fault(x) == nil
}

// Text returns the value of a row as text: a number at full precision, a date
// in ISO 8601, and "" if it is missing.
func (c *Column) Text(row int) string {
	if c.Missing(row) {
		return ""
	}
	x := c.data.Cells[row]
	if x.IsWord() && c.reading.Fault(x) == nil {
		switch word := c.data.Words[x.Word()]; {
		case c.Kind() == Date:
			return cell.FormatDate(c.reading.Value(x))
		case c.Kind() == Number && !spells(word, c.reading.Value(x)):
			return cell.FormatNumber(c.reading.Value(x))
		}
	}
	return c.data.Text(row)
}

// Floats returns the values as numbers: NaN where missing, 0 or 1 for booleans,
// and days since 1970-01-01 for dates. A cell that is none of these is an error
// that gives its line and value.
func (c *Column) Floats() ([]float64, error) {
	f := Feature{Kind: Number}
	if c.kind == Date {
		f.Kind = Date
	}
	view := c.numberView(f)
	if err := view.check(nil); err != nil {
		return nil, err
	}
	values := make([]float64, c.Len())
	for row := range values {
		values[row] = view.value(row)
	}
	return values, nil
}

// cellError returns an error that says where a cell is, what it holds, and
// what is wrong with it.
func (c *Column) cellError(row int, fault error) error {
	where := fmt.Sprintf("row %d", row+1)
	if c.lines != nil {
		where = fmt.Sprintf("line %d", c.lines[row])
	}
	value := cmp.Or(c.data.Text(row), "NA")
	return fmt.Errorf("%s, column %s: %s %w", where, cell.Quote(c.name), cell.Quote(value), fault)
}

// withAdvice adds the ways out to an error about a stray cell. Errors about an
// ambiguity name their own.
func withAdvice(err error, advice string) error {
	if err == nil || errors.Is(err, cell.ErrDecimal) || errors.Is(err, cell.ErrDateOrder) {
		return err
	}
	return fmt.Errorf("%w; %s", err, advice)
}

// withMissing returns the column with the cells that hold one of the marks made missing.
func (c *Column) withMissing(marks []string) *Column {
	data, changed := c.data.WithMissing(marks)
	if !changed {
		return c
	}
	return c.retyped(data)
}

// retyped returns the column with some of its cells gone, which may change its
// kind but not how its numbers and dates are spelled.
func (c *Column) retyped(data cell.Column) *Column {
	survey := cell.Examine(&data, "")
	unit := survey.Style.Unit
	survey.Style = c.style.Or(survey.Style)
	survey.Style.Unit = unit
	fresh := newColumn(c.name, data, survey)
	fresh.lines, fresh.forced = c.lines, c.forced
	return fresh
}

// pick returns the elements of values at the given indices.
func pick[T any](values []T, indices []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// upTo returns 0, 1, …, n-1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
