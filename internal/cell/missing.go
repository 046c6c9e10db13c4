package cell

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/width"
)

// WithMissing returns the column with the cells that hold one of the marks made
// missing, and whether there were any. A mark that is a number matches that
// number in any spelling. The column itself is left as it is.
func (c *Column) WithMissing(marks []string) (masked Column, changed bool) {
	if len(marks) == 0 {
		return *c, false
	}
	var keys []string
	var marked []Cell
	for _, mark := range marks {
		keys = append(keys, Key(mark))
		if q, _, ok := ParseEither(Clean(mark)); ok && q.Unit == "" {
			marked = append(marked, OfNumber(q.Value))
		}
	}
	for i, word := range c.Words {
		if slices.Contains(keys, Key(word)) {
			marked = append(marked, OfWord(i))
		}
	}
	masked = *c
	for row, x := range c.Cells {
		if slices.Contains(marked, x) {
			if !changed {
				masked.Cells, changed = slices.Clone(c.Cells), true
			}
			masked.Cells[row] = Missing
		}
	}
	return masked, changed
}

// Key returns a form of text that its other spellings share: 1, 1.0 and 01
// have one key, and so have "Paris", "PARIS" and "Paris.".
func Key(text string) string {
	text = Fold(text)
	if q, _, ok := ParseEither(text); ok && q.Unit == "" && !(len(text) > 15 && allDigits(text)) {
		return FormatNumber(q.Value + 0) // Adding zero turns -0 into 0.
	}
	return width.Fold.String(cmp.Or(strings.TrimSuffix(text, "."), text))
}
