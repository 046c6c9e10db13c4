package formats

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// A grid is the text of a workbook's sheet. Its rows and columns are counted from 1.
type grid struct {
	name string
	// rows holds each row's cells up to its last value, joined by cellBreak.
	rows      []string
	textBytes int64
	// used says of each column, up to the last with a value, whether it has one.
	used []bool

	merges        []merge
	hiddenRows    []int
	hiddenColumns [][2]int // The first and last of each run.
	// Formulas that were never calculated have no value, or a 0 in its place.
	emptyFormulas, zeroFormulas formulaCount
}

// cellBreak cannot occur in a cleaned text.
const cellBreak = "\x00"

// A merge is a range of cells that is shown as one. Only its top left cell has the value.
type merge struct {
	top, left, bottom, right int
	value                    string // Set while it is being filled.
}

func (g *grid) addRow(row int, cells []string) error {
	if len(cells) == 0 || row <= len(g.rows) {
		return nil
	}
	g.used = append(g.used, make([]bool, max(0, len(cells)-len(g.used)))...)
	for j, text := range cells {
		g.used[j] = g.used[j] || text != ""
		g.textBytes += int64(len(text) + 1)
	}
	if int64(row)*int64(len(g.used)) > maxWorkbookCells || g.textBytes > maxWorkbookBytes {
		return g.limitError()
	}
	g.rows = append(g.rows, make([]string, row-len(g.rows))...)
	g.rows[row-1] = strings.Join(cells, cellBreak)
	return nil
}

func (g *grid) limitError() error {
	return fmt.Errorf("the sheet %s is over the limit of %d cells or %d GB of text for a workbook; save it as CSV",
		cell.Quote(g.name), maxWorkbookCells, maxWorkbookBytes>>30)
}

// addMerge takes a range like A2:B5, of which it keeps the part among the values.
func (g *grid) addMerge(reference string) {
	from, to, _ := strings.Cut(reference, ":")
	var m merge
	m.left, m.top = parseAddress(from)
	m.right, m.bottom = parseAddress(to)
	m.right, m.bottom = min(m.right, len(g.used)), min(m.bottom, len(g.rows))
	if m.left >= 1 && m.top >= 1 && m.left <= m.right && m.top <= m.bottom {
		g.merges = append(g.merges, m)
	}
}

// holdsTable reports whether a row below the first has a value beyond the first column.
func (g *grid) holdsTable() bool {
	return len(g.rows) > 1 && slices.ContainsFunc(g.rows[1:], func(row string) bool { return strings.Contains(row, cellBreak) })
}

// nameMerged gives the name in a range of a one-row header to each column of data under it.
func (g *grid) nameMerged(found *layout) {
	for _, m := range g.merges {
		for j := m.left; found.headerRows == 1 && m.top == found.headerLine && j < min(m.right, len(found.names)); j++ {
			if g.used[j] {
				found.names[j] = cmp.Or(found.names[j], found.names[m.left-1])
			}
		}
	}
}

// noteUse tells of what a person does not see in the table that starts at a row.
func (g *grid) noteUse(first int, sheet *Sheet) {
	if slices.ContainsFunc(g.merges, func(m merge) bool { return m.top >= first && m.bottom > m.top }) {
		sheet.notef("gave the value of each merged range to all its rows")
	}
	rows := slices.DeleteFunc(g.hiddenRows, func(row int) bool { return row < first || row > len(g.rows) || g.rows[row-1] == "" })
	if len(rows) > 0 {
		sheet.notef("read %s too, from line %d; delete rows that are not to be used", cell.Count(len(rows), "hidden or filtered row"), rows[0])
	}
	var names []string
	for j, name := range sheet.Names[:min(len(sheet.Names), len(g.used))] {
		if g.used[j] && slices.ContainsFunc(g.hiddenColumns, func(run [2]int) bool { return run[0] <= j+1 && j+1 <= run[1] }) {
			names = append(names, cmp.Or(name, columnLetters(j+1)))
		}
	}
	if names != nil {
		sheet.notef("read %s too: %s", cell.Count(len(names), "hidden column"), cell.List(names))
	}
}

