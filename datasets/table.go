package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// A Table is a set of typed columns of equal length. It never changes once
// made, so it is safe for concurrent use.
type Table struct {
	columns []*Column
	index   encoding.Index
	notes   []string

	headerless bool
	sparse     bool     // Read from LIBSVM format.
	margins    [2]int   // The empty columns removed before and after a headerless table.
	missing    []string // The user's own marks of a missing value.
	excerptOf  int      // The rows of the table that this one stands for, or 0.
}

// NewTable returns a table of the columns, which must have equal lengths and
// distinct names.
func NewTable(columns ...*Column) (*Table, error) {
	if len(columns) == 0 || slices.Contains(columns, nil) {
		return nil, errors.New("a table needs at least one column, and none may be nil")
	}
	var stored int64
	for _, c := range columns {
		stored += int64(len(c.data.Cells))
	}
	if err := formats.CheckStored(stored, len(columns)); err != nil {
		return nil, err
	}
	t := &Table{columns: slices.Clone(columns)}
	t.index = encoding.NameIndex(t.Names())
	for j, c := range columns {
		switch last, _ := t.index.Exact(c.name); {
		case c.name == "":
			return nil, fmt.Errorf("column %d has no name", j+1)
		case last != j:
			return nil, fmt.Errorf("two columns are named %s", cell.Quote(c.name))
		case c.Len() != t.Len():
			return nil, fmt.Errorf("column %s has %s, but %s has %d",
				cell.Quote(c.name), cell.Count(c.Len(), "row"), cell.Quote(columns[0].name), t.Len())
		}
	}
	return t, nil
}

// Len returns the number of rows.
func (t *Table) Len() int {
	if len(t.columns) == 0 {
		return 0
	}
	return t.columns[0].Len()
}

// Columns returns the columns in order.
func (t *Table) Columns() []*Column { return slices.Clone(t.columns) }

// Names returns the names of the columns in order. Those of a file with no
// header are column1, column2 and so on.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for j, c := range t.columns {
		names[j] = c.name
	}
	return names
}

// Notes returns what the reader decided or skipped, as phrases for a person.
// A clean comma-separated file has none.
func (t *Table) Notes() []string { return slices.Clone(t.notes) }

// Column returns the column with a name, whatever its case and padding, or else
// at a position counted from 1. The error lists the columns that exist.
func (t *Table) Column(nameOrPosition string) (*Column, error) {
	if j, ok := t.index.Find(nameOrPosition); ok {
		return t.columns[j], nil
	}
	if position, err := strconv.Atoi(cell.Clean(nameOrPosition)); err == nil && position >= 1 && position <= len(t.columns) {
		return t.columns[position-1], nil
	}
	return nil, fmt.Errorf("there is no column %s; the columns are %s", cell.Quote(nameOrPosition), cell.List(t.Names()))
}

// Select returns a table of the given rows, counted from 0, in the order given.
// Its columns keep their kinds.
func (t *Table) Select(rows []int) (*Table, error) {
	if err := checkRows(rows, t.Len()); err != nil {
		return nil, err
	}
	selected := *t
	selected.columns = make([]*Column, len(t.columns))
	s := newSelection(t.Len(), rows, nil)
	// The columns of one file share their lines.
	lines := map[*int32][]int32{}
	for j, c := range t.columns {
		part := *c
		part.data = s.selectFrom(&c.data)
		if len(c.lines) > 0 {
			if lines[&c.lines[0]] == nil {
				lines[&c.lines[0]] = vec.Pick(c.lines, rows)
			}
			part.lines = lines[&c.lines[0]]
		}
		selected.columns[j] = &part
	}
	return &selected, nil
}

func checkRows(rows []int, n int) error {
	for _, row := range rows {
		if row < 0 || row >= n {
			return fmt.Errorf("there is no row %d: the %d rows are counted from 0", row, n)
		}
	}
	return nil
}
