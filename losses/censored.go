package losses

import (
	"errors"
	"fmt"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/piecewise"
)

// Censored is the loss |y − max(Floor, ŷ)|, for a target that is never recorded
// below Floor. It is not convex.
type Censored struct{ Floor float64 }

// Name implements Loss.
func (Censored) Name() string { return "censored" }

// Traits implements Described.
func (c Censored) Traits() Traits {
	return Traits{Floor: &c.Floor, Quantile: 0.5, Scores: usualScores(Numbers)}
}

// Validate implements Validator.
func (c Censored) Validate() error {
	if finite.Not(c.Floor) {
		return fmt.Errorf("the floor is %g; it must be finite", c.Floor)
	}
	return nil
}

// Evaluate implements Loss.
func (c Censored) Evaluate(b *Batch) { b.evaluateRounded(c, 0) }

// Selection implements Kinked.
func (c Censored) Selection(target float64) piecewise.Selection {
	return piecewise.Censored{Censor: c.Floor, Target: target}
}

// Rounded implements Kinked.
func (c Censored) Rounded(output, target, width float64) (value, slope, curvature float64) {
	// The loss is the absolute one, less its growth below the floor, plus the
	// distance by which the target is out of reach.
	reachable := max(target, c.Floor)
	value, slope, curvature = Absolute{}.Rounded(output, reachable, width)
	below, belowSlope, belowCurvature := ramp(c.Floor-output, width)
	return value - below + (reachable - target), slope + belowSlope, curvature - belowCurvature
}

// Rescaled implements Rescalable.
func (c Censored) Rescaled(center, scale float64) Loss { return Censored{(c.Floor - center) / scale} }

func (c Censored) store(s *Spec) { s.Floor = &c.Floor }

func (Censored) restore(s Spec) (Loss, error) {
	if s.Floor == nil {
		return nil, errors.New("the censored loss needs Spec.Floor, the value below which the target is never recorded")
	}
	return Censored{*s.Floor}, nil
}
