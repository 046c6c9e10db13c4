package training

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/losses"
)

// Median returns the middle value, or the lower of two.
func Median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// Spread returns a positive size of the values' deviations that outliers do not
// inflate: the median distance from the median, of those that differ from it.
func Spread(values []float64) float64 {
	median := Median(values)
	distances := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == median })
	if len(distances) == 0 {
		return 1
	}
	for i, v := range distances {
		distances[i] = math.Abs(v - median)
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}

// hasWildTargets reports whether some targets lie so far from the rest that the
// trainer would clip them to a fence on its way to a solution.
//
// Even under a loss that resists outliers, a network gains by spending units on
// them, in proportion to their size. Clipping takes that prize away, yet changes
// no slope of such a loss while the predictions stay inside the fence.
func (t *Trainer) hasWildTargets() bool {
	const fence = 3.5 // spreads from the median
	if t.clipped == nil && !t.Network.Linear() && losses.ResistsOutliers(t.Loss) {
		median, reach := Median(t.Data.Targets), fence*t.targetSpread()
		for _, target := range t.Data.Targets {
			t.wild = t.wild || math.Abs(target-median) > 2*reach
			t.clipped = append(t.clipped, min(max(target, median-reach), median+reach))
		}
	}
	return t.wild
}
