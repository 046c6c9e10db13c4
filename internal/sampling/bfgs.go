package sampling

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// BFGS is a dense estimate of a Hessian, kept positive definite by Powell's
// damping.
type BFGS struct {
	n       int
	matrix  []float64
	updates int

	product, damped []float64
}

// NewBFGS returns scale times the identity of order n.
func NewBFGS(n int, scale float64) *BFGS {
	b := &BFGS{n: n, matrix: make([]float64, n*n), product: make([]float64, n), damped: make([]float64, n)}
	b.Reset(scale)
	return b
}

// Reset makes the estimate scale times the identity. The next update replaces
// that scale by the one that it measures.
func (b *BFGS) Reset(scale float64) {
	clear(b.matrix)
	for i := range b.n {
		b.matrix[i*b.n+i] = scale
	}
	b.updates = 0
}

// Matrix returns the estimate, row after row.
func (b *BFGS) Matrix() []float64 { return b.matrix }

// Updates returns the number of updates since Reset.
func (b *BFGS) Updates() int { return b.updates }

// Update takes in that the gradient changed by change over step. Where that
// shows too little curvature, the estimate along step falls to a fifth.
func (b *BFGS) Update(step, change []float64) {
	measured, length := floats.Dot(step, change), floats.Dot(step, step)
	if !(length > 0) || !finite(measured) {
		return
	}
	if b.updates == 0 {
		b.Reset(max(floats.Norm(change, 2)/math.Sqrt(length), b.matrix[0]/100))
	}
	for i := range b.product {
		b.product[i] = floats.Dot(b.row(i), step)
	}
	expected := floats.Dot(step, b.product)
	if !(expected > 0) || !finite(expected) {
		return
	}
	share := 1.0
	if measured < 0.2*expected {
		share = 0.8 * expected / (expected - measured)
		measured = 0.2 * expected
	}
	for i := range b.damped {
		b.damped[i] = (share*change[i] + (1-share)*b.product[i]) / math.Sqrt(measured)
		b.product[i] /= math.Sqrt(expected)
	}
	if !finite(floats.Dot(b.damped, b.damped)) {
		return
	}
	for i := range b.n {
		floats.AddScaled(b.row(i), -b.product[i], b.product)
		floats.AddScaled(b.row(i), b.damped[i], b.damped)
	}
	b.updates++
}

func (b *BFGS) row(i int) []float64 { return b.matrix[i*b.n : (i+1)*b.n] }
