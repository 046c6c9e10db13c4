package datasets

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/cell"
)

// fromSheet types the columns of a sheet and removes those that are not data.
// The fields of given, where set, override what the cells say.
func fromSheet(sheet *formats.Sheet, given cell.Style, missing []string) (*Table, error) {
	surveys := make([]cell.Survey, len(sheet.Columns))
	inParallel(len(surveys), len(sheet.Lines), func(j int) {
		sheet.Columns[j], _ = sheet.Columns[j].WithMissing(missing)
		surveys[j] = cell.Examine(&sheet.Columns[j], sheet.Decimal)
	})
	shared := sharedStyle(surveys)
	columns := make([]*Column, len(surveys))
	inParallel(len(surveys), len(sheet.Lines), func(j int) {
		style := &surveys[j].Style
		style.Decimal = cmp.Or(given.Decimal, style.Decimal, shared.Decimal)
		style.DateOrder = cmp.Or(given.DateOrder, style.DateOrder, shared.DateOrder)
		style.OrderStated = given.DateOrder != ""
		style.Ungrouped = style.Ungrouped && given.Decimal == ""
		style.PointsMayGroup = sheet.Separator == ';'
		style.PointsAreDecimal = sheet.Separator == ','
		columns[j] = newColumn(sheet.Names[j], sheet.Columns[j], surveys[j])
		columns[j].lines = sheet.Lines
	})

	draft := &Table{columns: columns, notes: sheet.Notes, headerless: sheet.Headerless}
	draft.removePadding()
	if len(draft.columns) == 0 {
		return nil, formats.ErrNoRows
	}
	draft.removeFooter()
	draft.removeRowNames()
	draft.nameColumns()
	draft.noteStyles()
	t, err := NewTable(draft.columns...)
	if err != nil {
		return nil, err
	}
	draft.index, draft.sparse, draft.missing = t.index, sheet.Sparse, slices.Clone(missing)
	return draft, nil
}

// sharedStyle returns what the columns prove about the file, where they agree.
func sharedStyle(surveys []cell.Survey) cell.Style {
	var marks, orders []string
	for _, s := range surveys {
		if s.Kind == cell.Numbers && s.Style.Decimal != "" {
			marks = append(marks, s.Style.Decimal)
		}
		if s.Kind == cell.Dates && s.Style.DateOrder != "" {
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

func (t *Table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// removePadding removes the columns that have neither a name nor a value.
// Without a header a column is known by its position, so only the margins go.
func (t *Table) removePadding() {
	blank := func(c *Column) bool { return (c.name == "" || unnamed.MatchString(c.name)) && c.data.Empty() }
	if !t.headerless {
		t.columns = slices.DeleteFunc(t.columns, blank)
		return
	}
	for len(t.columns) > 0 && blank(t.columns[0]) {
		t.columns = t.columns[1:]
		t.margins[0]++
	}
	for len(t.columns) > 0 && blank(t.columns[len(t.columns)-1]) {
		t.columns = t.columns[:len(t.columns)-1]
		t.margins[1]++
	}
}

// unnamed matches what pandas and readr call a column that had no name.
var unnamed = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?|\.\.\.\d+)$`)

// removeRowNames removes the nameless first column that R and pandas write,
// unless it holds dates, measurements or categories.
func (t *Table) removeRowNames() {
	for !t.headerless && len(t.columns) > 1 {
		c := t.columns[0]
		if c.name != "" && !unnamed.MatchString(c.name) {
			return
		}
		distinctText := c.kind == Category && len(c.levelsAmong(upTo(c.Len()), c.Len())) == c.Len()
		if !distinctText && !(c.kind == Number && c.wholeNumbers(upTo(c.Len()))) {
			return
		}
		t.columns = t.columns[1:]
		t.notef("skipped an unnamed first column of row names")
	}
}

// wholeNumbers reports whether no row of a column of numbers has a fraction.
func (c *Column) wholeNumbers(rows []int) bool {
	return !slices.ContainsFunc(rows, func(row int) bool {
		v := c.reading.Value(c.data.Cells[row])
		return v != math.Trunc(v) && !math.IsNaN(v)
	})
}

func positionalName(position int) string { return "column" + strconv.Itoa(position) }

// nameColumns names the columns that have no name, or another column's.
func (t *Table) nameColumns() {
	taken := map[string]bool{}
	for _, c := range t.columns {
		taken[c.name] = true
	}
	uses := map[string]int{}
	var renamed []string
	for j, c := range t.columns {
		base := cmp.Or(c.name, positionalName(j+1))
		uses[base]++
		if c.name != "" && uses[base] == 1 {
			continue
		}
		for c.name = base; taken[c.name]; uses[base]++ {
			c.name = base + "_" + strconv.Itoa(max(2, uses[base]))
		}
		taken[c.name] = true
		if c.name != base {
			renamed = append(renamed, c.name)
		}
	}
	if renamed != nil {
		t.notef("renamed columns whose names were taken: %s", cell.List(renamed))
	}
}

// noteStyles tells which spellings were read in a way that a person should know of.
func (t *Table) noteStyles() {
	var phrases []string
	names := map[string][]string{}
	for _, c := range t.columns {
		if phrase := c.styleNote(); phrase != "" {
			if names[phrase] == nil {
				phrases = append(phrases, phrase)
			}
			names[phrase] = append(names[phrase], c.name)
		}
	}
	for _, phrase := range phrases {
		t.notef("%s in %s", phrase, cell.List(names[phrase]))
	}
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
