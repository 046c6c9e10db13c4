package formats

import (
	"fmt"

	"github.com/crease/crease/internal/model/cell"
)

// A joiner appends blocks to one another.
type joiner interface {
	add(*block) error
	size() (storedCells int64, rows int)
	// finish returns the rows, in a sheet that is described like the given one.
	finish(described *Sheet, more bool) *Sheet
}

// newJoiner returns a joiner that suits the first block, with room for a batch
// or for the whole table if that is smaller.
func newJoiner(first *block, table *separatedTable, size Batch) (joiner, error) {
	width := len(first.columns)
	if first.sparse {
		return &sparseJoiner{entryTable{columns: make([]entryColumn, width)}}, nil
	}
	if size == Whole && CheckSize(table.expectedRows/3, width) != nil {
		return nil, fmt.Errorf("about %w", CheckSize(table.expectedRows, width))
	}
	rows := table.expectedRows
	if size != Whole {
		rows = size.rowsOf(width) + len(first.lines)
	}
	// Room for the expected rows saves copying, and what is never written costs no memory.
	room := min(rows+rows/16, MaxCells/width)
	j := &denseJoiner{columns: make([]cell.Builder, width), lines: make([]int32, 0, room)}
	for i := range j.columns {
		j.columns[i].Cells = make([]cell.Cell, 0, room)
	}
	return j, nil
}

type denseJoiner struct {
	columns   []cell.Builder
	lines     []int32
	textBytes int64
}

func (j *denseJoiner) add(b *block) error {
	if err := CheckSize(len(j.lines)+len(b.lines), len(j.columns)); err != nil {
		return fmt.Errorf("the first %w", err)
	}
	j.lines = append(j.lines, b.lines...)
	for i := range j.columns {
		j.textBytes += int64(j.columns[i].AppendColumn(&b.columns[i].Column))
	}
	return checkText(j.textBytes)
}

func (j *denseJoiner) size() (int64, int) {
	return int64(len(j.lines)) * int64(len(j.columns)), len(j.lines)
}

func (j *denseJoiner) finish(described *Sheet, more bool) *Sheet {
	columns := make([]cell.Column, len(j.columns))
	for i := range columns {
		columns[i] = j.columns[i].Column
	}
	return described.batch(columns, j.lines, more)
}

// A sparseJoiner stores only the cells that are not zero.
type sparseJoiner struct{ table entryTable }

func (j *sparseJoiner) add(b *block) error {
	t, next := &j.table, 0
	for row, line := range b.lines {
		for t.startRow(int(line)); next < b.ends[row]; next++ {
			column, x := int(b.entries.columns[next]), b.entries.values[next]
			if x.IsWord() {
				x = t.word(column, []byte(b.columns[column].Words[x.Word()]))
			}
			t.set(column, x)
		}
	}
	return t.checkSize()
}

func (j *sparseJoiner) size() (int64, int) { return j.table.size() }

func (j *sparseJoiner) finish(described *Sheet, more bool) *Sheet {
	return described.batch(j.table.finish(), j.table.lines, more)
}
