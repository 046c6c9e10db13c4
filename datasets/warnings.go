package datasets

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/internal/model/cell"
)

// Warnings returns the reasons to distrust a model of the dataset, or its score,
// as phrases for a person: a target that may be the wrong column, rows that look
// like totals, a number like -999 that seems to mark a gap, a column that gives
// the target away, and rows that are copies of others. Nothing is changed because
// of them. Each call looks through the rows again.
func (d *Dataset) Warnings() []string {
	return append(d.ColumnWarnings(), d.duplicates()...)
}

// ColumnWarnings is [Dataset.Warnings] without the search for duplicate rows, which
// takes longest and matters only to a score on held-out rows.
func (d *Dataset) ColumnWarnings() []string {
	return slices.Concat(d.doubts, d.doubtfulTotals(), d.placeholders(), d.leaks())
}

// placeholders warns of numbers that seem to stand for a missing value.
func (d *Dataset) placeholders() []string {
	marks := make([]float64, len(d.features))
	withScratch(len(marks), d.Len(), func(j int, b *scratch) {
		if marks[j] = math.NaN(); d.features[j].Kind == Number && !d.views[j].column.data.Sparse() {
			b.load(d.views[j], d.whole)
			marks[j] = cells.Placeholder(b.values)
		}
	})
	var notes columnNotes
	note := func(column string, mark float64) {
		if text := cell.FormatNumber(mark); !math.IsNaN(mark) {
			notes.add(text+" lies far from the other values of ", column, " and is used as an amount; if it marks a missing value, use ReadOptions.Missing="+text)
		}
	}
	for j, mark := range marks {
		note(d.features[j].Name, mark)
	}
	for _, t := range d.targets {
		if d.Task == Regression {
			note(t.Name, cells.Placeholder(t.values))
		}
	}
	return notes.all()
}

// spread returns up to n of the rows, evenly spaced but for a jitter that no
// period in the data can follow.
func spread(rows []int, n int) []int {
	if len(rows) <= n {
		return slices.Clone(rows)
	}
	random := rand.New(rand.NewPCG(1, 1))
	picked := make([]int, n)
	for i := range picked {
		start, end := i*len(rows)/n, (i+1)*len(rows)/n
		picked[i] = rows[start+random.IntN(end-start)]
	}
	return picked
}
