package datasets

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

// fromSheet types the columns of a whole file and removes what is not data.
func fromSheet(sheet *formats.Sheet, o ReadOptions) (*Table, error) {
	return new(tableMaker).finish(newDraft(sheet, o), o, true)
}

// newDraft types all the columns of a sheet.
func newDraft(sheet *formats.Sheet, o ReadOptions) *Table {
	renumber(sheet, o)
	return &Table{columns: typeColumns(sheet, o), notes: sheet.Notes, headerless: sheet.Headerless, sparse: sheet.Sparse, missing: slices.Clone(o.Missing)}
}

// A tableMaker turns drafts into tables. It gives the batches of a file the
// columns and names that it found in the first.
type tableMaker struct {
	totals totalsFinder
	// kept holds the positions of the columns that are not padding. Of those the
	// first few are rowNames, and the rest have names.
	kept     []int
	rowNames int
	names    []string
}

// finish removes from a draft what is not data, and names its columns. last is
// set if the file ends with it.
func (m *tableMaker) finish(draft *Table, o ReadOptions, last bool) (*Table, error) {
	// Columns that are known by their positions, or their indices, need no help from the first batch.
	first := m.names == nil || draft.headerless || draft.sparse
	if !first {
		draft.columns = vec.Pick(draft.columns, m.kept)
	} else if kept := draft.removePadding(); len(kept) == 0 {
		return nil, ErrNoRows
	} else if !slices.Equal(kept, m.kept) {
		m.kept, m.totals = kept, totalsFinder{}
	}
	if !draft.sparse {
		m.totals.remove(draft, o, last)
	}
	if first {
		draft.removeRowNames()
		draft.nameColumns()
		m.rowNames, m.names = len(m.kept)-len(draft.columns), draft.Names()
	} else {
		draft.columns = draft.columns[m.rowNames:]
		for j, c := range draft.columns {
			c.name = m.names[j]
		}
	}
	t, err := NewTable(draft.columns...)
	if err != nil {
		return nil, err
	}
	draft.index = t.index
	if err := draft.stateKinds(o); err != nil {
		return nil, err
	}
	draft.noteStyles()
	return draft, nil
}

// Place says where a row, counted from 0, is in its file: "line 7", or "b.csv,
// line 7" if there are several. For a table made in Go it gives "row 7", from 1.
func (t *Table) Place(row int) string {
	if row < 0 || row >= t.Len() {
		return "row " + strconv.Itoa(row+1)
	}
	return t.columns[0].place(row)
}

func (t *Table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// removePadding removes the columns that have neither a name nor a value, and
// returns the positions of the others. Without a header a column is known by its
// position, so only the margins go.
func (t *Table) removePadding() (kept []int) {
	for j, c := range t.columns {
		if c.name != "" && !unnamed.MatchString(c.name) || !c.data.Empty() {
			kept = append(kept, j)
		}
	}
	if t.headerless && kept != nil {
		first, end := kept[0], kept[len(kept)-1]+1
		t.margins, kept = [2]int{first, len(t.columns) - end}, vec.UpTo(end)[first:]
	}
	t.columns = vec.Pick(t.columns, kept)
	return kept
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
		distinctText := c.kind == Category && len(c.levelsAmong(vec.UpTo(c.Len()), c.Len())) == c.Len()
		if !distinctText && !(c.kind == Number && c.wholeNumbers(vec.UpTo(c.Len()))) {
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
