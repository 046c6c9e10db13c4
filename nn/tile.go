package nn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A span names the rows of one tile: count of them from first, which are
// positions in samples unless that is nil.
type span struct {
	first, count int
	samples      []int
}

// row returns the place in the data of the span's row i.
func (s span) row(i int) int {
	if s.samples == nil {
		return s.first + i
	}
	return s.samples[s.first+i]
}

// of returns the part of a column for a span without samples.
func (s span) of(column []float64) []float64 { return column[s.first : s.first+s.count] }

// gather copies the span's rows of a column to dst, and pads it with zeros.
func gather[T kernel.Float](dst []T, column []float64, s span) {
	if s.samples == nil {
		kernel.Convert(dst[:s.count], s.of(column))
	} else {
		for i, row := range s.samples[s.first : s.first+s.count] {
			dst[i] = T(column[row])
		}
	}
	if s.count < len(dst) {
		clear(dst[s.count:])
	}
}

// A tile is some rows of the data, side by side and padded for the kernels.
type tile[T kernel.Float] struct {
	span
	data    *Data // with the dense inputs alone
	sparse  *sparseInputs
	inputs  kernel.MatrixOf[T] // a row for each dense input, and then a row of ones
	shares  []float64          // of each row in the mean; 0 in the padding
	runs    []span             // see findRuns
	fetched uint64             // keeps the compiler from dropping fetch's reads
}

// packInputs makes the tile that of the given rows, in the storage that it has.
func (t *tile[T]) packInputs(rows span) {
	t.span = rows
	t.inputs.Resize(len(t.data.Inputs)+1, kernel.PadOf[T](rows.count))
	t.findRuns()
	for i, column := range t.data.Inputs {
		dst := t.inputs.Row(i)
		if len(t.runs) == 0 {
			gather(dst, column, rows)
			continue
		}
		if i%fetchedColumns == 0 {
			t.fetch(t.data.Inputs[i:min(i+fetchedColumns, len(t.data.Inputs))])
		}
		for _, run := range t.runs {
			kernel.Convert(dst[:run.count], run.of(column))
			dst = dst[run.count:]
		}
		clear(dst)
	}
	kernel.Fill(t.inputs.Row(len(t.data.Inputs)), 1)
}

// findRuns sets runs to the tile's rows as runs of neighbours. There are none if those are too
// short to copy whole, or one so long that the processor fetches it ahead by itself.
// Fetching the rows is most of a sparse network's time.
func (t *tile[T]) findRuns() {
	const leastLength, mostLength = 8, 256
	if t.runs = t.runs[:0]; t.samples == nil && t.count <= mostLength {
		t.runs = append(t.runs, t.span)
	}
	for i := 0; t.samples != nil && i < t.count; i++ {
		if i > 0 && t.row(i) == t.row(i-1)+1 {
			t.runs[len(t.runs)-1].count++
		} else if t.runs = append(t.runs, span{first: t.row(i), count: 1}); leastLength*len(t.runs) > t.count {
			t.runs = t.runs[:0]
			return
		}
	}
}

// fetchedColumns of a tile stay in the L2 cache until they are copied.
const fetchedColumns = 32

// fetch reads one number from each cache line of some columns' runs. The processor then waits
// for many lines at once, where a copy would wait for a few at a time.
func (t *tile[T]) fetch(columns [][]float64) {
	var bits uint64
	for _, column := range columns {
		for _, run := range t.runs {
			values := run.of(column)
			for i := 0; i < len(values); i += kernel.Lanes {
				bits |= math.Float64bits(values[i])
			}
		}
	}
	t.fetched = bits
}

// pack is packInputs with the shares. A row's is its weight times scale.
func (t *tile[T]) pack(rows span, scale float64) {
	t.packInputs(rows)
	shares := kernel.Matrix{Data: t.shares}
	shares.Resize(1, kernel.Pad(rows.count))
	if t.shares = shares.Data; t.data.Weights == nil {
		kernel.Fill(t.shares[:rows.count], scale)
		clear(t.shares[rows.count:])
	} else {
		gather(t.shares, t.data.Weights, rows)
		kernel.Scale(t.shares, t.shares, scale)
	}
}

// addOffsets adds any offsets of the tile's rows to an output of theirs.
func (t *tile[T]) addOffsets(output []float64) {
	switch {
	case t.data.Offsets == nil:
	case t.samples == nil:
		floats.Add(output[:t.count], t.of(t.data.Offsets))
	default:
		for i, row := range t.samples[t.first : t.first+t.count] {
			output[i] += t.data.Offsets[row]
		}
	}
}
