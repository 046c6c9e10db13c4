package qp

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// batchSize is how many vectors are worked on at once, so that most of the
// arithmetic is in matrix products.
const batchSize = 32

// A Metric is a positive definite matrix H, held as its Cholesky factor L.
// In the whitened variable Lᵀs the quadratic term is a plain sum of squares.
type Metric struct {
	bands         []band
	batch, corner kernel.Matrix
}

// A band is up to batchSize rows of L. Entries off the diagonal are negated,
// because the kernels add.
type band struct {
	first, rows int
	left        kernel.Matrix // the columns before first
	triangle    [batchSize * batchSize]float64
}

// Factor sets the metric to the symmetric n×n matrix h, of which it reads the
// lower triangle. It reports whether h is positive definite; if not, the metric
// must not be used.
func (m *Metric) Factor(h []float64, n int) bool {
	m.bands = m.bands[:0]
	m.corner.Resize(batchSize, batchSize)
	for first := 0; first < n; first += batchSize {
		rows := min(batchSize, n-first)
		// The band's left part is its part of h, whitened by the bands above.
		m.batch.Resize(first, batchSize)
		clear(m.batch.Data)
		for r := range rows {
			setColumn(m.batch, r, h[(first+r)*n:][:first])
		}
		m.whitenBatch(m.batch)
		m.bands = slices.Grow(m.bands, 1)[:len(m.bands)+1]
		b := &m.bands[len(m.bands)-1]
		b.first, b.rows = first, rows
		b.left.Resize(rows, first)
		clear(m.corner.Data)
		if first > 0 {
			kernel.Multiply(m.corner, kernel.Strided{Data: m.batch.Data, RowStep: 1, ColStep: batchSize}, m.batch)
			kernel.Scale(m.batch.Data, m.batch.Data, -1)
		}
		for r := range rows {
			getColumn(b.left.Row(r), m.batch, r)
			if !b.factorRow(r, h[(first+r)*n+first:], m.corner.Row(r)) {
				return false
			}
		}
	}
	return true
}

// factorRow computes row r of the triangle from that of h, less what the left
// part accounts for.
func (b *band) factorRow(r int, h, accounted []float64) bool {
	row := b.triangle[r*batchSize:][:r+1]
	for c := range r {
		row[c] = accounted[c] - h[c]
	}
	b.forward(row[:r])
	pivot := h[r] - accounted[r] - dot(row[:r], row[:r])
	row[r] = math.Sqrt(pivot)
	return pivot > epsilon*h[r]
}

// forward solves with the first len(v) rows of the triangle.
func (b *band) forward(v []float64) {
	for r := range v {
		row := b.triangle[r*batchSize:]
		v[r] = (v[r] + dot(row[:r], v[:r])) / row[r]
	}
}

// whiten overwrites a slope v with L⁻¹v.
func (m *Metric) whiten(v []float64) {
	if m == nil {
		return
	}
	start := leadingZeros(v)
	for k := start / batchSize; k < len(m.bands); k++ {
		b := &m.bands[k]
		if b.first > start {
			kernel.AddDots(v[b.first:], b.left, asRow(v[:b.first]))
		}
		b.forward(v[b.first:][:b.rows])
	}
}

// whitenBatch whitens each column of v.
func (m *Metric) whitenBatch(v kernel.Matrix) {
	if m == nil {
		return
	}
	start := leadingZeros(v.Data) / v.Cols
	for k := start / batchSize; k < len(m.bands); k++ {
		b := &m.bands[k]
		if b.first > start {
			left := kernel.Strided{Data: b.left.Data[start:], RowStep: b.first, ColStep: 1}
			kernel.AddProduct(rowsOf(v, b.first, b.rows), left, rowsOf(v, start, b.first-start))
		}
		for r := range b.rows {
			row, entries := rowsOf(v, b.first+r, 1), b.triangle[r*batchSize:]
			if r > 0 {
				kernel.AddProduct(row, kernel.Strided{Data: entries, ColStep: 1}, rowsOf(v, b.first, r))
			}
			kernel.Scale(row.Data, row.Data, 1/entries[r])
		}
	}
}

// unwhiten overwrites a whitened step v with L⁻ᵀv.
func (m *Metric) unwhiten(v []float64) {
	if m == nil {
		return
	}
	for k := len(m.bands) - 1; k >= 0; k-- {
		b := &m.bands[k]
		own := v[b.first:][:b.rows]
		for r := b.rows - 1; r >= 0; r-- {
			row := b.triangle[r*batchSize:]
			own[r] /= row[r]
			addScaled(own[:r], own[r], row[:r])
		}
		if b.first > 0 {
			kernel.AddProduct(asRow(v[:b.first]), kernel.Strided{Data: own, ColStep: 1}, b.left)
		}
	}
}
