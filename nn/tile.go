package nn

import (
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
	data   *Data // with the dense inputs alone
	sparse *sparseInputs
	inputs kernel.MatrixOf[T] // a row for each dense input, and then a row of ones
	shares []float64          // of each row in the mean; 0 in the padding
}

// packInputs makes the tile that of the given rows, in the storage that it has.
func (t *tile[T]) packInputs(rows span) {
	t.span = rows
	t.inputs.Resize(len(t.data.Inputs)+1, kernel.PadOf[T](rows.count))
	for i, column := range t.data.Inputs {
		gather(t.inputs.Row(i), column, rows)
	}
	kernel.Fill(t.inputs.Row(len(t.data.Inputs)), 1)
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

// tileRows returns how many of the given rows go through the network at once.
// It depends on shapes alone, because it fixes the order of summation.
func tileRows[T kernel.Float](n *Network, rows int) int {
	const (
		most = 992
		// The entries of all units over a tile. They should stay in the L2 cache,
		// unless fetching the parameters for each tile would cost more.
		cachedEntries, uncachedEntries = 1 << 16, 1 << 19
		// Extremely wide networks give up speed to bound their memory.
		maxEntries = 1 << 24
	)
	units := 0
	for _, width := range n.Widths {
		units += width
	}
	entries := min(max(cachedEntries, 4*n.Offset(n.Layers())), uncachedEntries)
	// Odd multiples of four cache lines spread a tile's rows evenly over the cache's sets.
	step := 4 * kernel.LanesOf[T]()
	fits := (min(max(entries/units, 3*step), most)-step)/(2*step)*(2*step) + step
	fits = min(fits, kernel.PadOf[T](maxEntries/units+1))
	if rows <= fits+fits/4 {
		return max(rows, 1)
	}
	// A few tiles are made somewhat smaller if two threads then share them more
	// evenly, but not those of a large network, which would lose speed.
	busier := func(tile int) int { return min((rows+2*tile-1)/(2*tile)*tile, rows-rows/(2*tile)*tile) }
	for tile := fits; entries == cachedEntries && 2*tile > fits && tile > step; tile -= 2 * step {
		if busier(tile) <= rows/2+rows/32 {
			return tile
		}
	}
	return fits
}
