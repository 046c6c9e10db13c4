package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// Kind is what a column holds.
type Kind = encoding.Kind

// The kinds of column.
const (
	Number   = encoding.Number
	Boolean  = encoding.Boolean
	Date     = encoding.Date
	Category = encoding.Category
)

// A Column is a named, typed column of a Table. It never changes once made.
type Column struct {
	name   string
	data   cell.Column
	lines  []int32 // The line of each row, if the column came from a file.
	places interface{ Name(line int32) string }

	kind       Kind                // What the cells look like.
	stated     Kind                // Category or Number, if the user or the file said so.
	declared   formats.Declaration // What the file said.
	notMissing []string            // Marks like NA that were said to be values.
	style      cell.Style
	reading    cell.Reading // Of the words, unless kind is Category.
	gaps       []bool       // For each word, whether it stands for a missing value.
	codeMark   string       // The mark, like NA, that was guessed to be a category.
}

// NumberColumn returns a column with a copy of the values. NaN is missing.
func NumberColumn(name string, values []float64) *Column {
	c := &Column{name: cell.Clean(name), data: compact(numbersOf(values, 0).Column)}
	c.adopt(cells.Survey{Kind: Number})
	return c
}

// TextColumn returns a column whose values are read like the cells of a file:
// they may be categories, dates, booleans or numbers, and "" or "NA" is missing.
func TextColumn(name string, values []string) *Column {
	c := &Column{name: cell.Clean(name), data: wordsOf(values)}
	c.adopt(cells.Examine(&c.data, ""))
	return c
}

// CategoryColumn returns a column of categories as they are spelled, whatever
// they look like. Only "" is missing.
func CategoryColumn(name string, values []string) *Column {
	c := &Column{name: cell.Clean(name), data: wordsOf(values), stated: Category}
	c.notMissing = c.data.Words
	c.adopt(cells.Survey{Kind: Category})
	return c
}

func wordsOf(values []string) cell.Column {
	var b cell.Builder
	b.Cells = make([]cell.Cell, 0, len(values))
	for _, v := range values {
		b.AppendText(v)
	}
	return b.Column
}

// adopt reads the column's words as a survey says.
func (c *Column) adopt(survey cells.Survey) {
	c.kind, c.style, c.reading, c.codeMark = survey.Kind, survey.Style, cell.Reading{}, ""
	words := c.data.Words
	switch c.kind {
	case Number:
		c.reading = c.style.ReadNumbers(words)
	case Date:
		if survey.ShortYears && !c.style.YearStated {
			c.style.FirstYear = cells.FirstYear(words, c.style.DateOrder)
		}
		c.reading = c.style.ReadDates(words)
	case Boolean:
		c.reading = cell.ReadBooleans(words)
	case Category:
		if mark := cells.CodeLikeMark(words); !slices.Contains(c.notMissing, mark) {
			c.codeMark = mark
		}
	}
	c.findGaps()
}

// findGaps decides which words stand for a missing value.
func (c *Column) findGaps() {
	c.gaps = make([]bool, len(c.data.Words))
	categories := c.Kind() == Category
	for i, word := range c.data.Words {
		switch {
		case !cell.IsGap(word):
		case categories:
			usual := cell.IsMissing(word) || c.kind != Category && !cell.IsDash(word)
			c.gaps[i] = usual && word != c.codeMark && !slices.Contains(c.notMissing, word)
		case cell.IsDash(word) && slices.Contains(c.notMissing, word):
			c.reading.SetFault(i, cell.ErrNotNumber)
		default:
			c.gaps[i] = true
		}
	}
}

// asCategories returns the column with each distinct value as a category.
func (c *Column) asCategories() *Column {
	if c.stated == Category {
		return c
	}
	categories := *c
	categories.stated = Category
	categories.findGaps()
	return &categories
}

// Name returns the column's name.
func (c *Column) Name() string { return c.name }

// Len returns the number of rows.
func (c *Column) Len() int { return c.data.Len() }

// Kind returns what the column holds.
func (c *Column) Kind() Kind { return cmp.Or(c.stated, c.kind) }

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool { return c.isGap(c.data.At(row)) }

func (c *Column) isGap(x cell.Cell) bool { return x == cell.Missing || x.IsWord() && c.gaps[x.Word()] }

// Text returns the value of a row as text: a number at full precision, a date
// in ISO 8601, and "" if it is missing.
func (c *Column) Text(row int) string {
	x := c.data.At(row)
	if c.isGap(x) {
		return ""
	}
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
		f = c.feature()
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

// place says where a row is, as in "line 7".
func (c *Column) place(row int) string {
	if c.lines == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return c.places.Name(c.lines[row])
}

// cellError returns an error that says where a cell is, what it holds, and
// what is wrong with it.
func (c *Column) cellError(row int, fault error) error {
	value := cmp.Or(c.data.Text(row), "NA")
	return fmt.Errorf("%s, column %s: %s %w", c.place(row), cell.Quote(c.name), cell.Quote(value), fault)
}

// wholeNumbers reports whether no row of a column of numbers has a fraction.
func (c *Column) wholeNumbers(rows []int) bool {
	return !slices.ContainsFunc(rows, func(row int) bool {
		v := c.reading.Value(c.data.At(row))
		return v != math.Trunc(v) && !math.IsNaN(v)
	})
}

// withMissing returns the column with the cells that hold one of the marks made missing.
func (c *Column) withMissing(marks []string) *Column {
	data, changed := cells.WithMissing(&c.data, marks)
	if !changed {
		return c
	}
	return c.retyped(data)
}

// retyped returns the column with some of its cells gone, which may change its
// kind but not how its numbers and dates are spelled.
func (c *Column) retyped(data cell.Column) *Column {
	survey := cells.Examine(&data, "")
	found := survey.Style
	survey.Style = c.style.Or(found)
	survey.Style.Unit, survey.Style.DateForm = found.Unit, found.DateForm
	if c.stated == Number {
		survey.Kind = Number
	}
	fresh := *c
	fresh.data = data
	fresh.adopt(survey)
	return &fresh
}
