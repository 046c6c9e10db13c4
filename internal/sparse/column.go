// Package sparse stores input columns in which most rows have the same value.
package sparse

// A Column lists the rows that differ from the rest. Centring a column of mostly
// zeros changes only Rest, so it stays as small as it was.
type Column struct {
	// Rows rises, and Values holds the value of each of those rows.
	Rows   []int32
	Values []float64
	// Rest is the value of every other row.
	Rest float64
}
