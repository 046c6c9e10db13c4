// Package cells decides how a column reads, from its cells alone: whether it
// holds numbers, dates, booleans or categories, and how they are spelled.
// Package cell then reads each cell in that way.
package cells

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// A Survey is what a column's own cells say about it.
type Survey struct {
	// Kind is Number for a column with no values.
	Kind encoding.Kind
	// Style holds only what the cells prove.
	Style cell.Style
	// ShortYears is set if some dates have years of two digits.
	ShortYears bool
}

// tally counts cells, and the distinct values among them.
type tally struct{ cells, distinct int }

func (t *tally) add(cells int) { t.cells += cells; t.distinct++ }

// census counts the cells of a column by what they look like.
type census struct {
	present        int
	days, times    int // Dates, and times of day alone.
	bareDurations  int // Like 70:30, which is a time only beside others.
	shortYears     bool
	truths         truths
	numbers        tally
	others         tally // Neither bare numbers nor missing.
	lettered       tally // Others that start with a letter.
	labels         tally // Others that could name a class of numbers, like 3+.
	units          map[string]int
	proofs, doubts map[string]int // Numbers that prove a decimal mark, and that have one in doubt.
	largest        float64        // Among the numbers not in doubt.
	fractional     bool           // Some plain number has a fraction.
}

// Examine surveys a column. plainMark is the decimal mark with which its plain
// numbers were read, or "" if they were never text.
func Examine(c *cell.Column, plainMark string) Survey {
	n, uses := countCells(c)
	s := Survey{Kind: encoding.Number}
	if uses != nil {
		n.countWords(c.Words, uses)
		s.Kind, s.Style.Unit = n.kind()
		s.Style.Decimal = n.decimalMark()
	}
	if n.fractional && plainMark != "" {
		s.Style.Decimal = plainMark
	}
	grouped := n.doubts[s.Style.GroupMark()]
	s.Style.Ungrouped = s.Style.Decimal != "" && grouped > 0 && 4*grouped < n.present && n.largest < 100
	if n.days+n.times > 0 {
		s.Style.DateOrder, s.ShortYears = cell.ProvenOrder(c.Words), n.shortYears
		if s.Style.DateForm = cell.Days; n.times+n.bareDurations > n.days {
			s.Style.DateForm = cell.Times
		}
	}
	return s
}

// countCells counts the plain numbers and the uses of each word. If no word
// holds a value the counts decide nothing, and uses is nil.
func countCells(c *cell.Column) (n census, uses []int) {
	for _, word := range c.Words {
		if !cell.IsMissing(word) {
			uses = make([]int, len(c.Words))
			break
		}
	}
	const enoughDistinct = 1000
	distinct := map[cell.Cell]struct{}{}
	for x, times := range c.Runs {
		switch {
		case x.IsNumber():
			n.fractional = n.fractional || x.Number() != math.Trunc(x.Number())
			if uses == nil {
				if n.fractional {
					return n, nil
				}
				continue
			}
			n.numbers.cells += times
			n.largest = max(n.largest, math.Abs(x.Number()))
			if len(distinct) < enoughDistinct {
				distinct[x] = struct{}{}
			}
		case x != cell.Missing && uses != nil:
			uses[x.Word()] += times
		}
	}
	n.present, n.numbers.distinct = n.numbers.cells, len(distinct)
	return n, uses
}

func (n *census) countWords(words []string, uses []int) {
	n.units, n.proofs, n.doubts = map[string]int{}, map[string]int{}, map[string]int{}
	dates := []cell.DateParser{cell.NewDateParser(cell.DayFirst), cell.NewDateParser(cell.MonthFirst), cell.NewDateParser(cell.YearFirst)}
	var dashes tally
	for i, word := range words {
		switch {
		case uses[i] == 0:
		case cell.IsDash(word):
			dashes.add(uses[i])
		case !cell.IsGap(word):
			n.countWord(word, uses[i], dates)
		}
	}
	// A dash is a gap only beside values that it could be a gap among.
	if n.present == 0 {
		n.present, n.others = dashes.cells, dashes
	}
}

