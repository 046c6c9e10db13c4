package trained

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/sparse"
)

// Here a matrix has a row for each row of the data, with the units along the
// vector lanes. One row then runs at full speed, and by the same arithmetic as it
// would in a batch.

// A workspace is the storage of one prediction under way.
type workspace struct {
	inputs  []float64
	units   [2]kernel.Matrix
	columns [][]float64 // views of a single row's outputs
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (w *workspace) reserveInputs(size int) []float64 {
	w.inputs = slices.Grow(w.inputs[:0], size)[:size]
	return w.inputs
}

func byRows(m kernel.Matrix) kernel.Strided {
	return kernel.Strided{Data: m.Data, RowStep: m.Cols, ColStep: 1}
}

// apply sets dst to x·W + b for so many rows. Both forms of the layer add the
// terms in the same order.
func (l *Layer) apply(dst *kernel.Matrix, x kernel.Strided, rows int) {
	if dst.Resize(rows, kernel.Pad(len(l.Biases))); l.dense.Rows > 0 {
		kernel.Multiply(*dst, x, l.dense)
	} else {
		clear(dst.Data)
		for row := range rows {
			l.addAll(dst.Row(row), x.Data[min(row*x.RowStep, len(x.Data)):], x.ColStep)
		}
	}
	for row := range rows {
		floats.Add(dst.Row(row)[:len(l.Biases)], l.Biases)
	}
}

// addAll adds to a row's sums the terms of all its inputs, which lie a step apart.
func (l *Layer) addAll(sums, inputs []float64, step int) {
	units, weights, k := l.Units, l.Weights[:len(l.Units)], 0
	for i, end := range l.Starts[1:] {
		for value := inputs[i*step]; k < int(end); k++ {
			sums[units[k]] = math.FMA(value, weights[k], sums[units[k]])
		}
	}
}

// addFrom adds one input's terms to a row's sums.
func (l *Layer) addFrom(sums []float64, input int, value float64) {
	units, weights := l.From(input)
	for k, unit := range units {
		sums[unit] = math.FMA(value, weights[k], sums[unit])
	}
}

// forward returns the outputs for some rows' inputs, in the workspace.
func (n Network) forward(w *workspace, x kernel.Strided, rows int) kernel.Matrix {
	n.Layers[0].apply(&w.units[0], x, rows)
	return n.forwardFrom(w, 0)
}

// forwardFrom returns the outputs, given layer l's sums in the workspace's first matrix.
func (n Network) forwardFrom(w *workspace, l int) kernel.Matrix {
	sums, next, activate := &w.units[0], &w.units[1], n.activation()
	for l++; l < len(n.Layers); l++ {
		activate(sums.Data, sums.Data)
		n.Layers[l].apply(next, byRows(*sums), sums.Rows)
		sums, next = next, sums
	}
	return *sums
}

// Inputs are the encoded inputs of some rows, by column.
type Inputs struct {
	Rows  int
	Dense [][]float64
	// Sparse, unless nil, holds each input for which Dense has nil.
	Sparse []*sparse.Column
}

// read fills dst with an input's values from the given row on.
func (in Inputs) read(dst []float64, input, first int) {
	if in.Sparse == nil || in.Sparse[input] == nil {
		copy(dst, in.Dense[input][first:])
		return
	}
	column := in.Sparse[input]
	kernel.Fill(dst, column.Rest)
	k, _ := slices.BinarySearch(column.Rows, int32(first))
	for ; k < len(column.Rows) && int(column.Rows[k])-first < len(dst); k++ {
		dst[int(column.Rows[k])-first] = column.Values[k]
	}
}

// tile returns some rows of the inputs as a matrix in the workspace.
func (w *workspace) tile(in Inputs, first, rows int) kernel.Strided {
	x := w.reserveInputs(rows * len(in.Dense))
	for i := range in.Dense {
		in.read(x[i*rows:(i+1)*rows], i, first)
	}
	return kernel.Strided{Data: x, RowStep: 1, ColStep: rows}
}

// outputs returns a column for each output of a pruned network.
func (n Network) outputs(in Inputs) [][]float64 {
	// A tile's widest matrix should stay in the L2 cache. Its rows are not a power
	// of two, which would crowd the inputs into a few of the cache's sets.
	const cachedEntries, leastRows, mostRows = 1 << 15, 24, 120
	widths := n.Widths()
	step := min(max(cachedEntries/slices.Max(widths)/leastRows, 1)*leastRows, mostRows)
	outputs := newColumns(widths[len(n.Layers)], in.Rows)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for first := 0; first < in.Rows; first += step {
		rows := min(step, in.Rows-first)
		transpose(outputs, first, n.forward(w, w.tile(in, first, rows), rows))
	}
	return outputs
}

// transpose copies a matrix into columns, from the given row on.
func transpose(columns [][]float64, first int, m kernel.Matrix) {
	for k, column := range columns {
		for i := range m.Rows {
			column[first+i] = m.Data[i*m.Cols+k]
		}
	}
}

func newColumns(count, rows int) [][]float64 {
	columns, storage := make([][]float64, count), make([]float64, count*rows)
	for k := range columns {
		columns[k] = storage[k*rows : (k+1)*rows : (k+1)*rows]
	}
	return columns
}
