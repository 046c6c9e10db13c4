package sampling

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// lastStep is what the model keeps of its latest step when it moves on.
type lastStep struct {
	pieces   []usedPiece
	decrease float64
	argument []float64 // where the step began
	weights  []float64 // d, the dual weights on F's components
	gradient []float64 // of the master model φ + dᵀF there

	step, change, outer []float64 // Secant's storage
}

// remember records the step just found.
func (m *Model) remember() {
	m.rememberPieces()
	last := &m.last
	last.argument = append(last.argument[:0], m.argument...)
	last.outer = zeros(last.outer, len(m.argument))
	for i := range m.samples {
		m.samples[i].slope.AddTo(last.outer, m.samples[i].weight)
	}
	last.gradient = append(last.gradient[:0], m.smoothGradient...)
	m.jacobian.pull(last.gradient, last.outer[:m.outputs])
	last.weights = append(last.weights[:0], m.activeSlope[:m.outputs]...)
	floats.Add(last.weights, last.outer[:m.outputs])
}

// Secant returns the move from the point of the last Solve to that of the last
// Linearise, and the change over it in the gradient of the master model φ + dᵀF,
// with d the weights of that solve. The change includes the concave curvature of
// the pieces, which Solve cannot use itself. Both are in units, and valid until
// the next call.
func (m *Model) Secant() (step, change []float64) {
	last := &m.last
	last.step, last.change = zeros(last.step, m.n), zeros(last.change, m.n)
	if last.argument == nil {
		return last.step, last.change
	}
	floats.SubTo(last.step, m.x, last.argument[m.outputs:])
	floats.SubTo(last.change, m.smoothGradient, last.gradient)
	// d differs from the active pieces' slope only at kinks, so few rows are read.
	clear(last.outer)
	floats.SubTo(last.outer[:m.outputs], last.weights, m.activeSlope[:m.outputs])
	for _, b := range m.pieceCurvature.concave {
		if moved := b.direction.Dot(m.argument) - b.direction.Dot(last.argument); math.Abs(moved) < b.reach {
			b.direction.AddTo(last.outer, b.size*moved)
		}
	}
	m.jacobian.pull(last.change, last.outer)
	floats.Div(last.step, m.units)
	floats.Mul(last.change, m.units)
	return last.step, last.change
}
