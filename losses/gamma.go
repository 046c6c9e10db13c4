package losses

import (
	"errors"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Gamma is the loss for positive amounts whose errors grow in proportion to them,
// y/μ − 1 − log(y/μ), where the output is the logarithm of the expected amount μ.
type Gamma struct{}

// Name implements Loss.
func (Gamma) Name() string { return "gamma" }

// Traits implements Described.
func (Gamma) Traits() Traits { return devianceTraits(2) }

// CheckTarget implements TargetChecker.
func (Gamma) CheckTarget(target float64) error {
	if target <= 0 {
		return errors.New("it must be positive (the tweedie loss also takes zeros)")
	}
	return nil
}

// Evaluate implements Loss.
func (Gamma) Evaluate(b *Batch) {
	b.scratch.Resize(2, b.outputs.Cols)
	ratios, logRatios := b.scratch.Row(0), b.scratch.Row(1)
	logs(logRatios, b.targets.Data)
	kernel.Sub(logRatios, logRatios, b.outputs.Data)
	cappedExp(ratios, logRatios)
	values, slopes := b.Values(), b.Slopes(0)
	for i := range values {
		values[i], slopes[i] = continued(ratios[i], logRatios[i])-1-logRatios[i], 1-ratios[i]
	}
}

// Curve implements Curved.
func (Gamma) Curve(b *Batch) { b.curveByScratch() }
