package cells

import (
	"strings"

	"github.com/crease/crease/internal/cell"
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
