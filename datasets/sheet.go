package datasets

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/cell"
)

// fromSheet types the columns of a sheet and removes those that are not data.
func fromSheet(sheet *formats.Sheet, o ReadOptions) (*Table, error) {
	draft := &Table{columns: typeColumns(sheet, o), notes: sheet.Notes, headerless: sheet.Headerless}
	draft.removePadding()
	if len(draft.columns) == 0 {
		return nil, formats.ErrNoRows
	}
	new(totalsFinder).remove(draft, o, true)
	draft.removeRowNames()
	draft.nameColumns()
	t, err := NewTable(draft.columns...)
	if err != nil {
		return nil, err
	}
	draft.index, draft.sparse, draft.missing = t.index, sheet.Sparse, slices.Clone(o.Missing)
	if err := draft.stateKinds(o); err != nil {
		return nil, err
	}
	draft.noteStyles()
	return draft, nil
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
