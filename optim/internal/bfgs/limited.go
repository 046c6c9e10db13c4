package bfgs

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/qp"
)

// pairsKept is how many steps a Limited remembers. Each costs two dense vectors in
// every factorisation of a sparse step.
const pairsKept = 5

// A Limited is the BFGS estimate from the latest few steps alone. It is a multiple
// of the identity plus two terms of rank one for each step, and so takes linear memory.
type Limited struct {
	steps, changes [][]float64 // oldest first
	updates        int
	scale          float64
	terms          []qp.Term
}

// Reset is like that of Matrix.
func (l *Limited) Reset(scale float64) { *l = Limited{scale: scale} }

// Updates returns the number of updates since Reset.
func (l *Limited) Updates() int { return l.updates }

// Update is like that of Matrix.
func (l *Limited) Update(step, change []float64) {
	step, change = slices.Clone(step), slices.Clone(change)
	product := l.times(step)
	measured, expected := floats.Dot(step, change), floats.Dot(step, product)
	if !(expected > 1e-290) || !finite.Is(expected+floats.Dot(change, change)) {
		return
	}
	l.updates++
	if measured < 0.01*floats.Norm(step, 2)*floats.Norm(change, 2) || measured == 0 {
		// Too little curvature to learn from: there is less than was thought.
		l.Scale(leastShare)
		return
	}
	first := max(len(l.steps)+1-pairsKept, 0)
	l.steps, l.changes = append(l.steps[first:], step), append(l.changes[first:], change)
	l.scale = max(floats.Norm(change, 2)/floats.Norm(step, 2), l.scale/100)
	l.rebuild()
}

// Scale is like that of Estimate.
func (l *Limited) Scale(factor float64) {
	l.scale *= factor
	for _, change := range l.changes {
		floats.Scale(factor, change)
	}
	l.rebuild()
}

// Rescale is like that of Estimate.
func (l *Limited) Rescale(factors []float64) {
	for k := range l.steps {
		floats.Div(l.steps[k], factors)
		floats.Mul(l.changes[k], factors)
	}
	l.rebuild()
}

// Terms returns the estimate as a multiple of the identity plus terms of rank one.
func (l *Limited) Terms() (scale float64, terms []qp.Term) { return l.scale, l.terms }

// Along is like that of Estimate.
func (l *Limited) Along(step []float64) float64 { return floats.Dot(step, l.times(step)) }

func (l *Limited) times(v []float64) []float64 {
	product := floats.ScaleTo(make([]float64, len(v)), l.scale, v)
	for _, term := range l.terms {
		term.Direction.AddTo(product, term.Size*term.Direction.Dot(v))
	}
	return product
}

func (l *Limited) rebuild() {
	l.terms = l.terms[:0]
	for k, step := range l.steps {
		product := l.times(step)
		l.terms = append(l.terms,
			qp.Term{Size: 1 / floats.Dot(step, l.changes[k]), Direction: qp.Vector{Values: l.changes[k]}},
			qp.Term{Size: -1 / floats.Dot(step, product), Direction: qp.Vector{Values: product}})
	}
}
