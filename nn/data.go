package nn

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/internal/kernel"
	"github.com/crease/crease/internal/sparse"
	"github.com/crease/crease/losses"
)

// Data is a training set stored by columns, so that a subset of the inputs or a
// prefix of the rows costs no copy. It must not change while a problem made
// from it is in use.
type Data struct {
	// Inputs holds one column for each input of the network.
	Inputs [][]float64
	// Targets holds each row's value, or the index of its class from 0.
	Targets []float64
	// Weights, unless nil, holds a weight ≥ 0 for each row. The loss is their
	// weighted mean, so a weight of 2 is the same as repeating the row.
	Weights []float64
	// MoreTargets holds the columns that go with Targets: the other targets of
	// several, or whether each survival time ended in an event (1) or not (0).
	MoreTargets [][]float64
	// Offsets, unless nil, is added to each row's outputs. It is the logarithm
	// of an exposure.
	Offsets []float64
	// Sparse, unless nil, has an entry for each input. Where that is not nil it
	// holds the input, and the entry of Inputs is nil.
	Sparse []*SparseColumn
}

// A SparseColumn is an input in which most rows have the same value.
type SparseColumn = sparse.Column

// Truth returns what the rows' outputs are measured against.
func (d Data) Truth() losses.Truth {
	return losses.Truth{Targets: d.Targets, MoreTargets: d.MoreTargets, Weights: d.Weights, Offsets: d.Offsets}
}

// checkInputs reports the first input that is NaN or infinite.
func (d Data) checkInputs() error {
	for i, column := range d.Inputs {
		if !finite.Not(floats.Sum(column)) { // far quicker than a search
			continue
		}
		if row := slices.IndexFunc(column, finite.Not); row >= 0 {
			return fmt.Errorf("input %d of row %d is %g; fill in or drop such values", i, row, column[row])
		}
	}
	return nil
}

// A span names the rows of one tile: count of them from first, which are
// positions in samples unless that is nil.
type span struct {
	first, count int
	samples      []int
}

// gather copies the span's rows of a column to dst, and pads it with zeros.
func (s span) gather(dst, column []float64) {
	if s.samples == nil {
		copy(dst, column[s.first:s.first+s.count])
	} else {
		for i, row := range s.samples[s.first : s.first+s.count] {
			dst[i] = column[row]
		}
	}
	if s.count < len(dst) {
		clear(dst[s.count:])
	}
}

// packInputs fills dst with a row for each input column and then a row of ones.
func packInputs(dst kernel.Matrix, inputs [][]float64, rows span) {
	for i, column := range inputs {
		rows.gather(dst.Row(i), column)
	}
	kernel.Fill(dst.Row(len(inputs)), 1)
}

// of returns the part of a column for a span without samples.
func (s span) of(column []float64) []float64 { return column[s.first : s.first+s.count] }

// A tile is some rows of the data, side by side and padded for the kernels.
type tile struct {
	span
	data   *Data
	inputs kernel.Matrix // as packInputs leaves them
	shares []float64     // of each row in the mean; 0 in the padding
}

// addOffsets adds any offsets of the tile's rows to an output of theirs.
func (t tile) addOffsets(output []float64) {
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

// tileHeight is the number of rows in the matrix that stores a tile of d.
func (d Data) tileHeight() int { return len(d.Inputs) + 2 }

// packTile copies rows into storage. A row's share is its weight times scale.
func (d *Data) packTile(storage *kernel.Matrix, rows span, scale float64) tile {
	storage.Resize(d.tileHeight(), kernel.Pad(rows.count))
	t := tile{rows, d, storage.Top(storage.Rows - 1), storage.Row(storage.Rows - 1)}
	packInputs(t.inputs, d.Inputs, rows)
	if d.Weights == nil {
		kernel.Fill(t.shares[:rows.count], scale)
		clear(t.shares[rows.count:])
	} else {
		rows.gather(t.shares, d.Weights)
		kernel.Scale(t.shares, t.shares, scale)
	}
	return t
}

// tileRows returns how many of the given rows go through the network at once.
// It depends on shapes alone, because it fixes the order of summation.
func (n *Network) tileRows(rows int) int {
	const (
		most, least = 992, 96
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
	// Odd multiples of 32 spread a tile's rows evenly over the cache's sets.
	fits := min(max((entries/units-32)/64*64+32, least), most)
	fits = min(fits, kernel.Pad(maxEntries/units+1))
	if rows <= fits+fits/4 {
		return max(rows, 1)
	}
	return fits
}

// A compensatedSum adds numbers with an error that does not grow with their
// count, so that an optimizer can trust the last digits of a large mean.
type compensatedSum struct{ sum, lost float64 }

func (c *compensatedSum) add(v float64) {
	next := c.sum + v
	added := next - c.sum
	c.lost += (c.sum - (next - added)) + (v - added)
	c.sum = next
}

func (c compensatedSum) value() float64 {
	if finite.Not(c.sum) {
		return c.sum
	}
	return c.sum + c.lost
}
