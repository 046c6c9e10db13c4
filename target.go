package crease

import (
	"fmt"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/losses"
)

// mostInflation is how many median deviations a target's scale may be, under a
// loss that resists outliers.
const mostInflation = 10

// inspectTarget looks at a numeric target's size, in the first learner's rows.
// It refuses one that cannot be trained on, and decides whether outliers have
// made its standard deviation useless as a scale.
func (f *fitter) inspectTarget(l *learner) error {
	const smallest, largest = 1e-140, 1e140
	if f.data.Task != datasets.Regression {
		return nil
	}
	center, scale := targetUnits(l.encoding)
	least, most := center+scale*slices.Min(l.train.Targets), center+scale*slices.Max(l.train.Targets)
	if span := most - least; span > largest || span > 0 && span < smallest {
		return fmt.Errorf("the target %q spans %.2g, whose square is beyond floating point; multiply it by a power of ten", f.data.Target, span)
	}
	if floor := losses.TraitsOf(f.Loss).Floor; floor != nil && least < *floor-1e-9*(most-least) {
		f.warn(fmt.Sprintf("--censor %g says that the target is never lower, but it goes down to %.6g", *floor, least))
	}
	if l.encoding.Scaling != datasets.ScaleAll {
		if most-least < 1000*f.Tolerance && losses.MayStandardise(f.Loss) {
			f.warn(fmt.Sprintf("the target spans only %.2g, so almost any model is within --tol; use --scale all", most-least))
		}
		return nil
	}
	if f.Init != nil || !losses.ResistsOutliers(f.Loss) {
		return nil
	}
	// The outliers may be among the rows that a validation split holds out.
	all, err := f.data.Learn(f.rows.Train, f.Scaling)
	if err == nil && all.Target.Scale > mostInflation*scale*training.Spread(l.train.Targets) {
		f.scaleByMedian = true
		f.warn("outliers dominate the target's standard deviation, so it was centred on its median and scaled by ten median deviations instead")
	}
	return err
}

// rescaleByMedian changes the learner's encoding so that outliers do not decide
// it. Its matrices must then be encoded again.
func (l *learner) rescaleByMedian() {
	target := &l.encoding.Target
	target.Center += target.Scale * training.Median(l.train.Targets)
	target.Scale *= mostInflation * training.Spread(l.train.Targets)
}
