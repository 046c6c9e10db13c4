package nn

import (
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/internal/kernel"
	"github.com/crease/crease/piecewise"
)

// A kinkedLoss is a sum over the outputs of piecewise linear functions.
type kinkedLoss interface {
	Loss
	// selection returns one output's term. With several outputs, target is 1
	// for the output of the row's class and 0 for the others.
	selection(target float64) piecewise.Selection
	// rounded returns that term and its derivatives at an output, with each
	// kink replaced by a parabola over ±width, which may be 0.
	rounded(output, target, width float64) (value, slope, curvature float64)
}

// IsSmooth reports whether a loss has a continuous slope, and so becomes the
// term Phi of a problem rather than H and F.
func IsSmooth(loss Loss) bool {
	_, smooth := loss.(smoothLoss)
	return smooth
}

// Smoothed returns a smooth loss that equals the given one except within ±width
// of its kinks, where the two differ by at most width/2 for each output. It is
// far cheaper to minimise, and so gives a good start. The width must be
// positive. A loss that is already smooth is returned as it is.
func Smoothed(loss Loss, width float64) Loss {
	if kinked, ok := loss.(kinkedLoss); ok {
		return smoothed{kinked, width}
	}
	return loss
}

type smoothed struct {
	loss  kinkedLoss
	width float64
}

func (s smoothed) Name() string { return "smoothed " + s.loss.Name() }

func (s smoothed) check(outputs int, targets []float64) error {
	if s.width <= 0 || finite.Not(s.width) {
		return fmt.Errorf("the width is %g; it must be positive and finite", s.width)
	}
	return s.loss.check(outputs, targets)
}

func (s smoothed) evaluate(dst *scores) { dst.evaluateRounded(s.loss, s.width) }

func (smoothed) curve(direction kernel.Matrix, s *scores) {
	kernel.Mul(direction.Data, direction.Data, s.scratch.Data)
}

// evaluateRounded leaves the curvatures in the scratch.
func (s *scores) evaluateRounded(loss kinkedLoss, width float64) {
	s.scratch.Resize(s.outputs.Rows, s.outputs.Cols)
	values := s.values.Data
	clear(values)
	for k := range s.outputs.Rows {
		slopes, curvatures := s.slopes.Row(k), s.scratch.Row(k)
		for i, output := range s.outputs.Row(k) {
			var value float64
			value, slopes[i], curvatures[i] = loss.rounded(output, outputTarget(s.targets[i], k, s.outputs.Rows), width)
			values[i] += value
		}
	}
}

// outputTarget returns the target of output k: the row's own if there is one
// output, and otherwise whether k is the row's class.
func outputTarget(target float64, k, outputs int) float64 {
	switch {
	case outputs == 1:
		return target
	case target == float64(k):
		return 1
	}
	return 0
}

// ramp returns max(0, u), rounded over ±width, and its derivatives.
func ramp(u, width float64) (value, slope, curvature float64) {
	if math.Abs(u) < width {
		slope = (u + width) / (2 * width)
		return width * slope * slope, slope, 0.5 / width
	}
	// The sign is as good as random, so this does without a branch.
	slope = 0.5 + math.Copysign(0.5, u)
	return u * slope, slope, 0
}

// Absolute is the loss |ŷ − y|, whose mean is the mean absolute error.
type Absolute struct{}

// Name implements Loss.
func (Absolute) Name() string { return "mae" }

func (Absolute) check(outputs int, targets []float64) error { return checkValues(outputs, targets) }
func (Absolute) evaluate(s *scores)                         { s.evaluateRounded(Absolute{}, 0) }

func (Absolute) selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: target, Left: -1, Right: 1}
}

func (Absolute) rounded(output, target, width float64) (value, slope, curvature float64) {
	value, slope, curvature = ramp(output-target, width)
	return 2*value - (output - target), 2*slope - 1, 2 * curvature
}

// Quantile is the loss Level·(y − ŷ) where ŷ is too low and (1 − Level)·(ŷ − y)
// where it is too high. It is least when that share of the targets is below ŷ.
// Level must be strictly between 0 and 1.
type Quantile struct{ Level float64 }

// Name implements Loss.
func (Quantile) Name() string { return "quantile" }

func (q Quantile) check(outputs int, targets []float64) error {
	if !(q.Level > 0 && q.Level < 1) {
		return fmt.Errorf("the level is %g; it must be strictly between 0 and 1", q.Level)
	}
	return checkValues(outputs, targets)
}

func (q Quantile) evaluate(s *scores) { s.evaluateRounded(q, 0) }

func (q Quantile) selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: target, Left: -q.Level, Right: 1 - q.Level}
}

func (q Quantile) rounded(output, target, width float64) (value, slope, curvature float64) {
	value, slope, curvature = ramp(output-target, width)
	return value - q.Level*(output-target), slope - q.Level, curvature
}

// Censored is the loss |y − max(Floor, ŷ)|, for a target that is never recorded
// below Floor. It is not convex.
type Censored struct{ Floor float64 }

// Name implements Loss.
func (Censored) Name() string { return "censored" }

func (c Censored) check(outputs int, targets []float64) error {
	if finite.Not(c.Floor) {
		return fmt.Errorf("the floor is %g; it must be finite", c.Floor)
	}
	return checkValues(outputs, targets)
}

func (c Censored) evaluate(s *scores) { s.evaluateRounded(c, 0) }

func (c Censored) selection(target float64) piecewise.Selection {
	return piecewise.Censored{Censor: c.Floor, Target: target}
}

func (c Censored) rounded(output, target, width float64) (value, slope, curvature float64) {
	// The loss is the absolute one, less its growth below the floor, plus the
	// distance by which the target is out of reach.
	reachable := max(target, c.Floor)
	value, slope, curvature = Absolute{}.rounded(output, reachable, width)
	below, belowSlope, belowCurvature := ramp(c.Floor-output, width)
	return value - below + (reachable - target), slope + belowSlope, curvature - belowCurvature
}

// Hinge is the loss of a support vector machine. With one output and classes 0
// and 1 it is max(0, 1 + ŷ) and max(0, 1 − ŷ). With an output for each class
// it is the sum of those for each class against the rest.
type Hinge struct{}

// Name implements Loss.
func (Hinge) Name() string { return "hinge" }

func (Hinge) check(outputs int, targets []float64) error {
	if outputs < 1 {
		return errors.New("there are no outputs")
	}
	return checkClasses(max(outputs, 2), targets)
}

func (Hinge) evaluate(s *scores) { s.evaluateRounded(Hinge{}, 0) }

func (Hinge) selection(target float64) piecewise.Selection {
	return piecewise.Kink{At: 2*target - 1, Left: -target, Right: 1 - target}
}

func (Hinge) rounded(output, target, width float64) (value, slope, curvature float64) {
	sign := 1 - 2*target
	value, slope, curvature = ramp(1+sign*output, width)
	return value, sign * slope, curvature
}
