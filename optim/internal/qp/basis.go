package qp

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A basis holds independent columns of length n as the product QR. The vectors
// that it takes and gives are padded with zeros to its stride.
type basis struct {
	n, stride int
	q         []float64   // the orthonormal columns, one after another
	r         [][]float64 // the columns of the triangle; column j has j + 1 entries

	cosines, sines, overlaps []float64
	batchOverlaps            kernel.Matrix
}

// cancelled is the share of its length below which a projected vector has lost
// too much orthogonality, and is projected again.
const cancelled = 0.05

func (b *basis) reset(n int) { b.n, b.stride, b.q, b.r = n, kernel.Pad(n), b.q[:0], b.r[:0] }

func (b *basis) size() int { return len(b.r) }

func (b *basis) direction(j int) []float64 { return b.q[j*b.stride : (j+1)*b.stride] }

// directions returns those from first on, as rows.
func (b *basis) directions(first int) kernel.Matrix {
	return kernel.Matrix{Data: b.q[first*b.stride:], Rows: b.size() - first, Cols: b.stride}
}

// project overwrites v with its part orthogonal to the basis, and returns Qᵀv
// in dst's storage and the length of that part. A part that is mere rounding
// error becomes exactly zero.
func (b *basis) project(dst, v []float64) (coordinates []float64, length float64) {
	coordinates = zeros(dst, b.size())
	original := norm(v)
	if length = b.sweep(coordinates, v, 0); length < cancelled*original && b.size() < b.n {
		length = b.sweep(coordinates, v, 0)
	}
	if length <= 16*epsilon*original || b.size() == b.n {
		clear(v)
		length = 0
	}
	return coordinates, length
}

// sweep is one pass of Gram–Schmidt over the directions from first on. It adds
// to the coordinates what it takes from v, and returns the length of the rest.
func (b *basis) sweep(coordinates, v []float64, first int) float64 {
	if first < b.size() {
		b.overlaps = zeros(b.overlaps, b.size()-first)
		kernel.AddDots(b.overlaps, b.directions(first), asRow(v))
		for j, overlap := range b.overlaps {
			coordinates[first+j] += overlap
			b.overlaps[j] = -overlap
		}
		kernel.AddProduct(asRow(v), kernel.Strided{Data: b.overlaps, ColStep: 1}, b.directions(first))
	}
	return norm(v)
}

// sweepBatch is sweep over all directions, for each column of v and of coordinates.
func (b *basis) sweepBatch(coordinates, v kernel.Matrix) {
	if b.size() == 0 {
		return
	}
	overlaps := &b.batchOverlaps
	overlaps.Resize(b.size(), v.Cols)
	kernel.Multiply(*overlaps, kernel.Strided{Data: b.q, RowStep: b.stride, ColStep: 1}, v)
	kernel.Add(coordinates.Data, coordinates.Data, overlaps.Data)
	kernel.Scale(overlaps.Data, overlaps.Data, -1)
	kernel.AddProduct(v, kernel.Strided{Data: b.q, RowStep: 1, ColStep: b.stride}, *overlaps)
}

// add appends the column whose projection gave these coordinates and left v,
// of that length.
func (b *basis) add(coordinates, v []float64, length float64) {
	j := b.size()
	if len(b.q)+b.stride > cap(b.q) {
		b.q = append(kernel.Aligned(min(2*j+8, b.n) * b.stride)[:0], b.q...)
	}
	b.q = b.q[:len(b.q)+b.stride]
	kernel.Scale(b.direction(j), v, 1/length)
	b.r = slices.Grow(b.r, 1)[:j+1]
	b.r[j] = append(append(b.r[j][:0], coordinates...), length)
}

// remove deletes column j, and rotates coordinates as it does Q. It returns the
// direction that has left the span, valid until the next add; the last of the
// coordinates is the one along it.
func (b *basis) remove(j int, coordinates []float64) (left []float64) {
	last := b.size() - 1
	spare := b.r[j]
	copy(b.r[j:], b.r[j+1:])
	b.r[last], b.r = spare, b.r[:last]
	b.cosines, b.sines = b.cosines[:0], b.sines[:0]
	for k := j; k < last; k++ {
		column := b.r[k]
		b.rotate(column[j:])
		length := math.Hypot(column[k], column[k+1])
		cosine, sine := column[k]/length, column[k+1]/length
		b.cosines, b.sines = append(b.cosines, cosine), append(b.sines, sine)
		column[k], b.r[k] = length, column[:k+1]
		rotatePair(b.direction(k), b.direction(k+1), cosine, sine)
	}
	b.rotate(coordinates[j:])
	left, b.q = b.direction(last), b.q[:last*b.stride]
	return left
}

// rotate applies the rotations of the removal in progress to v.
func (b *basis) rotate(v []float64) {
	for k, cosine := range b.cosines {
		v[k], v[k+1] = cosine*v[k]+b.sines[k]*v[k+1], cosine*v[k+1]-b.sines[k]*v[k]
	}
}

func rotatePair(x, y []float64, cosine, sine float64) {
	y = y[:len(x)]
	for i, first := range x {
		x[i], y[i] = cosine*first+sine*y[i], cosine*y[i]-sine*first
	}
}

// solve overwrites v with R⁻¹v.
func (b *basis) solve(v []float64) {
	for j, column := range slices.Backward(b.r) {
		v[j] /= column[j]
		addScaled(v[:j], -v[j], column[:j])
	}
}

// solveTransposed overwrites v with R⁻ᵀv.
func (b *basis) solveTransposed(v []float64) {
	for j, column := range b.r {
		v[j] = (v[j] - dot(column[:j], v[:j])) / column[j]
	}
}
