package nn

import (
	"fmt"
	"math"

	"github.com/crease/crease/internal/kernel"
)

// Squared is the loss (ŷ − y)²/2.
type Squared struct{}

// Name implements Loss.
func (Squared) Name() string { return "squared" }

func (Squared) check(outputs int, targets []float64) error { return checkValues(outputs, targets) }

func (Squared) evaluate(s *scores) {
	kernel.Sub(s.slopes.Data, s.outputs.Data, s.targets)
	kernel.Scale(s.values.Data, s.slopes.Data, 0.5)
	kernel.Mul(s.values.Data, s.values.Data, s.slopes.Data)
}

func (Squared) curve(kernel.Matrix, *scores) {}

// Huber is the squared loss while |ŷ − y| ≤ Delta, and grows linearly beyond.
// Delta must be positive.
type Huber struct{ Delta float64 }

// Name implements Loss.
func (Huber) Name() string { return "huber" }

func (h Huber) check(outputs int, targets []float64) error {
	if !(h.Delta > 0) {
		return fmt.Errorf("delta is %g; it must be positive", h.Delta)
	}
	return checkValues(outputs, targets)
}

func (h Huber) evaluate(s *scores) {
	for i, output := range s.outputs.Data {
		residual := output - s.targets[i]
		slope := min(max(residual, -h.Delta), h.Delta)
		s.values.Data[i], s.slopes.Data[i] = slope*(residual-0.5*slope), slope
	}
}

func (h Huber) curve(direction kernel.Matrix, s *scores) {
	for i, slope := range s.slopes.Data {
		if math.Abs(slope) == h.Delta {
			direction.Data[i] = 0
		}
	}
}

// Logistic is the cross-entropy of classes 0 and 1. The one output is the
// log-odds of class 1.
type Logistic struct{}

// Name implements Loss.
func (Logistic) Name() string { return "logistic" }

func (Logistic) check(outputs int, targets []float64) error {
	if outputs != 1 {
		return fmt.Errorf("the network must have one output, not %d; use softmax for more than two classes", outputs)
	}
	return checkClasses(2, targets)
}

// evaluate works with the log-odds of the wrong class, so that a confident row
// keeps the digits of its tiny loss and slope.
func (Logistic) evaluate(s *scores) {
	s.scratch.Resize(2, s.outputs.Cols)
	signs, wrong := s.scratch.Row(0), s.scratch.Row(1)
	kernel.Fill(signs, 1)
	kernel.Scale(wrong, s.targets, 2)
	kernel.Sub(signs, signs, wrong)
	kernel.Mul(wrong, signs, s.outputs.Data)
	kernel.Softplus(s.values.Data, wrong)
	kernel.Sigmoid(wrong, wrong)
	kernel.Mul(s.slopes.Data, signs, wrong)
}

func (Logistic) curve(direction kernel.Matrix, s *scores) {
	kernel.SigmoidSlope(direction.Data, direction.Data, s.scratch.Row(1))
}

// Softmax is the cross-entropy of two or more classes, with a logit for each.
type Softmax struct{}

// Name implements Loss.
func (Softmax) Name() string { return "softmax" }

func (Softmax) check(outputs int, targets []float64) error {
	if outputs < 2 {
		return fmt.Errorf("the network needs an output for each class, but has %d; use logistic for one output", outputs)
	}
	return checkClasses(outputs, targets)
}

// evaluate leaves the probabilities in the top of the scratch.
func (Softmax) evaluate(s *scores) {
	classes, cols := s.outputs.Rows, s.outputs.Cols
	s.scratch.Resize(classes+2, cols)
	odds, top, sum := s.scratch.Top(classes), s.scratch.Row(classes), s.scratch.Row(classes+1)
	copy(top, s.outputs.Row(0))
	for k := 1; k < classes; k++ {
		kernel.Max(top, top, s.outputs.Row(k))
	}
	for k := range classes {
		kernel.Sub(odds.Row(k), s.outputs.Row(k), top)
	}
	kernel.Exp(odds.Data, odds.Data)
	sumRows(sum, odds)
	values := s.values.Data
	for i, total := range sum {
		values[i], sum[i] = total-1, 1/total
	}
	kernel.Log1p(values, values)
	scaleColumns(odds, odds, sum)
	copy(s.slopes.Data, odds.Data)
	for i, class := range s.targets {
		at := int(class)*cols + i
		values[i] += top[i] - s.outputs.Data[at]
		s.slopes.Data[at]--
	}
}

// curve applies diag(p) − ppᵀ.
func (Softmax) curve(direction kernel.Matrix, s *scores) {
	classes := direction.Rows
	probabilities, mean, term := s.scratch.Top(classes), s.scratch.Row(classes), s.scratch.Row(classes+1)
	kernel.Mul(direction.Data, direction.Data, probabilities.Data)
	sumRows(mean, direction)
	for k := range classes {
		kernel.Mul(term, probabilities.Row(k), mean)
		kernel.Sub(direction.Row(k), direction.Row(k), term)
	}
}

func sumRows(dst []float64, m kernel.Matrix) {
	copy(dst, m.Row(0))
	for k := 1; k < m.Rows; k++ {
		kernel.Add(dst, dst, m.Row(k))
	}
}
