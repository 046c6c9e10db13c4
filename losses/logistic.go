package losses

import (
	"fmt"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Logistic is the cross-entropy of classes 0 and 1. The one output is the
// log-odds of class 1.
type Logistic struct{}

// Name implements Loss.
func (Logistic) Name() string { return "logistic" }

// Traits implements Described.
func (Logistic) Traits() Traits { return Traits{Kind: Classes, Scores: usualScores(Classes)} }

// Evaluate implements Loss.
func (Logistic) Evaluate(b *Batch) {
	// With the log-odds of the wrong class, a confident row keeps the digits of
	// its tiny loss and slope.
	b.scratch.Resize(2, b.outputs.Cols)
	signs, wrong := b.scratch.Row(0), b.scratch.Row(1)
	kernel.Fill(signs, 1)
	kernel.Scale(wrong, b.targets.Data, 2)
	kernel.Sub(signs, signs, wrong)
	kernel.Mul(wrong, signs, b.outputs.Data)
	kernel.Softplus(b.values.Data, wrong)
	kernel.Sigmoid(wrong, wrong)
	kernel.Mul(b.slopes.Data, signs, wrong)
}

// Curve implements Curved.
func (Logistic) Curve(b *Batch) {
	kernel.SigmoidSlope(b.direction.Data, b.direction.Data, b.scratch.Row(1))
}

// CheckShape implements ShapeChecker.
func (Logistic) CheckShape(outputs, _ int) error {
	if outputs != 1 {
		return fmt.Errorf("the network must have one output, not %d; use softmax for more than two classes", outputs)
	}
	return nil
}
