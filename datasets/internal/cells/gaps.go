package cells

import (
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// CodeLikeMark returns the mark of a missing value that has the shape of most of
// a column's categories, or "". NA is North America or Namibia among codes of two
// to five capitals, and na is among codes of two small letters.
func CodeLikeMark(words []string) string {
	var hasUpper, hasLower bool
	var upper, lower, values int
	for _, word := range words {
		hasUpper, hasLower = hasUpper || word == "NA", hasLower || word == "na"
		if cell.IsMissing(word) {
			continue
		}
		values++
		if len(word) >= 2 && len(word) <= 5 && strings.Trim(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" {
			upper++
		} else if len(word) == 2 && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" {
			lower++
		}
	}
	switch {
	case hasUpper && 2*upper > values:
		return "NA"
	case hasLower && 2*lower > values:
		return "na"
	}
	return ""
}

// WithMissing returns the column with the cells that hold one of the marks made
// missing, and whether there were any. The column itself is left as it is.
func WithMissing(c *cell.Column, spellings []string) (masked cell.Column, changed bool) {
	if len(spellings) == 0 {
		return *c, false
	}
	marks := cell.NewMarks(spellings)
	marked := make([]bool, len(c.Words))
	for i, word := range c.Words {
		marked[i] = marks.HasWord(word)
	}
	isMarked := func(x cell.Cell) bool { return x.IsWord() && marked[x.Word()] || marks.HasNumber(x.Number()) }
	masked = *c
	for i, x := range masked.Cells {
		if isMarked(x) {
			if !changed {
				masked.Cells, changed = slices.Clone(masked.Cells), true
			}
			masked.Cells[i] = cell.Missing
		}
	}
	if c.Sparse() && isMarked(c.Rest) {
		masked.Rest, changed = cell.Missing, true
	}
	return WithoutUnusedWords(&masked), changed
}

// WithoutUnusedWords returns the column with only the words that its cells refer to.
func WithoutUnusedWords(c *cell.Column) cell.Column {
	if len(c.Words) == 0 {
		return *c
	}
	used := make([]bool, len(c.Words))
	for x := range c.Runs {
		if x.IsWord() {
			used[x.Word()] = true
		}
	}
	pruned := *c
	if !slices.Contains(used, false) {
		return pruned
	}
	renamed := make([]cell.Cell, len(c.Words))
	pruned.Words, pruned.Cells = nil, slices.Clone(c.Cells)
	for i, word := range c.Words {
		if used[i] {
			renamed[i], pruned.Words = cell.OfWord(len(pruned.Words)), append(pruned.Words, word)
		}
	}
	for i, x := range pruned.Cells {
		if x.IsWord() {
			pruned.Cells[i] = renamed[x.Word()]
		}
	}
	if c.Sparse() && c.Rest.IsWord() {
		pruned.Rest = renamed[c.Rest.Word()]
	}
	return pruned
}
