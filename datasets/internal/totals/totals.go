// Package totals finds the rows of a table that are sums or means of other rows.
// A label like Total only makes a row worth checking: its numbers decide.
package totals

import (
	"math"

	"github.com/crease/crease/internal/model/cell"
)

// A Column is the cells of a column and, if they are numbers, the values of its words.
type Column struct {
	Cells   *cell.Column
	Numbers *cell.Reading
}

// A Finder finds the totals in the batches of one file. Its zero value is ready for the first.
type Finder struct {
	// For each column, the tally of the earlier batches' cases, and of those above their last total.
	seen, closed []tally
}

// A tally adds up the numbers of a column in some rows.
type tally struct {
	sum, size, squares float64 // Of the values, their absolute values and their squares.
	rows, nonzero      int
}

func (t *tally) add(v float64) {
	if !math.IsNaN(v) {
		t.sum, t.size, t.squares, t.rows = t.sum+v, t.size+math.Abs(v), t.squares+v*v, t.rows+1
		if v != 0 {
			t.nonzero++
		}
	}
}

// since returns the tally of the rows that came after an earlier one.
func (t tally) since(earlier tally) tally {
	return tally{t.sum - earlier.sum, t.size - earlier.size, t.squares - earlier.squares, t.rows - earlier.rows, t.nonzero - earlier.nonzero}
}

// addsUpTo reports whether a value is the sum, but for the errors of arithmetic.
// Where all terms but one are within those errors, as beside a code like 1e20 for no
// data, a mere repeat of that term would pass, so nothing does.
func (t tally) addsUpTo(claimed float64) bool {
	const tolerance = 1e-9
	// The square of the size exceeds the squares by twice the products of all pairs.
	severalTerms := t.squares/t.size < (1-2*tolerance)*t.size
	return severalTerms && math.Abs(claimed-t.sum) <= tolerance*t.size
}

// Find returns the totals among the first rows of the next batch, in ascending
// order. last is set if the file ends with those rows.
func (f *Finder) Find(columns []Column, rows int, last bool) []int {
	if len(f.seen) != len(columns) {
		f.seen, f.closed = make([]tally, len(columns)), make([]tally, len(columns))
	}
	found := f.findLabelled(columns, rows, last)
	if found == nil {
		found = f.findUnlabelled(columns, rows, last)
	}
	if !last {
		f.carry(columns, rows, found)
	}
	return found
}

// carry adds a batch's cases to the tallies.
func (f *Finder) carry(columns []Column, rows int, found []int) {
	for j, c := range columns {
		if c.Numbers == nil {
			continue
		}
		rest := found
		for row, x := range c.Cells.Dense().Cells[:rows] {
			if len(rest) > 0 && rest[0] == row {
				f.closed[j], rest = f.seen[j], rest[1:]
			} else {
				f.seen[j].add(c.Numbers.Value(x))
			}
		}
	}
}

// Suspects returns the rows that are labelled as totals, and in which half of the
// numbers or more are well above any in the rows that are not.
func Suspects(columns []Column, rows int) (suspects []int) {
	const wellAbove = 1.5
	labelled := findLabels(columns, rows)
	if labelled == nil {
		return nil
	}
	numbers, large := make([]int, len(labelled)), make([]int, len(labelled))
	for _, c := range columns {
		if c.Numbers == nil {
			continue
		}
		cells, rest, largest := c.Cells.Dense().Cells, labelled, 0.0
		for row, x := range cells {
			if len(rest) > 0 && rest[0].row == row {
				rest = rest[1:]
			} else if size := math.Abs(c.Numbers.Value(x)); size > largest {
				largest = size
			}
		}
		for k, l := range labelled {
			if size := math.Abs(c.Numbers.Value(cells[l.row])); !math.IsNaN(size) {
				if numbers[k]++; largest > 0 && size > wellAbove*largest {
					large[k]++
				}
			}
		}
	}
	for k, l := range labelled {
		if large[k] > 0 && 2*large[k] >= numbers[k] {
			suspects = append(suspects, l.row)
		}
	}
	return suspects
}
