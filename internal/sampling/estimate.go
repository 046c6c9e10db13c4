package sampling

import "github.com/crease/crease/internal/qp"

// MaxOrder is the most variables that can be in motion at once. The model and
// its Estimate hold about five dense matrices of that order.
const MaxOrder = 5000

// An Estimate is BFGS on the variables that have moved, and a multiple of the
// identity on the rest, so that a sparse solution costs little however many
// variables there are.
type Estimate struct {
	bfgs  BFGS
	moved []int
	slot  []int // of each variable in moved, or fixed

	step, change []float64
}

// NewEstimate returns the identity of order n.
func NewEstimate(n int) *Estimate {
	e := &Estimate{slot: make([]int, n)}
	e.Reset(1)
	return e
}

// Reset is like that of BFGS.
func (e *Estimate) Reset(scale float64) {
	e.moved = e.moved[:0]
	for i := range e.slot {
		e.slot[i] = fixed
	}
	e.bfgs = BFGS{scale: scale}
}

// Updates returns the number of updates since Reset.
func (e *Estimate) Updates() int { return e.bfgs.updates }

// Update is like that of BFGS.
func (e *Estimate) Update(step, change []float64) {
	for i, distance := range step {
		if distance != 0 && e.slot[i] == fixed {
			e.slot[i], e.moved = len(e.moved), append(e.moved, i)
		}
	}
	if len(e.moved) > MaxOrder {
		e.Reset(e.bfgs.scale)
		return
	}
	e.bfgs.grow(len(e.moved))
	e.step, e.change = e.step[:0], e.change[:0]
	for _, i := range e.moved {
		e.step, e.change = append(e.step, step[i]), append(e.change, change[i])
	}
	e.bfgs.Update(e.step, e.change)
}

// Row implements Curvature.
func (e *Estimate) Row(i int) qp.Vector {
	if e.slot[i] == fixed {
		return qp.Vector{Index: []int{i}, Values: []float64{e.bfgs.scale}}
	}
	return qp.Vector{Index: e.moved, Values: e.bfgs.row(e.slot[i])}
}
