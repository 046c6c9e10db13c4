package totals

import (
	"math"
	"slices"
)

// fewestTerms is the least number of values, over all columns, that a row with no
// label must add up. Fewer small counts can do so by chance.
const fewestTerms = 12

// A cursor tallies a column's cases only as far as it is asked to, since the first
// column rules out nearly every row.
type cursor struct {
	Column
	next         int
	seen, closed tally
}

func (c *cursor) value(row int) float64 { return c.Numbers.Value(c.Cells.Cells[row]) }

func pastTotal(c cursor) bool { return c.closed.rows > 0 }

func (c *cursor) advance(row int) {
	for ; c.next < row; c.next++ {
		c.seen.add(c.value(c.next))
	}
}

// findUnlabelled finds the rows in which every number, of two or more, is exactly
// the sum of the cases above, or of those since the last such row; or else a first
// row that is the sum of all the others.
func (f *Finder) findUnlabelled(columns []Column, rows int, last bool) (found []int) {
	var cursors []cursor
	for j, c := range columns {
		if c.Numbers != nil && !c.Cells.Sparse() {
			cursors = append(cursors, cursor{c, 0, f.seen[j], f.closed[j]})
		}
	}
	if len(cursors) < 2 || rows == 0 {
		return nil
	}
	for row := range rows {
		lead := &cursors[0]
		lead.advance(row)
		if v := lead.value(row); !math.IsNaN(v) && !lead.seen.addsUpTo(v) && !lead.seen.since(lead.closed).addsUpTo(v) {
			continue
		}
		group := func(c *cursor) tally { c.advance(row); return c.seen.since(c.closed) }
		all := func(c *cursor) tally { c.advance(row); return c.seen }
		if addsUp(cursors, row, group) || slices.ContainsFunc(cursors, pastTotal) && addsUp(cursors, row, all) {
			for j := range cursors {
				c := &cursors[j]
				c.advance(row)
				c.closed, c.next = c.seen, row+1
			}
			found = append(found, row)
		}
	}
	others := func(c *cursor) tally {
		var first tally
		first.add(c.value(0))
		c.advance(rows)
		return c.seen.since(first)
	}
	if found == nil && last && addsUp(cursors, 0, others) {
		return []int{0}
	}
	return found
}

// addsUp reports whether each number of a row is the sum of a block of its column.
func addsUp(cursors []cursor, row int, block func(*cursor) tally) bool {
	numbers, terms := 0, 0
	for j := range cursors {
		claimed := cursors[j].value(row)
		if math.IsNaN(claimed) {
			continue
		}
		t := block(&cursors[j])
		if t.nonzero <= 2 || !t.addsUpTo(claimed) {
			return false
		}
		// Whole numbers of both signs cancel to a small one by chance.
		if numbers++; math.Abs(claimed) > t.size/2 || claimed != math.Trunc(claimed) {
			terms += t.nonzero
		}
	}
	return numbers >= 2 && terms >= fewestTerms
}
