// Package vec picks and counts the entries of a slice.
package vec

import "slices"

// Pick returns a copy of the values at the given places, or nil if values is nil.
func Pick[T any](values []T, places []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = values[place]
	}
	return picked
}

// CountNonzero returns the number of values that are not zero.
func CountNonzero(values []float64) (count int) {
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	return count
}

// AnyNonzero reports whether some value is not zero.
func AnyNonzero(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != 0 })
}
