package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
)

// typeColumns decides what each column of a sheet holds and how it is spelled.
// The options, which must have been checked, override what the cells say.
func typeColumns(sheet *formats.Sheet, o ReadOptions) []*Column {
	surveys := make([]cells.Survey, len(sheet.Columns))
	inParallel(len(surveys), len(sheet.Lines), func(j int) {
		masked, _ := cells.WithMissing(&sheet.Columns[j], o.Missing)
		sheet.Columns[j] = compact(masked)
		surveys[j] = cells.Examine(&sheet.Columns[j], sheet.Decimal)
	})
	given, shared := o.style(), sharedStyle(surveys)
	columns := make([]*Column, len(surveys))
	inParallel(len(surveys), len(sheet.Lines), func(j int) {
		style := &surveys[j].Style
		style.Decimal = cmp.Or(given.Decimal, style.Decimal, shared.Decimal)
		style.DateOrder = cmp.Or(given.DateOrder, style.DateOrder, shared.DateOrder)
		style.OrderStated = given.DateOrder != ""
		style.FirstYear, style.YearStated = o.FirstYear, o.FirstYear != 0
		style.Ungrouped = style.Ungrouped && given.Decimal == ""
		style.PointsMayGroup = sheet.Separator == ';'
		style.PointsAreDecimal = sheet.Separator == ','
		c := &Column{name: cell.Clean(sheet.Names[j]), data: sheet.Columns[j], lines: sheet.Lines, places: sheet.Places, notMissing: o.NotMissing}
		if sheet.Declared != nil {
			c.declared = sheet.Declared[j]
		}
		if c.declared == formats.Nominal {
			c.stated, c.notMissing = Category, c.data.Words
		}
		c.adopt(surveys[j])
		columns[j] = c
	})
	return columns
}

// sharedStyle returns what the columns prove about the file, where they agree.
func sharedStyle(surveys []cells.Survey) cell.Style {
	var marks, orders []string
	for _, s := range surveys {
		if s.Kind == Number && s.Style.Decimal != "" {
			marks = append(marks, s.Style.Decimal)
		}
		if s.Kind == Date && s.Style.DateOrder != "" {
			orders = append(orders, s.Style.DateOrder)
		}
	}
	unanimous := func(votes []string) string {
		if votes = slices.Compact(votes); len(votes) == 1 {
			return votes[0]
		}
		return ""
	}
	return cell.Style{Decimal: unanimous(marks), DateOrder: unanimous(orders)}
}

// stateKinds gives the columns that the options name the kinds that they ask for.
// The table must have its index of names.
func (t *Table) stateKinds(o ReadOptions) error {
	for _, name := range o.Categorical {
		c, err := t.Column(name)
		if err != nil {
			return fmt.Errorf("ReadOptions.Categorical: %w", err)
		}
		*c = *c.asCategories()
	}
	for _, name := range o.Numeric {
		switch c, err := t.Column(name); {
		case err != nil && o.For != nil: // The model knows its numbers, and may not need this column.
		case err != nil:
			return fmt.Errorf("ReadOptions.Numeric: %w", err)
		case c.stated == Category && c.declared != formats.Nominal:
			return fmt.Errorf("%s cannot be in both ReadOptions.Categorical and ReadOptions.Numeric", cell.Quote(c.name))
		default:
			c.stated = Number
			c.adopt(cells.Survey{Kind: Number, Style: c.style})
		}
	}
	return nil
}

// noteStyles tells which spellings were read in a way that a person should know of.
func (t *Table) noteStyles() {
	var notes columnNotes
	for _, c := range t.columns {
		if phrase := c.styleNote(); phrase != "" {
			notes.add(phrase+" in ", c.name, "")
		}
	}
	t.notes = append(t.notes, notes.all()...)
}

func (c *Column) styleNote() string {
	switch {
	case c.kind == Date && c.style.DateOrder != "":
		return "read dates in the order " + c.style.DateOrder
	case c.kind != Number:
		return ""
	case c.style.Unit == "%":
		return "read percentages as fractions"
	case c.style.Unit != "":
		return "read numbers without the unit " + c.style.Unit
	}
	for i, word := range c.data.Words {
		if strings.Contains(word, c.style.GroupMark()) && !math.IsNaN(c.reading.Values[i]) {
			return "read " + cell.Quote(c.style.GroupMark()) + " as a thousands separator"
		}
	}
	return ""
}
