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

// Nonzeros lists the places of the values that are not zero.
func Nonzeros(values []float64) []int {
	places := make([]int, 0, CountNonzero(values))
	for place, v := range values {
		if v != 0 {
			places = append(places, place)
		}
	}
	return places
}

// Scatter is the inverse of Pick: it puts the values at the given places of dst.
func Scatter[T any](dst []T, places []int, values []T) {
	for k, place := range places {
		dst[place] = values[k]
	}
}

// UpTo lists the numbers from 0 to n − 1.
func UpTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
