package losses

import "github.com/crease/crease/piecewise"

// Hinge is the loss of a support vector machine. With one output and classes 0
// and 1 it is max(0, 1 + ŷ) and max(0, 1 − ŷ). With an output for each class
// it is the sum of those for each class against the rest.
type Hinge struct{}

// Name implements Loss.
func (Hinge) Name() string { return "hinge" }

// Traits implements Described.
func (Hinge) Traits() Traits { return Traits{Kind: Classes, Uncalibrated: true} }

// Evaluate implements Loss.
func (h Hinge) Evaluate(b *Batch) { b.evaluateRounded(h, 0) }

// Selection implements Kinked.
func (Hinge) Selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: 2*target - 1, Left: -target, Right: 1 - target}
}

// Rounded implements Kinked.
func (Hinge) Rounded(output, target, width float64) (value, slope, curvature float64) {
	sign := 1 - 2*target
	value, slope, curvature = ramp(1+sign*output, width)
	return value, sign * slope, curvature
}
