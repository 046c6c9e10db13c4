package bfgs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

const unmoved = -1

// An Estimate is a Matrix on the variables that have moved, and a multiple of the
// identity on the rest, so that a sparse solution costs little however many
// variables there are.
type Estimate struct {
	dense Matrix
	most  int
	moved []int
	slot  []int // of each variable in moved, or unmoved

	step, change []float64
}

// NewEstimate returns the identity of order n. It starts afresh whenever more than
// most variables have moved.
func NewEstimate(n, most int) *Estimate {
	e := &Estimate{most: most, slot: make([]int, n)}
	e.Reset(1)
	return e
}

// Reset is like that of Matrix.
func (e *Estimate) Reset(scale float64) {
	e.moved = e.moved[:0]
	for i := range e.slot {
		e.slot[i] = unmoved
	}
	e.dense = Matrix{scale: scale}
}

// Updates returns the number of updates since Reset.
func (e *Estimate) Updates() int { return e.dense.updates }

// admit gives a row to each variable whose mark is not zero. If that makes too
// many it starts afresh, and reports false.
func (e *Estimate) admit(marks []float64) bool {
	for i, mark := range marks {
		if mark != 0 && e.slot[i] == unmoved {
			e.slot[i], e.moved = len(e.moved), append(e.moved, i)
		}
	}
	if len(e.moved) > e.most {
		e.Reset(e.dense.scale)
		return false
	}
	e.dense.grow(len(e.moved))
	return true
}

// Update is like that of Matrix.
func (e *Estimate) Update(step, change []float64) {
	if !e.admit(step) {
		return
	}
	e.step, e.change = e.step[:0], e.change[:0]
	for _, i := range e.moved {
		e.step, e.change = append(e.step, step[i]), append(e.change, change[i])
	}
	e.dense.Update(e.step, e.change)
}

// Soften lowers the curvature of each variable whose limit is positive to at most
// that. It scales the row and the column, so the estimate stays positive definite.
func (e *Estimate) Soften(limits []float64) {
	if !e.admit(limits) {
		return
	}
	b := &e.dense
	for k, i := range e.moved {
		if limits[i] > 0 && b.row(k)[k] > limits[i] {
			factor := math.Sqrt(limits[i] / b.row(k)[k])
			for j := range b.n {
				b.row(k)[j] *= factor
				b.row(j)[k] *= factor
			}
		}
	}
}

// Rescale keeps the curvature as it is while each variable's unit grows by a factor.
func (e *Estimate) Rescale(factors []float64) {
	for k, i := range e.moved {
		for l, j := range e.moved {
			e.dense.row(k)[l] *= factors[i] * factors[j]
		}
	}
}

// Row returns row i of the estimate.
func (e *Estimate) Row(i int) qp.Vector {
	if e.slot[i] == unmoved {
		return qp.Vector{Index: []int{i}, Values: []float64{e.dense.scale}}
	}
	return qp.Vector{Index: e.moved, Values: e.dense.row(e.slot[i])}
}

// Along returns stepᵀ·estimate·step.
func (e *Estimate) Along(step []float64) (sum float64) {
	for i, v := range step {
		sum += v * e.Row(i).Dot(step)
	}
	return sum
}

// Scale multiplies the estimate by a factor.
func (e *Estimate) Scale(factor float64) {
	floats.Scale(factor, e.dense.matrix)
	e.dense.scale *= factor
}
