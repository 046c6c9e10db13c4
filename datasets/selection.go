package datasets

import (
	"iter"
	"slices"
	"sync"

	"github.com/crease/crease/internal/model/cell"
)

// A selection is some rows of a table, in any order and perhaps repeated, with
// their weights. It finds their cells in a sparse column in the time that the
// column's stored cells take, however many rows there are.
type selection struct {
	rows    []int
	weights []float64 // Nil if all are 1.
	total   float64   // Of the weights.
	inverse func() *inverse
}

// An inverse gives the positions in a selection of each row of the table.
type inverse struct {
	// first holds a position for each row of the table, and next another for each
	// position that has the same row. Both hold -1 where there is none.
	first, next []int32
	uses        []int32 // The number of positions of each row of the table.
	// rising is set if each row of the selection is later than the one before.
	rising bool
}

func newSelection(tableRows int, rows []int, weights []float64) *selection {
	s := &selection{rows: rows, weights: weights}
	for i := range rows {
		s.total += weightAt(weights, i)
	}
	s.inverse = sync.OnceValue(func() *inverse {
		v := &inverse{slices.Repeat([]int32{-1}, tableRows), make([]int32, len(rows)), make([]int32, tableRows), true}
		for i, row := range slices.Backward(rows) {
			v.next[i], v.first[row] = v.first[row], int32(i)
			v.uses[row]++
			v.rising = v.rising && (i == 0 || rows[i-1] < row)
		}
		return v
	})
	return s
}

// A scratch holds the values of one column in a selection, and is used again for the next.
type scratch struct {
	// If sparse is set, values[i] belongs at positions[i], which rises, and the
	// other positions hold rest. Otherwise there is a value for each position.
	sparse    bool
	values    []float64
	positions []int32
	rest      float64

	weights []float64
	located []located
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// withScratch is inParallel for work that needs a scratch.
func withScratch(n, rows int, work func(column int, b *scratch)) {
	inParallel(n, rows, func(j int) {
		b := scratches.Get().(*scratch)
		defer scratches.Put(b)
		work(j, b)
	})
}

// load puts the view's values for the selection in b.
func (b *scratch) load(v *view, s *selection) {
	data := &v.column.data
	if b.sparse = data.Sparse(); !b.sparse {
		b.values = resize(b.values, len(s.rows))
		v.gather(b.values, s.rows)
		return
	}
	b.rest = v.valueOf(data.Rest)
	if inverse := s.inverse(); inverse.rising && v.numbers == nil && len(data.Words) == 0 {
		b.loadNumbers(data, inverse.first)
		return
	}
	b.located = s.locate(b.located[:0], data)
	b.values, b.positions = resize(b.values, len(b.located)), resize(b.positions, len(b.located))
	for k, pair := range b.located {
		b.positions[k], b.values[k] = pair.position(), v.valueOf(data.Cells[pair.cell()])
	}
}

// loadNumbers is load for a fold of a sparse column of plain numbers. It writes
// every cell and keeps those that are selected, since no processor can predict which are.
func (b *scratch) loadNumbers(data *cell.Column, positionOf []int32) {
	values, positions, n := resize(b.values, len(data.Rows)), resize(b.positions, len(data.Rows)), 0
	for i, row := range data.Rows {
		position := positionOf[row]
		positions[n], values[n] = position, data.Cells[i].Number()
		n += int(1 + position>>31)
	}
	b.values, b.positions = values[:n], positions[:n]
}

// stored returns the number of the selection's cells that a sparse column stores.
func (s *selection) stored(data *cell.Column) (n int) {
	inverse := s.inverse()
	for _, row := range data.Rows {
		n += int(inverse.uses[row])
	}
	return n
}

// A located is a position in a selection and the index of its cell in a sparse
// column. They share a word, so that one sort orders both.
type located uint64

func (l located) position() int32 { return int32(l >> 32) }
func (l located) cell() uint32    { return uint32(l) }

// locate appends where a sparse column's stored cells are in the selection, by rising position.
func (s *selection) locate(dst []located, data *cell.Column) []located {
	inverse := s.inverse()
	for i, row := range data.Rows {
		for position := inverse.first[row]; position >= 0; position = inverse.next[position] {
			dst = append(dst, located(position)<<32|located(i))
		}
	}
	if !inverse.rising {
		slices.Sort(dst)
	}
	return dst
}

// weighted returns the loaded values and their weights, which are nil if all are
// 1. The rest of a sparse column is one value, with the weight of all its rows.
func (b *scratch) weighted(s *selection) (values, weights []float64) {
	if !b.sparse {
		return b.values, s.weights
	}
	b.weights = resize(b.weights, len(b.positions)+1)[:len(b.positions)]
	rest := s.total
	for i, position := range b.positions {
		b.weights[i] = weightAt(s.weights, int(position))
		rest -= b.weights[i]
	}
	if len(b.values) == len(s.rows) {
		return b.values, b.weights
	}
	b.weights = append(b.weights, max(rest, 0))
	b.values = slices.Grow(b.values, 1)
	return append(b.values, b.rest), b.weights
}

// count returns the number of the selection's cells in a column for which a test holds.
func (s *selection) count(data *cell.Column, holds func(cell.Cell) bool) (n int) {
	for x, rows := range s.cells(data) {
		if holds(x) {
			n += rows
		}
	}
	return n
}

// cells yields the selection's cells in a column, each with the number of rows
// that it stands for.
func (s *selection) cells(data *cell.Column) iter.Seq2[cell.Cell, int] {
	return func(yield func(cell.Cell, int) bool) {
		if !data.Sparse() {
			for _, row := range s.rows {
				if !yield(data.Cells[row], 1) {
					return
				}
			}
			return
		}
		inverse, rest := s.inverse(), len(s.rows)
		for i, row := range data.Rows {
			for position := inverse.first[row]; position >= 0; position = inverse.next[position] {
				if rest--; !yield(data.Cells[i], 1) {
					return
				}
			}
		}
		if rest > 0 {
			yield(data.Rest, rest)
		}
	}
}
