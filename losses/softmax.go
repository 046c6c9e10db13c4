package losses

import (
	"fmt"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Softmax is the cross-entropy of two or more classes, with a logit for each.
type Softmax struct{}

// Name implements Loss.
func (Softmax) Name() string { return "softmax" }

// Traits implements Described.
func (Softmax) Traits() Traits { return Logistic{}.Traits() }

// Evaluate implements Loss.
func (Softmax) Evaluate(b *Batch) {
	classes, cols := b.outputs.Rows, b.outputs.Cols
	b.scratch.Resize(classes+2, cols)
	odds, top, sum := b.scratch.Top(classes), b.scratch.Row(classes), b.scratch.Row(classes+1)
	copy(top, b.outputs.Row(0))
	for k := 1; k < classes; k++ {
		kernel.Max(top, top, b.outputs.Row(k))
	}
	for k := range classes {
		kernel.Sub(odds.Row(k), b.outputs.Row(k), top)
	}
	kernel.Exp(odds.Data, odds.Data)
	sumRows(sum, odds)
	values := b.values.Data
	for i, total := range sum {
		values[i], sum[i] = total-1, 1/total
	}
	kernel.Log1p(values, values)
	for k := range classes { // This leaves the probabilities for Curve.
		kernel.Mul(odds.Row(k), odds.Row(k), sum)
	}
	copy(b.slopes.Data, odds.Data)
	for i, class := range b.targets.Data {
		at := int(class)*cols + i
		values[i] += top[i] - b.outputs.Data[at]
		b.slopes.Data[at]--
	}
}

// Curve implements Curved. A row's Hessian is diag(p) − ppᵀ.
func (Softmax) Curve(b *Batch) {
	direction, classes := b.direction, b.direction.Rows
	probabilities, mean, term := b.scratch.Top(classes), b.scratch.Row(classes), b.scratch.Row(classes+1)
	kernel.Mul(direction.Data, direction.Data, probabilities.Data)
	sumRows(mean, direction)
	for k := range classes {
		kernel.Mul(term, probabilities.Row(k), mean)
		kernel.Sub(direction.Row(k), direction.Row(k), term)
	}
}

// CheckShape implements ShapeChecker.
func (Softmax) CheckShape(outputs, _ int) error {
	if outputs < 2 {
		return fmt.Errorf("the network needs an output for each class, but has %d; use logistic for one output", outputs)
	}
	return nil
}

func crossEntropy(outputs int) Loss {
	if outputs == 1 {
		return Logistic{}
	}
	return Softmax{}
}
