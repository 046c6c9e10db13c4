package formats

import (
	"fmt"

	"github.com/crease/crease/internal/cell"
)

// An entryTable collects a file that lists each row's cells by their columns
// and may leave some out. Its memory follows the cells that are listed.
type entryTable struct {
	columns []entryColumn
	lines   []int32
	// chunks holds the entries in pieces, so that growing copies nothing.
	chunks            [][]entry
	stored, textBytes int64
}

type entry struct {
	row, column int32
	value       cell.Cell
}

type entryColumn struct {
	words    *cell.Builder // Or nil.
	rest     cell.Cell     // What a row holds that does not list the column.
	count    int32
	lastLine int32 // The last that listed the column.
}

// startRow begins the row on a line.
func (t *entryTable) startRow(line int) { t.lines = append(t.lines, int32(line)) }

// set gives a value to a column of the current row. It reports false if the column already has one.
func (t *entryTable) set(column int, value cell.Cell) bool {
	row, c := len(t.lines)-1, &t.columns[column]
	if c.lastLine == t.lines[row] {
		return false
	}
	if c.lastLine = t.lines[row]; value != c.rest {
		t.store(row, column, value)
	}
	return true
}

// store adds an entry. Those of a column must come in the order of their rows.
func (t *entryTable) store(row, column int, value cell.Cell) {
	const firstChunk, largestChunk = 256, 1 << 16
	last := len(t.chunks) - 1
	if last < 0 || len(t.chunks[last]) == cap(t.chunks[last]) {
		t.chunks, last = append(t.chunks, make([]entry, 0, min(firstChunk+t.stored, largestChunk))), last+1
	}
	t.chunks[last] = append(t.chunks[last], entry{int32(row), int32(column), value})
	t.columns[column].count++
	t.stored++
}

// word returns the cell for a text in a column.
func (t *entryTable) word(column int, text []byte) cell.Cell {
	c := &t.columns[column]
	if c.words == nil {
		c.words = &cell.Builder{}
	}
	known := len(c.words.Words)
	x := c.words.InternBytes(cell.CleanBytes(text))
	if len(c.words.Words) > known {
		t.textBytes += int64(len(text) + wordOverhead)
	}
	return x
}

// numberOrWord is word that stores a plain number as such.
func (t *entryTable) numberOrWord(column int, text []byte) cell.Cell {
	if x, n := cell.ScanPlain(text, '.'); n == len(text) {
		return x
	}
	return t.word(column, text)
}

// read gives addLine each line of a stream that is not blank, until the table has about
// the given size. It reports whether any text is left.
func (t *entryTable) read(in *stream, size Batch, addLine func(text []byte, line int) error) (more bool, err error) {
	return in.eachLine(func(text []byte, line int) (bool, error) {
		if err := addLine(text, line); err != nil {
			return false, fmt.Errorf("line %d: %w", line, err)
		}
		return !size.filledBy(t.size()), t.checkSize()
	})
}

// size counts a cell for each row too, so that the limit also bounds the rows.
func (t *entryTable) size() (storedCells int64, rows int) {
	return t.stored + int64(len(t.lines)), len(t.lines)
}

func (t *entryTable) checkSize() error {
	cells, rows := t.size()
	if err := CheckStored(cells, len(t.columns)); err != nil {
		return fmt.Errorf("in the first %d rows, %w", rows, err)
	}
	return checkText(t.textBytes)
}

// finish sorts the entries into columns, each stored in the way that suits it.
func (t *entryTable) finish() []cell.Column {
	rows := len(t.lines)
	columns := make([]cell.Column, len(t.columns))
	var listed int
	for _, c := range t.columns {
		if !worthDense(int(c.count), rows) {
			listed += int(c.count)
		}
	}
	// One allocation serves all the sparse columns, most of which are short.
	cells, places := make([]cell.Cell, listed), make([]int32, listed)
	for j, c := range t.columns {
		if n := int(c.count); worthDense(n, rows) {
			columns[j].Cells = make([]cell.Cell, rows)
			for row := range rows {
				columns[j].Cells[row] = c.rest
			}
		} else {
			columns[j] = cell.Column{Cells: cells[:0:n], Rows: places[:0:n], Length: rows, Rest: c.rest}
			cells, places = cells[n:], places[n:]
		}
		if c.words != nil {
			columns[j].Words = c.words.Words
		}
	}
	for i, chunk := range t.chunks {
		for _, e := range chunk {
			if c := &columns[e.column]; c.Length == 0 {
				c.Cells[e.row] = e.value
			} else {
				c.Cells, c.Rows = append(c.Cells, e.value), append(c.Rows, e.row)
			}
		}
		t.chunks[i] = nil
	}
	return columns
}

// worthDense reports whether a column lists so many of its rows that storing
// them all costs little more: a listed cell takes 12 bytes, and a plain one 8.
func worthDense(listed, rows int) bool { return 2*listed >= rows }
