package cell

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/width"
)

// IsMissing reports whether a cleaned text is a usual mark of a missing value.
func IsMissing(text string) bool {
	if len(text) > len("(null)") {
		return false
	}
	for _, mark := range [...]string{"", "?", "nan", "-nan", "n/a", "n.a.", "#n/a", "#na", "<na>", "null", "(null)"} {
		if len(text) == len(mark) && strings.EqualFold(text, mark) {
			return true
		}
	}
	// "Na" is sodium and "Nat" a name.
	return text == "NA" || text == "na" || text == "NaT" || text == `\N`
}

// IsGap reports whether a cleaned text is missing among numbers, dates or
// booleans. Among categories, None and a dash are as good levels as any.
func IsGap(text string) bool { return IsMissing(text) || text == "None" || IsDash(text) }

// IsDash reports whether a cleaned text is only the dashes or dots with which
// reports and statistical programs fill an empty cell. An accounting format
// puts its currency sign beside them.
func IsDash(text string) bool {
	const longest = len("€ ———")
	return len(text) <= longest && strings.ContainsAny(text, "-‐‑‒–—―−.…") && strings.Trim(text, "-‐‑‒–—―−.… $€£¥") == ""
}

// Marks are a user's own marks of a missing value. A mark that is a number
// matches that number in any spelling.
type Marks struct {
	keys    []string
	numbers []float64
}

// NewMarks returns the marks with the given spellings.
func NewMarks(marks []string) Marks {
	var m Marks
	for _, mark := range marks {
		m.keys = append(m.keys, Key(mark))
		if q, _, ok := ParseEither(Clean(mark)); ok && q.Unit == "" {
			m.numbers = append(m.numbers, q.Value)
		}
	}
	return m
}

// HasNumber reports whether a number is one of the marks.
func (m Marks) HasNumber(number float64) bool { return slices.Contains(m.numbers, number) }

// HasWord reports whether a cleaned text is one of the marks.
func (m Marks) HasWord(word string) bool { return m.keys != nil && slices.Contains(m.keys, Key(word)) }

// Key returns a form of text that its other spellings share: 1, 1.0 and 01
// have one key, and so have "Paris", "PARIS" and "Paris.".
func Key(text string) string {
	text = Fold(text)
	if q, _, ok := ParseEither(text); ok && q.Unit == "" && !(len(text) > 15 && allDigits(text)) {
		return FormatNumber(q.Value + 0) // Adding zero turns -0 into 0.
	}
	return width.Fold.String(cmp.Or(strings.TrimSuffix(text, "."), text))
}

// TruthKey is Key under which true is 1 and false is 0.
func TruthKey(text string) string {
	switch truth, ok := ParseBool(text); {
	case !ok:
		return Key(text)
	case truth:
		return "1"
	}
	return "0"
}
