package cells

import (
	"math"
	"slices"
	"strconv"
)

// RoundingError is the most by which a long chain of arithmetic moves a float64,
// relative to its size: some hundreds of its last place.
const RoundingError = 1e-13

// OnlyRounding reports whether values, which lie from low to high, differ only as
// the results of arithmetic do that should all be the same. NaN is ignored. Whole
// numbers are exact, and never count.
func OnlyRounding(values []float64, low, high float64) bool {
	const (
		float32Error = 4.0 / (1 << 23) // Four of its last place.
		// What is left of a difference that should be 0 is tiny, and has few binary
		// digits. A measurement in tiny units has many.
		largestResidue, finestResidue = 1e-12, 0x1p-64
	)
	all := func(holds func(float64) bool) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) && !holds(v) })
	}
	size := max(math.Abs(low), math.Abs(high))
	switch {
	case size <= largestResidue && all(func(v float64) bool { return isWhole(v / finestResidue) }):
		return true
	case high-low > float32Error*size, all(isWhole):
		return false
	}
	return high-low <= RoundingError*size || all(isFloat32)
}

func isWhole(v float64) bool { return v == math.Trunc(v) }

// isFloat32 reports whether v is a float32, exactly or as a program prints one.
func isFloat32(v float64) bool {
	printed, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', -1, 32), 64)
	return v == float64(float32(v)) || v == printed
}
