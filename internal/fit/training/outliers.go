package training

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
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
