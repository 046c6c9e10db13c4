// Package bfgs estimates a Hessian from the changes of a gradient.
package bfgs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
)

// A Matrix is a dense estimate of a Hessian, kept positive definite by Powell's
// damping.
type Matrix struct {
	n       int
	matrix  []float64
	updates int
	// scale is the curvature in directions that no update has touched.
	scale float64
	// steepest is the largest change of the gradient per unit of step so far.
	steepest float64

	product, damped []float64
}

// New returns scale times the identity of order n.
func New(n int, scale float64) *Matrix {
	b := &Matrix{scale: scale}
	b.grow(n)
	return b
}

// grow adds variables until there are n.
func (b *Matrix) grow(n int) {
	if n == b.n {
		return
	}
	matrix := make([]float64, n*n)
	for i := range n {
		if matrix[i*n+i] = b.scale; i < b.n {
			copy(matrix[i*n:], b.row(i))
		}
	}
	b.n, b.matrix, b.product, b.damped = n, matrix, make([]float64, n), make([]float64, n)
}

// Reset makes the estimate scale times the identity. The next update replaces
// that scale by the one that it measures.
func (b *Matrix) Reset(scale float64) {
	clear(b.matrix)
	for i := range b.n {
		b.matrix[i*b.n+i] = scale
	}
	b.updates, b.scale, b.steepest = 0, scale, 0
}

// Entries returns the estimate, row after row.
func (b *Matrix) Entries() []float64 { return b.matrix }

// Updates returns the number of updates since Reset.
func (b *Matrix) Updates() int { return b.updates }

// leastShare is the share of the expected curvature below which the measured one
// is not believed.
const leastShare = 0.2

// Update takes in that the gradient changed by change over step.
func (b *Matrix) Update(step, change []float64) {
	measured := floats.Dot(step, change)
	steepness := floats.Norm(change, 2) / floats.Norm(step, 2)
	if !finite.Is(measured) || !finite.Is(steepness) {
		return
	}
	if b.updates == 0 {
		b.Reset(max(steepness, b.scale/100))
	}
	b.steepest = max(b.steepest, steepness)
	for i := range b.product {
		b.product[i] = floats.Dot(b.row(i), step)
	}
	expected := floats.Dot(step, b.product)
	if !(expected > 1e-290) || !finite.Is(expected) {
		return
	}
	// BFGS is slow to unlearn too much curvature, so a little of what one
	// direction shows is taken off all.
	if measured < expected {
		factor := math.Pow(max(measured/expected, leastShare), 0.2)
		floats.Scale(factor, b.matrix)
		floats.Scale(factor, b.product)
		expected, b.scale = expected*factor, b.scale*factor
	}
	copy(b.damped, change)
	if measured < leastShare*expected {
		b.damp(measured, expected)
		measured = leastShare * expected
	}
	floats.Scale(1/math.Sqrt(measured), b.damped)
	floats.Scale(1/math.Sqrt(expected), b.product)
	if !finite.Is(floats.Dot(b.damped, b.damped)) {
		return
	}
	for i := range b.n {
		floats.AddScaled(b.row(i), -b.product[i], b.product)
		floats.AddScaled(b.row(i), b.damped[i], b.damped)
	}
	b.updates++
}

// damp alters the change so that it shows leastShare of the expected curvature.
// Powell's rule alone lets the part across the step blow the estimate up when
// the curvature stays negative, so that part is capped.
func (b *Matrix) damp(measured, expected float64) {
	floats.AddScaled(b.damped, -measured/expected, b.product)
	share := (1 - leastShare) * expected / (expected - measured)
	if across, most := floats.Norm(b.damped, 2), math.Sqrt(0.03*b.steepest*leastShare*expected); share*across > most {
		share = most / across
	}
	floats.Scale(share, b.damped)
	floats.AddScaled(b.damped, leastShare, b.product)
}

func (b *Matrix) row(i int) []float64 { return b.matrix[i*b.n : (i+1)*b.n] }
