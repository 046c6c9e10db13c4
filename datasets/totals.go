package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/datasets/internal/totals"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

// longestFooter is the most rows of remarks at the foot of a table.
const longestFooter = 5

// A totalsFinder removes the rows of a file that are not cases: totals, subtotals
// and remarks at the foot. A file that is read in batches has one finder for them all.
type totalsFinder struct{ totals.Finder }

// remove removes such rows from the next batch, which may be the file's last.
func (f *totalsFinder) remove(t *Table, o ReadOptions, last bool) {
	end := t.Len()
	for last && end > 2 && end > t.Len()-longestFooter && t.isRemark(end-1) {
		end--
	}
	var found []int
	if !o.KeepTotals {
		found = f.Find(t.forTotals(), end, last)
	}
	if found != nil {
		t.notef("skipped %s of totals (%s); ReadOptions.KeepTotals keeps them", cell.Count(len(found), "row"), t.placesOf(found))
	}
	if end < t.Len() {
		t.notef("skipped %s of remarks from %s", cell.Count(t.Len()-end, "row"), t.Place(end))
	}
	if found != nil || end < t.Len() {
		t.keepRows(slices.DeleteFunc(vec.UpTo(end), func(row int) bool { _, total := slices.BinarySearch(found, row); return total }))
	}
}

func (t *Table) forTotals() []totals.Column {
	columns := make([]totals.Column, len(t.columns))
	for j, c := range t.columns {
		if columns[j].Cells = &c.data; c.kind == Number {
			columns[j].Numbers = &c.reading
		}
	}
	return columns
}

// placesOf says where the first few of some rows are.
func (t *Table) placesOf(rows []int) string {
	const shown = 5
	var places []string
	for _, row := range rows[:min(len(rows), shown)] {
		places = append(places, t.Place(row))
	}
	if len(rows) > shown {
		places = append(places, "…")
	}
	return strings.Join(places, ", ")
}

// keepRows cuts a table that is being made down to some rows, and types its columns anew.
func (t *Table) keepRows(rows []int) {
	s, lines := newSelection(t.Len(), rows, nil), vec.Pick(t.columns[0].lines, rows)
	for j, c := range t.columns {
		c.lines = lines
		data := s.selectFrom(&c.data)
		t.columns[j] = c.retyped(compact(cells.WithoutUnusedWords(&data)))
	}
}

// isRemark reports whether a row holds only a phrase, in a first column of numbers or dates.
func (t *Table) isRemark(row int) bool {
	first := t.columns[0]
	if len(t.columns) < 3 || first.reading.Fault(first.data.At(row)) == nil || !strings.Contains(first.data.Text(row), " ") {
		return false
	}
	return !slices.ContainsFunc(t.columns[1:], func(c *Column) bool { return !c.Missing(row) })
}

// doubtfulTotals warns of the rows in use that look like totals. They were not
// skipped, so their sums do not match or the user asked to keep them.
func (d *Dataset) doubtfulTotals() []string {
	rows := slices.DeleteFunc(totals.Suspects(d.table.forTotals(), d.table.Len()), func(row int) bool {
		_, used := slices.BinarySearch(d.rows, row)
		return !used
	})
	if len(rows) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("training on %s labelled as a total and far larger than the rest (%s); a total is skipped only if it matches the sum of its rows, "+
		"so if this is one, remove it from the file: it flatters the score", cell.Count(len(rows), "row"), d.table.placesOf(rows))}
}