func (n *census) countWord(word string, uses int, dates []cell.DateParser) {
	n.present += uses
	q, mark, isQuantity := cell.ParseEither(word)
	if isQuantity {
		if cell.AmbiguousMark(word) != "" {
			n.doubts[cell.AmbiguousMark(word)] += uses
		} else {
			n.proofs[mark] += uses
			n.largest = max(n.largest, math.Abs(q.Value))
		}
		if q.Unit == "" {
			n.numbers.add(uses)
			return
		}
		n.units[q.Unit] += uses
	}
	n.others.add(uses)
	if isLabel(word, uses) {
		n.labels.add(uses)
	}
	if isQuantity {
		return
	}
	if first, _ := utf8.DecodeRuneInString(word); unicode.IsLetter(first) {
		n.lettered.add(uses)
	}
	n.truths.add(word, uses)
	// Trying every layout on a million identifiers would take seconds.
	if hopeless := n.days+n.times == 0 && n.others.distinct > 200; !hopeless {
		n.countDate(word, uses, dates)
	}
}

func (n *census) countDate(word string, uses int, parsers []cell.DateParser) {
	for i := range parsers {
		m, ok := parsers[i].Parse(word)
		switch {
		case !ok:
			continue
		case m.BareDuration:
			n.bareDurations += uses
		case m.Form == cell.Times:
			n.times += uses
		default:
			n.days, n.shortYears = n.days+uses, n.shortYears || m.ShortYear
		}
		return
	}
}

// isLabel reports whether a word could name a class of numbers: a bound like 3+
// or <5, or any word with a digit, like 4a or 1-2, that recurs as no slip would.
func isLabel(word string, uses int) bool {
	first, _ := utf8.DecodeRuneInString(word)
	bound := strings.ContainsRune("<>≤≥", first) || strings.HasSuffix(word, "+")
	return (bound || uses > 2) && strings.ContainsAny(word, "0123456789")
}

// truths counts the cells that spell true or false.
type truths struct {
	cells     int
	spellings [2]string // Of false and of true.
	varied    bool      // One of them has two spellings, in more than case.
}

func (t *truths) add(word string, uses int) {
	truth, ok := cell.ParseBool(word)
	if !ok {
		return
	}
	spelling := &t.spellings[0]
	if truth {
		spelling = &t.spellings[1]
	}
	t.varied = t.varied || *spelling != "" && !strings.EqualFold(*spelling, word)
	t.cells, *spelling = t.cells+uses, word
}

// decimalMark returns the mark that the words prove, if any. One slip like 3,45
// must not turn a column of values like 1.234 into thousands.
func (n *census) decimalMark() string {
	mark, other := cell.Point, cell.Comma
	if n.proofs[cell.Comma] > n.proofs[cell.Point] {
		mark, other = cell.Comma, cell.Point
	}
	if n.proofs[mark] == 0 || 2*n.proofs[mark] < n.doubts[other] {
		return ""
	}
	return mark
}

// FewValues is the most distinct numbers that could as well be classes as amounts.
const FewValues = 20

// kind decides what the column holds. It leans towards numbers, because a word
// among numbers stops with an error, where numbers taken for categories would
// quietly give a poor model.
func (n *census) kind() (kind encoding.Kind, unit string) {
	switch {
	case n.others.cells == 0:
		return encoding.Number, ""
	case n.truths.cells == n.present && !n.truths.varied:
		return encoding.Boolean, ""
	case n.days+n.times > 0 && 2*(n.days+n.times+n.bareDurations) > n.present:
		return encoding.Date, ""
	}
	for unit, cells := range n.units {
		// A few values with differing endings, like 1st and 2nd, are categories.
		// So is a single one beside bare numbers, like "3 or more".
		unanimous := cells+n.numbers.cells == n.present
		single := n.others.distinct == 1 && n.numbers.cells > 0
		if 2*cells > n.present && !single && (unanimous || n.others.distinct > 12) || unanimous && cell.IsCurrency(unit) {
			return encoding.Number, unit
		}
	}
	mostlyNumbers := 2*n.numbers.cells >= n.present
	variedNumbers := n.numbers.distinct >= 4*n.others.distinct
	levels := n.others.distinct > n.numbers.distinct && n.others.cells >= 5*n.others.distinct
	codes := n.lettered.distinct >= 20 && 10*n.lettered.cells >= n.present
	distinct := n.numbers.distinct + n.others.distinct
	classes := n.labels == n.others && distinct <= FewValues && n.present >= 2*distinct
	if (mostlyNumbers || variedNumbers) && !levels && !codes && !classes {
		return encoding.Number, ""
	}
	return encoding.Category, ""
}
