package cli

import (
	"encoding/json"
	"io"
	"math"
)

// A Number is a float64 that JSON shows as null if it is NaN or infinite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}

// Numbers converts values. Nil stays nil.
func Numbers(values []float64) []Number {
	if values == nil {
		return nil
	}
	numbers := make([]Number, len(values))
	for i, v := range values {
		numbers[i] = Number(v)
	}
	return numbers
}

// WriteJSON prints result as one indented object. A field that may not be
// finite must be a Number.
func WriteJSON(w io.Writer, result any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}
