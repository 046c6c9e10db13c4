package qp

import (
	"math"
	"slices"
)

// A basis holds independent columns of length n as the product QR.
type basis struct {
	n int
	q []float64   // the orthonormal columns, one after another
	r [][]float64 // the columns of the triangle; column j has j + 1 entries

	cosines, sines, overlaps []float64
}

func (b *basis) reset(n int) { b.n, b.q, b.r = n, b.q[:0], b.r[:0] }

func (b *basis) size() int { return len(b.r) }

func (b *basis) direction(j int) []float64 { return b.q[j*b.n : (j+1)*b.n] }

// project overwrites v with its part orthogonal to the basis, and returns Qᵀv
// in dst's storage and the length of that part. A part that is mere rounding
// error becomes exactly zero.
func (b *basis) project(dst, v []float64) (coordinates []float64, length float64) {
	coordinates = zeros(dst, b.size())
	original := norm(v)
	length = original
	// A second pass restores the orthogonality that cancellation destroys.
	for range 2 {
		for j := range coordinates {
			overlap := dot(b.direction(j), v)
			addScaled(v, -overlap, b.direction(j))
			coordinates[j] += overlap
		}
		before := length
		if length = norm(v); length > 0.1*before || b.size() == b.n {
			break
		}
	}
	if length <= 16*epsilon*original || b.size() == b.n {
		clear(v)
		length = 0
	}
	return coordinates, length
}

// add appends the column whose projection gave these coordinates and left v,
// of that length.
func (b *basis) add(coordinates, v []float64, length float64) {
	for _, entry := range v {
		b.q = append(b.q, entry/length)
	}
	j := b.size()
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
	left, b.q = b.direction(last), b.q[:last*b.n]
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
