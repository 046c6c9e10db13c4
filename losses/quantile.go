package losses

import (
	"fmt"

	"github.com/crease/crease/piecewise"
)

// Quantile is the loss Level·(y − ŷ) where ŷ is too low and (1 − Level)·(ŷ − y)
// where it is too high. It is least when that share of the targets is below ŷ.
// Level must be strictly between 0 and 1.
type Quantile struct{ Level float64 }

// Name implements Loss.
func (Quantile) Name() string { return "quantile" }

// Traits implements Described.
func (q Quantile) Traits() Traits {
	// R² says little about a model that aims away from the mean.
	return Traits{Quantile: q.Level, Scores: []Score{MeanLoss, Coverage, R2}}
}

// Validate implements Validator.
func (q Quantile) Validate() error {
	if !(q.Level > 0 && q.Level < 1) {
		return fmt.Errorf("the level is %g; it must be strictly between 0 and 1", q.Level)
	}
	return nil
}

// Evaluate implements Loss.
func (q Quantile) Evaluate(b *Batch) { b.evaluateRounded(q, 0) }

// Selection implements Kinked.
func (q Quantile) Selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: target, Left: -q.Level, Right: 1 - q.Level}
}

// Rounded implements Kinked.
func (q Quantile) Rounded(output, target, width float64) (value, slope, curvature float64) {
	value, slope, curvature = ramp(output-target, width)
	return value - q.Level*(output-target), slope - q.Level, curvature
}

// Rescaled implements Rescalable.
func (q Quantile) Rescaled(_, _ float64) Loss { return q }

func (q Quantile) store(s *Spec)              { s.Level = &q.Level }
func (Quantile) restore(s Spec) (Loss, error) { return Quantile{valueOr(s.Level, 0.5)}, nil }
