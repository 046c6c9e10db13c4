package cell

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Kind is what a column holds.
type Kind int

// The kinds of column. A column with no values counts as Numbers.
const (
	Numbers Kind = iota
	Booleans
	Dates
	Text
)

// A Survey is what a column's own cells say about it.
type Survey struct {
	Kind Kind
	// Style holds only what the cells prove.
	Style Style
}

// tally counts cells, and the distinct values among them.
type tally struct{ cells, distinct int }

func (t *tally) add(cells int) { t.cells += cells; t.distinct++ }

// census counts the cells of a column by what they look like.
type census struct {
	present, dates, booleans int
	numbers                  tally
	others                   tally // Neither bare numbers nor missing.
	lettered                 tally // Others that start with a letter.
	units                    map[string]int
	proofs, doubts           map[string]int // Numbers that prove a decimal mark, and that have one in doubt.
	largest                  float64        // Among the numbers not in doubt.
}

// Examine surveys a column. plainMark is the decimal mark with which its plain
// numbers were read, or "" if they were never text.
func Examine(c *Column, plainMark string) Survey {
	n, uses, fractional := countCells(c)
	dates := []*dateParser{newDateParser(DayFirst), newDateParser(MonthFirst), newDateParser(YearFirst)}
	for i, word := range c.Words {
		if uses[i] > 0 && word != pythonNone {
			n.countWord(word, uses[i], dates)
		}
	}
	var s Survey
	s.Kind, s.Style.Unit = n.kind()
	if s.Style.Decimal = n.decimalMark(); fractional && plainMark != "" {
		s.Style.Decimal = plainMark
	}
	grouped := n.doubts[s.Style.GroupMark()]
	s.Style.Ungrouped = s.Style.Decimal != "" && grouped > 0 && 4*grouped < n.present && n.largest < 100
	if n.dates > 0 {
		s.Style.DateOrder = provenOrder(c.Words)
	}
	return s
}

// countCells counts the plain numbers and the uses of each word, and reports
// whether any plain number has a fraction.
func countCells(c *Column) (n census, uses []int, fractional bool) {
	const enoughDistinct = 1000
	uses = make([]int, len(c.Words))
	distinct := map[Cell]struct{}{}
	for _, x := range c.Cells {
		if x.IsNumber() {
			n.numbers.cells++
			if size := math.Abs(x.Number()); size > n.largest {
				n.largest = size
			}
			fractional = fractional || x.Number() != math.Trunc(x.Number())
			if len(uses) == 0 && fractional {
				break // With no words, the counts decide nothing.
			}
			if len(uses) > 0 && len(distinct) < enoughDistinct {
				distinct[x] = struct{}{}
			}
		} else if x != Missing {
			uses[x.Word()]++
		}
	}
	n.present, n.numbers.distinct = n.numbers.cells, len(distinct)
	n.units, n.proofs, n.doubts = map[string]int{}, map[string]int{}, map[string]int{}
	return n, uses, fractional
}

func (n *census) countWord(word string, uses int, dates []*dateParser) {
	n.present += uses
	q, mark, isQuantity := ParseEither(word)
	if isQuantity {
		if i := strings.IndexAny(word, ".,"); i >= 0 && mark == "" {
			n.doubts[word[i:i+1]] += uses
		} else {
			n.proofs[mark] += uses
			n.largest = max(n.largest, math.Abs(q.Value))
		}
		if q.Unit == "" {
			n.numbers.add(uses)
		} else {
			n.units[q.Unit] += uses
			n.others.add(uses)
		}
		return
	}
	n.others.add(uses)
	if first, _ := utf8.DecodeRuneInString(word); unicode.IsLetter(first) {
		n.lettered.add(uses)
	}
	if _, ok := ParseBool(word); ok {
		n.booleans += uses
	}
	// Trying every layout on a million identifiers would take seconds.
	if hopeless := n.dates == 0 && n.others.distinct > 200; hopeless {
		return
	}
	for _, parser := range dates {
		if _, ok := parser.parse(word); ok {
			n.dates += uses
			return
		}
	}
}

// decimalMark returns the mark that the words prove, if any. One slip like 3,45
// must not turn a column of values like 1.234 into thousands.
func (n *census) decimalMark() string {
	mark, other := Point, Comma
	if n.proofs[Comma] > n.proofs[Point] {
		mark, other = Comma, Point
	}
	if n.proofs[mark] == 0 || 2*n.proofs[mark] < n.doubts[other] {
		return ""
	}
	return mark
}

// kind decides what the column holds. It leans towards numbers, because a word
// among numbers stops with an error, where numbers taken for categories would
// quietly give a poor model.
func (n *census) kind() (kind Kind, unit string) {
	switch {
	case n.others.cells == 0:
		return Numbers, ""
	case n.booleans == n.present:
		return Booleans, ""
	case 2*n.dates > n.present:
		return Dates, ""
	}
	for unit, cells := range n.units {
		// A few values with differing endings, like 1st and 2nd, are categories.
		agreed := cells+n.numbers.cells == n.present || n.others.distinct > 12
		if 2*cells > n.present && agreed {
			return Numbers, unit
		}
	}
	mostlyNumbers := 2*n.numbers.cells >= n.present
	variedNumbers := n.numbers.distinct >= 4*n.others.distinct
	levels := n.others.distinct > n.numbers.distinct && n.others.cells >= 5*n.others.distinct
	codes := n.lettered.distinct >= 20 && 10*n.lettered.cells >= n.present
	if (mostlyNumbers || variedNumbers) && !levels && !codes {
		return Numbers, ""
	}
	return Text, ""
}
