// Package sparse stores input columns in which most rows have the same value.
package sparse

import (
	"fmt"
	"slices"
)

// A Column lists the rows that differ from the rest. Centring a column of mostly
// zeros changes only Rest, so it stays as small as it was.
type Column struct {
	// Rows rises, and Values holds the value of each of those rows.
	Rows   []int32
	Values []float64
	// Rest is the value of every other row.
	Rest float64
}

// Check reports whether the column lists rows in order, among so many, with a
// value for each.
func (c *Column) Check(rows int) error {
	if len(c.Rows) != len(c.Values) {
		return fmt.Errorf("it lists %d rows and %d values; give a value for each row", len(c.Rows), len(c.Values))
	}
	last := int32(-1)
	for _, row := range c.Rows {
		switch {
		case row < 0 || int(row) >= rows:
			return fmt.Errorf("it lists row %d, but there are %d, counted from 0", row, rows)
		case row <= last:
			return fmt.Errorf("it lists row %d after row %d; the rows must rise", row, last)
		}
		last = row
	}
	return nil
}

// Dense returns the value of each of the rows.
func (c *Column) Dense(rows int) []float64 {
	values := slices.Repeat([]float64{c.Rest}, rows)
	for k, row := range c.Rows {
		values[row] = c.Values[k]
	}
	return values
}

// Prefix returns the first rows of the column, in its storage.
func (c *Column) Prefix(rows int) *Column {
	count, _ := slices.BinarySearch(c.Rows, int32(rows))
	return &Column{c.Rows[:count:count], c.Values[:count:count], c.Rest}
}
