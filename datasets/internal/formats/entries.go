package formats

import (
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// An entryTable collects a file that lists each row's cells by their columns
// and may leave some out. Its memory follows the cells that are listed.
type entryTable struct {
	columns []entryColumn
	lines   []int32
	// chunks holds the entries in the order of their rows, in pieces so that
	// growing copies nothing. starts holds how many come before each row.
	chunks            []entries
	starts            []int32
	stored, textBytes int64
}

// entries are cells and the columns that they are in.
type entries struct {
	columns []int32
	values  []cell.Cell
}

func (e *entries) add(column int, value cell.Cell) {
	e.columns, e.values = append(e.columns, int32(column)), append(e.values, value)
}

func (e *entries) truncate(n int) { e.columns, e.values = e.columns[:n], e.values[:n] }

type entryColumn struct {
	words    *cell.Builder // Or nil.
	rest     cell.Cell     // What a row holds that does not list the column.
	count    int32
	lastLine int32 // The last that listed the column.
}

// startRow begins the row on a line.
func (t *entryTable) startRow(line int) {
	t.lines, t.starts = append(t.lines, int32(line)), append(t.starts, int32(t.stored))
}

// set gives a value to a column of the current row. It reports false if the column already has one.
func (t *entryTable) set(column int, value cell.Cell) bool {
	const firstChunk, largestChunk = 256, 1 << 16
	line, c := t.lines[len(t.lines)-1], &t.columns[column]
	if c.lastLine == line {
		return false
	}
	if c.lastLine = line; value == c.rest {
		return true
	}
	last := len(t.chunks) - 1
	if last < 0 || len(t.chunks[last].values) == cap(t.chunks[last].values) {
		room := min(firstChunk+t.stored, largestChunk)
		t.chunks, last = append(t.chunks, entries{make([]int32, 0, room), make([]cell.Cell, 0, room)}), last+1
	}
	t.chunks[last].add(column, value)
	c.count++
	t.stored++
	return true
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
	rows, listed := len(t.lines), 0
	// The sparse columns, most of which are short, share two arrays. next holds
	// where each goes on in those, or -1 for a dense column.
	next := make([]int32, len(t.columns))
	for j, c := range t.columns {
		if next[j] = -1; !worthDense(int(c.count), rows) {
			next[j], listed = int32(listed), listed+int(c.count)
		}
	}
	cells, places := make([]cell.Cell, listed), make([]int32, listed)
	columns := make([]cell.Column, len(t.columns))
	for j, c := range t.columns {
		if start, end := next[j], next[j]+c.count; start < 0 {
			columns[j].Cells = slices.Repeat([]cell.Cell{c.rest}, rows)
		} else {
			columns[j] = cell.Column{Cells: cells[start:end:end], Rows: places[start:end:end], Length: rows, Rest: c.rest}
		}
		if c.words != nil {
			columns[j].Words = c.words.Words
		}
	}
	var row, passed int32
	for _, chunk := range t.chunks {
		for i, j := range chunk.columns {
			for int(row)+1 < rows && t.starts[row+1] <= passed {
				row++
			}
			if passed++; next[j] < 0 {
				columns[j].Cells[row] = chunk.values[i]
			} else {
				cells[next[j]], places[next[j]] = chunk.values[i], row
				next[j]++
			}
		}
	}
	t.chunks, t.columns = nil, nil
	return columns
}

// worthDense reports whether a column lists so many of its rows that storing
// them all costs little more: a listed cell takes 12 bytes, and a plain one 8.
func worthDense(listed, rows int) bool { return 2*listed >= rows }
