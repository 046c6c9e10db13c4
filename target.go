package crease

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/nn"
)

// resistsOutliers reports whether a loss is one of regression that grows only
// linearly.
func resistsOutliers(loss nn.Loss) bool {
	switch loss.(type) {
	case nn.Huber, nn.Absolute, nn.Quantile, nn.Censored:
		return true
	}
	return false
}

// inspectTarget looks at a numeric target's size, in the first learner's rows.
// It refuses one that cannot be trained on, and decides whether outliers have
// made its standard deviation useless as a scale.
func (f *fitter) inspectTarget(l *learner) error {
	const mostInflation, smallest, largest = 10, 1e-140, 1e140
	if f.data.Task != datasets.Regression {
		return nil
	}
	center, scale := targetUnits(l.encoding)
	least, most := center+scale*slices.Min(l.train.Targets), center+scale*slices.Max(l.train.Targets)
	if span := most - least; span > largest || span > 0 && span < smallest {
		return fmt.Errorf("the target %q spans %.2g, whose square is beyond floating point; multiply it by a power of ten", f.data.Target, span)
	}
	if censored, ok := f.Loss.(nn.Censored); ok && least < censored.Floor-1e-9*(most-least) {
		f.warn(fmt.Sprintf("--censor %g says that the target is never lower, but it goes down to %.6g", censored.Floor, least))
	}
	if l.encoding.Scaling != datasets.ScaleAll {
		if most-least < 1000*f.Tolerance {
			f.warn(fmt.Sprintf("the target spans only %.2g, so almost any model is within --tol; use --scale all", most-least))
		}
		return nil
	}
	if f.Init == nil && resistsOutliers(f.Loss) && training.Spread(l.train.Targets) < 1.0/mostInflation {
		f.scaleByMedian = true
		f.warn("outliers dominate the target's standard deviation, so it was scaled by its median and median deviation instead")
	}
	return nil
}

// rescaleByMedian changes the learner's encoding so that the bulk of the targets
// has about unit size. Its matrices must then be encoded again.
func (l *learner) rescaleByMedian() {
	const normalDeviation = 1.4826 // of a normal distribution, in median deviations
	target := &l.encoding.Target
	target.Center += target.Scale * median(l.train.Targets)
	target.Scale *= normalDeviation * training.Spread(l.train.Targets)
}

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
