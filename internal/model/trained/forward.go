package trained

import (
	"slices"
	"sync"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/sparse"
)

// A workspace is the storage of one prediction under way.
type workspace struct {
	run     layers.Run[float64]
	tile    kernel.Matrix
	row     []float64   // a single row's inputs
	columns [][]float64 // views of its outputs
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// borrowWorkspace returns one for the pruned network, to be put back in the pool.
func (m *Model) borrowWorkspace() *workspace {
	w := workspaces.Get().(*workspace)
	w.run.Reset(m.frozen.Network(), nil)
	return w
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

// pack makes a tile of some of the rows.
func (in Inputs) pack(tile *kernel.Matrix, first, rows int) {
	tile.Resize(len(in.Dense)+1, kernel.Pad(rows))
	for i := range in.Dense {
		in.read(tile.Row(i)[:rows], i, first)
		clear(tile.Row(i)[rows:])
	}
	kernel.Fill(tile.Row(len(in.Dense)), 1)
}

// packRow makes a tile of the workspace's row alone.
func (w *workspace) packRow() {
	w.tile.Resize(len(w.row)+1, kernel.Lanes)
	clear(w.tile.Data)
	for i, value := range w.row {
		w.tile.Data[i*kernel.Lanes] = value
	}
	w.tile.Row(len(w.row))[0] = 1
}

// networkOutputs returns a column for each output of the pruned network.
func (m *Model) networkOutputs(in Inputs) [][]float64 {
	outputs, w := newColumns(m.pruned.Outputs(), in.Rows), m.borrowWorkspace()
	defer workspaces.Put(w)
	for first, step := 0, layers.TileRows[float64](m.pruned, in.Rows); first < in.Rows; first += step {
		in.pack(&w.tile, first, min(step, in.Rows-first))
		result := w.run.Forward(m.frozen.Point(), w.tile)
		for k, column := range outputs {
			copy(column[first:min(first+step, in.Rows)], result.Row(k))
		}
	}
	return outputs
}

func newColumns(count, rows int) [][]float64 {
	columns, storage := make([][]float64, count), make([]float64, count*rows)
	for k := range columns {
		columns[k] = storage[k*rows : (k+1)*rows : (k+1)*rows]
	}
	return columns
}