// A formulaCount holds, for each column, the rows of some of its formulas.
type formulaCount map[int][]int32

func (c *formulaCount) add(row, column int) {
	if *c == nil {
		*c = formulaCount{}
	}
	(*c)[column] = append((*c)[column], int32(row))
}

// checkFormulas refuses a column of formulas that were never calculated, from a
// row on. One or two in a column, such as a date above it or a sum below, get a note.
func (g *grid) checkFormulas(first int, sheet *Sheet) error {
	const mostInColumn = 2
	var addresses []string
	for column := 1; column <= sheetColumns; column++ {
		rows := slices.DeleteFunc(slices.Concat(g.emptyFormulas[column], g.zeroFormulas[column]), func(row int32) bool { return int(row) < first })
		if len(rows) > mostInColumn {
			return fmt.Errorf("the formulas in column %s, from %s, were never calculated, so the file has no values for them; "+
				"open it in a spreadsheet, calculate and save it, or have the values written in their place",
				columnLetters(column), formatAddress(int(slices.Min(rows)), column))
		}
		for _, row := range rows {
			addresses = append(addresses, formatAddress(int(row), column))
		}
	}
	if addresses != nil {
		sheet.notef("formulas that were never calculated are read as empty or 0: %s", cell.List(addresses))
	}
	return nil
}

// text returns the grid as CSV, from a row on. If fill is set, the merged
// ranges that start there or below give their values to their other cells.
func (g *grid) text(first int, fill bool) io.Reader {
	t := &gridText{grid: g, row: first, cells: make([]string, len(g.used))}
	t.writer = csv.NewWriter(&t.pending)
	if fill {
		t.waiting = slices.DeleteFunc(slices.Clone(g.merges), func(m merge) bool { return m.top < first })
		slices.SortStableFunc(t.waiting, func(a, b merge) int { return a.top - b.top })
		t.covering = make([]*merge, len(g.used))
	}
	return t
}

// A gridText writes a grid as it is read.
type gridText struct {
	grid    *grid
	row     int // The next to write.
	cells   []string
	writer  *csv.Writer
	pending bytes.Buffer
	written int64

	waiting  []merge  // By their top rows.
	covering []*merge // For each column, the last range to have started in it.
}

func (t *gridText) Read(p []byte) (int, error) {
	for ; t.pending.Len() < len(p) && t.row >= 1 && t.row <= len(t.grid.rows); t.row++ {
		if err := t.writer.Write(t.nextCells()); err != nil {
			return 0, err
		}
		t.writer.Flush()
	}
	n, err := t.pending.Read(p)
	if t.written += int64(n); t.written > 2*maxWorkbookBytes { // Quotes and filling add to the text.
		err = t.grid.limitError()
	}
	return n, err
}

// nextCells returns the cells of the next row, or nil if it is empty.
func (t *gridText) nextCells() []string {
	clear(t.cells)
	j, filled := 0, 0
	for text := range strings.SplitSeq(t.grid.rows[t.row-1], cellBreak) {
		if text != "" {
			t.cells[j] = text
			filled++
		}
		j++
	}
	spanned := slices.ContainsFunc(t.covering, func(m *merge) bool { return m != nil && m.bottom >= t.row })
	anchors := 0
	for ; len(t.waiting) > 0 && t.waiting[0].top == t.row; t.waiting = t.waiting[1:] {
		m := &t.waiting[0]
		if m.value = t.cells[m.left-1]; m.value != "" && m.right > m.left {
			anchors++
		}
		for j := m.left - 1; j < m.right; j++ {
			t.covering[j] = m
		}
	}
	switch {
	case filled == 0:
		return nil // Ranges that only make a row taller do not repeat it.
	case filled == 1 && anchors == 1 && !spanned:
		return t.cells // A remark across the table stays one cell.
	}
	for j, m := range t.covering {
		// A range that only makes a column wider does not repeat it either.
		if m != nil && m.bottom >= t.row && t.cells[j] == "" && t.grid.used[j] {
			t.cells[j] = m.value
		}
	}
	return t.cells
}
