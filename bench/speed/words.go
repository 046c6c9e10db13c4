package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/datasets"
)

// A wordTable is a sparse mat.Matrix with a class, 0 or 1, for each row.
type wordTable struct {
	inputs  int
	cells   []cell // row after row
	classes []float64
}

type cell struct {
	row, column int32
	value       float64
}

func (t *wordTable) Dims() (rows, inputs int) { return len(t.classes), t.inputs }
func (t *wordTable) T() mat.Matrix            { return mat.Transpose{Matrix: t} }

func (t *wordTable) At(i, j int) float64 {
	if k := slices.IndexFunc(t.cells, func(c cell) bool { return int(c.row) == i && int(c.column) == j }); k >= 0 {
		return t.cells[k].value
	}
	return 0
}

// DoNonZero implements mat.NonZeroDoer.
func (t *wordTable) DoNonZero(visit func(i, j int, value float64)) {
	for _, c := range t.cells {
		visit(int(c.row), int(c.column), c.value)
	}
}

// generatedWords has the shape of a collection of news stories: 47,000 columns, of
// which the first are the commonest, and 75 entries in a row. The class follows 300
// of the first 2,000 columns, by a logistic model.
func generatedWords(rows int) *wordTable {
	const inputs, perRow, common, relevant = 47_000, 75, 2000, 300
	random := rand.New(rand.NewPCG(1, 0))
	effects := make([]float64, inputs)
	for _, j := range random.Perm(common)[:relevant] {
		effects[j] = 1.5 * random.NormFloat64()
	}
	t := &wordTable{inputs: inputs, cells: make([]cell, 0, rows*perRow)}
	for row := range rows {
		var columns []int32
		for len(columns) < perRow {
			if j := int32(inputs * math.Pow(random.Float64(), 2)); !slices.Contains(columns, j) {
				columns = append(columns, j)
			}
		}
		slices.Sort(columns)
		var logit, class float64
		for _, j := range columns {
			count := 1 + math.Floor(random.ExpFloat64())
			t.cells, logit = append(t.cells, cell{int32(row), j, count}), logit+effects[j]*count
		}
		if random.Float64() < 1/(1+math.Exp(-logit)) {
			class = 1
		}
		t.classes = append(t.classes, class)
	}
	return t
}

// wordsOf takes a table of numbers whose last column is one of two classes.
func wordsOf(table *datasets.Table) (*wordTable, error) {
	columns := table.Columns()
	data, err := datasets.Prepare(table, datasets.Roles{Target: columns[len(columns)-1].Name(), Task: datasets.Classification})
	if err != nil {
		return nil, err
	}
	encoding, err := data.Learn(nil, datasets.ScaleNone)
	if err != nil {
		return nil, err
	}
	matrix, err := encoding.Encode(nil, data, nil)
	if err != nil {
		return nil, err
	}
	t := &wordTable{inputs: len(matrix.Inputs), classes: matrix.Targets}
	for row := range t.classes {
		for j, column := range matrix.Inputs {
			if column[row] != 0 {
				t.cells = append(t.cells, cell{int32(row), int32(j), column[row]})
			}
		}
	}
	return t, nil
}

// writeLIBSVM stores the table in that format.
func (t *wordTable) writeLIBSVM(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer, cells := bufio.NewWriter(file), t.cells // Flush reports any error.
	for row, class := range t.classes {
		fmt.Fprint(buffer, class)
		for ; len(cells) > 0 && int(cells[0].row) == row; cells = cells[1:] {
			fmt.Fprintf(buffer, " %d:%g", cells[0].column+1, cells[0].value)
		}
		fmt.Fprintln(buffer)
	}
	return errors.Join(buffer.Flush(), file.Close())
}

// lassoLimit returns the least λ at which the lasso keeps no standardised column.
func (t *wordTable) lassoLimit() (limit float64) {
	rows := float64(len(t.classes))
	var share float64
	for _, class := range t.classes {
		share += class / rows
	}
	sums := make([]struct{ mean, square, slope float64 }, t.inputs)
	for _, c := range t.cells {
		s := &sums[c.column]
		s.mean, s.square, s.slope = s.mean+c.value/rows, s.square+c.value*c.value/rows, s.slope+c.value*(t.classes[c.row]-share)/rows
	}
	for _, s := range sums {
		if variance := s.square - s.mean*s.mean; variance > 0 {
			limit = max(limit, math.Abs(s.slope)/math.Sqrt(variance))
		}
	}
	return limit
}
