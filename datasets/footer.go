package datasets

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/crease/crease/internal/cell"
)

// A totalsFinder removes the rows of a file that are not cases. A file that is
// read in batches has one finder for them all.
type totalsFinder struct{}

// remove removes such rows from the next batch, which may be the file's last.
func (f *totalsFinder) remove(t *Table, o ReadOptions, last bool) {
	if last && !o.KeepTotals && !slices.ContainsFunc(t.columns, func(c *Column) bool { return c.data.Sparse() }) {
		t.removeFooter()
	}
}

// removeFooter removes the totals and remarks that a spreadsheet has below its data.
func (t *Table) removeFooter() {
	const longestFooter = 5
	end := t.Len()
	for end > 2 && end > t.Len()-longestFooter && t.isRemark(end-1) {
		end--
	}
	// A row of means may follow one of sums, and both are of the rows above them all.
	start := end
	for start > 2 && start > end-longestFooter && t.isLabelledTotal(start-1) {
		start--
	}
	switch {
	case start < end && t.totalsMatched(start) > 0:
		end = start
	case end > 10 && t.totalsMatched(end-1) >= max(2, t.numbersIn(end-1)):
		end--
	}
	if end == t.Len() {
		return
	}
	t.notef("skipped %s of totals or remarks from %s", cell.Count(t.Len()-end, "row"), t.columns[0].place(end))
	for j, c := range t.columns {
		c.lines = c.lines[:end]
		t.columns[j] = c.retyped(cell.Column{Cells: c.data.Cells[:end], Words: c.data.Words})
	}
}

// isRemark reports whether a row holds only a phrase, in a first column of numbers or dates.
func (t *Table) isRemark(row int) bool {
	first := t.columns[0]
	if len(t.columns) < 3 || first.reading.Fault(first.data.Cells[row]) == nil || !strings.Contains(first.data.Text(row), " ") {
		return false
	}
	return !slices.ContainsFunc(t.columns[1:], func(c *Column) bool { return !c.Missing(row) })
}

var totalLabel = regexp.MustCompile(`(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|totale|totaal|average|avg|mean|all):?$`)

// isLabelledTotal reports whether a row has a label like Total that no other row has.
func (t *Table) isLabelledTotal(row int) bool {
	return slices.ContainsFunc(t.columns, func(c *Column) bool {
		x := c.data.Cells[row]
		return x.IsWord() && totalLabel.MatchString(c.data.Text(row)) && slices.Index(c.data.Cells, x) == row
	})
}

func (t *Table) numbersIn(row int) (n int) {
	for _, c := range t.columns {
		if c.kind == Number && !math.IsNaN(c.reading.Value(c.data.Cells[row])) {
			n++
		}
	}
	return n
}

// totalsMatched counts the columns in which a row holds the sum of the rows
// above it or, if it is labelled, their mean. It stops looking in a row that
// is neither labelled nor matching.
func (t *Table) totalsMatched(row int) (matched int) {
	labelled := t.isLabelledTotal(row)
	for _, c := range t.columns {
		if c.kind != Number {
			continue
		}
		claimed := c.reading.Value(c.data.Cells[row])
		if math.IsNaN(claimed) {
			continue
		}
		sum, count := 0.0, 0.0
		for _, x := range c.data.Cells[:row] {
			if v := c.reading.Value(x); !math.IsNaN(v) && v != 0 {
				sum, count = sum+v, count+1
			}
		}
		near := func(v, tolerance float64) bool {
			return v != 0 && isFinite(v) && math.Abs(claimed-v) <= tolerance*math.Abs(v)
		}
		switch {
		case labelled && (near(sum, 5e-3) || near(sum/float64(row), 5e-3) || near(sum/count, 5e-3)):
			matched++
		case count > 2 && near(sum, 1e-9):
			matched++
		case !labelled:
			return 0
		}
	}
	return matched
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
