package nn

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/sparse"
)

// The tiles see a network of the dense inputs alone. A sparse input reaches it in
// two parts: its Rest through the first biases, and each listed row's excess over
// that through a table of its weights.

const (
	// The dense kernels are so much faster for each entry that they take a column
	// that lists more than one row in denseRatio.
	denseRatio = 8
	// Taking a tile apart into rows costs as much as rowOverhead dense inputs, if the
	// data is small enough to stay packed, and otherwise as much as leastSparse.
	rowOverhead, leastSparse = 160, 32
	// Beside more than so many dense inputs each, as with an image's border, sparse ones save
	// little, and keep the first layer from being a list of its weights.
	densePerSparse = 4
)

// sparseInputs are the inputs that stay sparse. Nil is none.
type sparseInputs struct {
	byRow         kernel.Lists
	rests         []float64
	at, denseAt   []int // the places among all inputs, of these and of the others
	width, stride int   // the units of the first layer, and the length of a table's row
}

// splitInputs returns the network and the data of the dense inputs alone, and the
// sparse ones. With allDense, or unless the first layer is dense, it leaves none sparse.
func splitInputs(n *layers.Network, data Data, allDense bool) (*layers.Network, Data, *sparseInputs) {
	if data.Sparse == nil {
		return n, data, nil
	}
	rows := len(data.Targets)
	s := new(sparseInputs)
	allDense = allDense || n.Entry() == nil
	var columns []*SparseColumn
	entries := 0
	for i, column := range data.Sparse {
		if column == nil || allDense || denseRatio*len(column.Rows) > rows {
			s.denseAt = append(s.denseAt, i)
		} else {
			columns, s.at, s.rests = append(columns, column), append(s.at, i), append(s.rests, column.Rest)
			entries += len(column.Rows)
		}
	}
	least := leastSparse
	if rows > 0 && len(data.Inputs) < maxPacked*kernel.Lanes/rows {
		least = rowOverhead + denseRatio*entries/rows
	}
	if 0 < len(columns) && len(columns) < max(least, len(s.denseAt)/densePerSparse) {
		return splitInputs(n, data, true)
	}
	dense := make([][]float64, len(s.denseAt))
	for k, i := range s.denseAt {
		if dense[k] = data.Inputs[i]; data.Sparse[i] != nil {
			dense[k] = data.Sparse[i].Dense(rows)
		}
	}
	if data.Inputs, data.Sparse = dense, nil; len(columns) == 0 {
		return n, data, nil
	}
	s.byRow, s.width = sparse.ByRows(columns, rows), n.Entry().Out.Channels
	s.stride = kernel.TableWidth(s.width)
	narrower, _ := n.OutlineFor(len(dense)) // Fewer inputs break no limit.
	return narrower, data, s
}

// tableSize is the length of a table with a row for each sparse input.
func (s *sparseInputs) tableSize() int { return len(s.at) * s.stride }

// outgoing returns input i's weights, in a vector that is laid out like Params.
func (s *sparseInputs) outgoing(vector []float64, i int) []float64 {
	return vector[i*s.width : (i+1)*s.width]
}

// split returns the parameters of the dense network, in the storage of dense, and
// fills the table with the sparse inputs' weights.
func (s *sparseInputs) split(dense, table, params []float64) []float64 {
	dense = dense[:0]
	for _, i := range s.denseAt {
		dense = append(dense, s.outgoing(params, i)...)
	}
	dense = append(dense, params[(len(s.at)+len(s.denseAt))*s.width:]...)
	biases := s.outgoing(dense, len(s.denseAt))
	for k, i := range s.at {
		row, rest := table[k*s.stride:][:len(biases)], s.rests[k]
		for j, weight := range s.outgoing(params, i)[:len(biases)] {
			row[j] = weight
			biases[j] += rest * weight
		}
	}
	return dense
}

// join is the transpose of split, for derivatives. Those of the dense network
// come first in sum, and the table last.
func (s *sparseInputs) join(dst, sum []float64) {
	dense, table := sum[:len(sum)-s.tableSize()], sum[len(sum)-s.tableSize():]
	for k, i := range s.denseAt {
		copy(s.outgoing(dst, i), s.outgoing(dense, k))
	}
	copy(dst[(len(s.at)+len(s.denseAt))*s.width:], dense[len(s.denseAt)*s.width:])
	biases := s.outgoing(dense, len(s.denseAt))
	for k, i := range s.at {
		floats.AddScaledTo(s.outgoing(dst, i), table[k*s.stride:][:s.width], s.rests[k], biases)
	}
}

// bandRows is the most rows of a tile that are turned at once between the layouts of
// the tile and of a table.
const bandRows = 64

// band returns the sparse inputs of some consecutive rows, from the tile's numbered one.
func (t *tile[T]) band(first int) (_ kernel.Lists, count int) {
	if count = 1; t.samples == nil {
		count = min(bandRows, t.count-first)
	}
	return t.sparse.byRow.Part(t.row(first), count), count
}

// SetSums implements layers.SparseInputs. It sets dst, which has a row for each unit of the first layer, to
// what the tile's sparse inputs add to them.
func (w *worker[T]) SetSums(dst kernel.MatrixOf[T], table []float64) {
	band, stride := w.sparseBand()
	for first := 0; first < w.tile.count; {
		lists, count := w.tile.band(first)
		kernel.Gather(band, table, stride, lists)
		for j := range dst.Rows {
			sums := dst.Row(j)[first:][:count]
			for i := range sums {
				sums[i] = T(band[i*stride+j])
			}
		}
		first += count
	}
	for j := range dst.Rows {
		clear(dst.Row(j)[w.tile.count:])
	}
}

// AddGradient is the transpose of SetSums. The table is at the end of sum.
func (w *worker[T]) AddGradient(sum []float64, delta kernel.MatrixOf[T]) {
	table := sum[len(sum)-w.tile.sparse.tableSize():]
	band, stride := w.sparseBand()
	for first := 0; first < w.tile.count; {
		lists, count := w.tile.band(first)
		for j := range delta.Rows {
			for i, slope := range delta.Row(j)[first:][:count] {
				band[i*stride+j] = float64(slope)
			}
		}
		kernel.Scatter(table, band, stride, lists)
		first += count
	}
}

// sparseBand returns bandRows of a table's rows, all zeros, and their length.
func (w *worker[T]) sparseBand() (band []float64, stride int) {
	stride = w.tile.sparse.stride
	if cap(w.band) < bandRows*stride {
		w.band = kernel.Aligned(bandRows * stride)
	}
	clear(w.band)
	return w.band[:bandRows*stride], stride
}
