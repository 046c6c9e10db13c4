package losses

import "github.com/crease/crease/piecewise"

// Absolute is the loss |ŷ − y|, whose mean is the mean absolute error.
type Absolute struct{}

// Name implements Loss.
func (Absolute) Name() string { return "mae" }

// Traits implements Described.
func (Absolute) Traits() Traits { return Traits{Quantile: 0.5, Scores: usualScores(Numbers)} }

// Evaluate implements Loss.
func (a Absolute) Evaluate(b *Batch) { b.evaluateRounded(a, 0) }

// Selection implements Kinked.
func (Absolute) Selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: target, Left: -1, Right: 1}
}

// Rounded implements Kinked.
func (Absolute) Rounded(output, target, width float64) (value, slope, curvature float64) {
	value, slope, curvature = ramp(output-target, width)
	return 2*value - (output - target), 2*slope - 1, 2 * curvature
}

// Rescaled implements Rescalable.
func (a Absolute) Rescaled(_, _ float64) Loss { return a }
