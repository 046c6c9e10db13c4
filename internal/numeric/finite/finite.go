// Package finite tells ordinary numbers from NaN and the infinities.
package finite

// Is reports whether v is neither NaN nor infinite.
func Is(v float64) bool { return v-v == 0 }

// All reports whether every value is finite.
func All(values []float64) bool {
	for _, v := range values {
		if !Is(v) {
			return false
		}
	}
	return true
}

// Not is the opposite of Is, for searching a slice.
func Not(v float64) bool { return !Is(v) }
