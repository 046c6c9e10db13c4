package core

import (
	"math"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/radial"
)

// A Point is an evaluated point of a problem that has no F.
type Point struct {
	X, Grad        []float64 // grad is that of φ
	Phi, Objective float64
}

func NewPoint(n int) Point {
	return Point{X: make([]float64, n), Grad: make([]float64, n)}
}

// EvaluatePoint spends one evaluation at p.x. Unless it is nil, norms is the
// problem's Penalty in its faster form.
func (r *Run) EvaluatePoint(p *Point, norms *radial.Sum) error {
	if err := r.Spend(); err != nil {
		return err
	}
	p.Phi = r.Phi(p.Grad, p.X)
	if norms != nil {
		p.Objective = p.Phi + norms.Value(p.X)
	} else {
		p.Objective = p.Phi + r.Problem.Penalty.Value(p.X)
	}
	return nil
}

// ChangeOnManifold returns how much f rose from one point to another that
// differs in the free components, given the change that g predicts. Below f's
// rounding error it integrates the gradient instead, which stays accurate.
func ChangeOnManifold(from, to *Point, free []int, predicted float64) float64 {
	change := to.Objective - from.Objective
	if math.Abs(change) > RoundingError(from.Objective) {
		return change
	}
	for _, i := range free {
		predicted += (to.Grad[i] - from.Grad[i]) * (to.X[i] - from.X[i]) / 2
	}
	return predicted
}

// Backtrack returns the factor that takes a failed step to the minimum of the
// parabola with that predicted and actual change, within safe limits.
func Backtrack(predicted, change float64) float64 {
	if !finite.Is(change) {
		return 0.1
	}
	return min(max(-predicted/(2*(change-predicted)), 0.1), 0.5)
}
