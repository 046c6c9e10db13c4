package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

// sparseRatio is the least number of rows for each stored one at which a column
// or an input is kept sparse. A product with a dense input runs about that much
// faster for each value, on vector instructions.
const sparseRatio = 10

func worthSparse(stored, rows int) bool { return rows > 0 && stored*sparseRatio <= rows }

// compact returns the column in the storage that suits it, so that the same
// cells give the same model from any format of file.
func compact(data cell.Column) cell.Column {
	if data.Sparse() {
		if worthSparse(len(data.Cells), data.Len()) {
			return data
		}
		return data.Dense()
	}
	rest, stored := zeroOf(&data), 0
	for _, x := range data.Cells {
		if x == rest {
			continue
		}
		if stored++; !worthSparse(stored, len(data.Cells)) {
			return data
		}
	}
	packed := cell.Column{Words: data.Words, Length: len(data.Cells), Rest: rest, Cells: make([]cell.Cell, 0, stored), Rows: make([]int32, 0, stored)}
	for row, x := range data.Cells {
		if x != rest {
			packed.Cells, packed.Rows = append(packed.Cells, x), append(packed.Rows, int32(row))
		}
	}
	return packed
}

// zeroOf returns the cell with which a column writes 0. That is a word where its
// numbers keep their spelling.
func zeroOf(data *cell.Column) cell.Cell {
	for i, word := range data.Words {
		if word == "0" || word == "0.0" || word == "0,0" {
			return cell.OfWord(i)
		}
	}
	return cell.OfNumber(0)
}

// SparseNumberColumn returns a column of numbers with the given number of rows,
// from a copy of the values. NaN is missing. Its memory follows len(values.Rows).
func SparseNumberColumn(name string, rows int, values SparseColumn) (*Column, error) {
	if rows < 1 || rows > math.MaxInt32 || len(values.Rows) != len(values.Values) {
		return nil, fmt.Errorf("the sparse column %s needs at least one row, and a value for each of its Rows", cell.Quote(name))
	}
	previous := int32(-1)
	for _, row := range values.Rows {
		if row <= previous || int(row) >= rows {
			return nil, fmt.Errorf("the sparse column %s has row %d out of place; its Rows must rise, from 0 to at most %d", cell.Quote(name), row, rows-1)
		}
		previous = row
	}
	b := numbersOf(values.Values, 1)
	b.AppendNumber(values.Rest)
	last := len(values.Values)
	data := cell.Column{Cells: b.Cells[:last], Words: b.Words, Rows: slices.Clone(values.Rows), Length: rows, Rest: b.Cells[last]}
	c := &Column{name: cell.Clean(name), data: compact(data)}
	c.adopt(cells.Survey{Kind: Number})
	return c, nil
}

// numbersOf returns a builder that holds the values, with room for some more.
func numbersOf(values []float64, room int) *cell.Builder {
	var b cell.Builder
	b.Cells = make([]cell.Cell, 0, len(values)+room)
	for _, v := range values {
		b.AppendNumber(v)
	}
	return &b
}

// uniformColumn returns a column of numbers whose rows all hold one cell.
func uniformColumn(name string, rows int, x cell.Cell) *Column {
	return &Column{name: name, kind: Number, data: cell.Column{Length: rows, Rest: x}}
}

// selectFrom returns the selection's cells of a column.
func (s *selection) selectFrom(data *cell.Column) cell.Column {
	if !data.Sparse() || len(s.rows) == 0 {
		return cell.Column{Cells: vec.Pick(data.Cells, s.rows), Words: data.Words}
	}
	part := cell.Column{Words: data.Words, Length: len(s.rows), Rest: data.Rest}
	for _, pair := range s.locate(nil, data) {
		part.Rows, part.Cells = append(part.Rows, pair.position()), append(part.Cells, data.Cells[pair.cell()])
	}
	return part
}
