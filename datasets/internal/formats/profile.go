package formats

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// A profile is what a column looks like well below the top of the table.
type profile struct {
	values, words           int // Values are numbers and dates.
	fractions, dates, years int // Among the values.
	hasUnits                bool
	low, high               float64
	seen                    map[string]bool // The words.
}

func (p *profile) holdsValues() bool { return p.values > 0 && p.values >= p.words }

func profileColumns(body []record, width int) []profile {
	profiles := make([]profile, width)
	for j := range profiles {
		p := &profiles[j]
		p.low, p.high = math.Inf(1), math.Inf(-1)
		for _, r := range body {
			p.add(r.field(j))
		}
	}
	return profiles
}

func (p *profile) add(field string) {
	switch q, _, number := cell.ParseEither(field); {
	case number:
		p.values++
		p.hasUnits = p.hasUnits || q.Unit != ""
		p.low, p.high = min(p.low, q.Value), max(p.high, q.Value)
		if q.Value != math.Trunc(q.Value) {
			p.fractions++
		}
		if isYear(q.Value) {
			p.years++
		}
	case cell.IsMissing(field):
	case cell.IsDate(field):
		p.values++
		p.dates++
	default:
		p.words++
		if p.seen == nil {
			p.seen = map[string]bool{}
		}
		p.seen[field] = true
	}
}

// evidence compares a row near the top with the columns below it.
type evidence struct {
	words  int // Words above numbers or dates.
	novel  int // Words that are not among the few that their column repeats.
	values int // Values, or marks of a missing one, above values.
	recurs int // Words that their column has too.

	numbers []float64 // Those among the values.
	misfits int       // Numbers unlike their column.
	// Of the numbers, overYears stand above a column of years, and overFewValues
	// above one of small whole numbers, in which any pattern is common by chance.
	overYears, overFewValues int
}

func weigh(r record, profiles []profile) (e evidence) {
	for j := range profiles {
		p, field := &profiles[j], r.field(j)
		q, _, number := cell.ParseEither(field)
		number = number && (q.Unit == "" || p.hasUnits)
		switch {
		case field == "":
		case p.seen[field]:
			e.recurs++
		case p.words > p.values:
			if 2*len(p.seen) <= p.words && !cell.IsMissing(field) {
				e.novel++
			}
		case number:
			e.values++
			e.numbers = append(e.numbers, q.Value)
			if spread := p.high - p.low; q.Value < p.low-spread || q.Value > p.high+spread || p.fractions == p.values {
				e.misfits++
			}
			if 2*p.years > p.values {
				e.overYears++
			}
			if p.fractions == 0 && p.high-p.low < 50 {
				e.overFewValues++
			}
		case cell.IsMissing(field) || field == "None":
			e.values++
		case p.holdsValues() && p.dates == 0:
			e.words++ // Even a date, above amounts, names them.
		case cell.IsDate(field):
			e.values++
		case p.holdsValues():
			e.words++
		}
	}
	return e
}

// A role is what a row at the top of a table is.
type role int

const (
	dataRow role = iota
	headerRow
	unclearRow
)

// role judges a row, given the evidence of the one after it.
func (e evidence) role(next evidence) role {
	// Years, wavelengths and the 0, 1, 2 of pandas are names too.
	ordered := len(e.numbers) >= 3 && isMonotonic(e.numbers) && !isMonotonic(next.numbers)
	counting := len(e.numbers) >= 2 && isCounting(e.numbers) && !isCounting(next.numbers)
	misfit := 2*e.misfits > len(e.numbers)
	fromZero := counting && e.numbers[0] == 0
	switch {
	case e.words+e.novel > e.values+e.recurs && (e.words > 0 || e.values == 0), e.values+e.recurs == 0:
		return headerRow
	case e.recurs > 0 && e.words == 0:
		return dataRow
	case e.words > 0 && (ordered || counting), e.novel > 0 && ordered && (misfit || counting):
		return headerRow
	case counting && len(e.numbers) >= 8, counting && misfit && (fromZero || len(e.numbers) >= 3) && next.values > 0:
		return headerRow
	case e.words > 0, fromZero && len(e.numbers) >= 4, ordered && misfit && len(e.numbers) >= 8:
		return unclearRow
	}
	return dataRow
}

// isSeries reports whether a row's numbers are a pattern that data seldom forms
// by chance: years in order above what are not years, or four or more equal steps.
func (e evidence) isSeries() bool {
	if len(e.numbers) < 2 || !isMonotonic(e.numbers) {
		return false
	}
	step, even := e.numbers[1]-e.numbers[0], true
	for i, v := range e.numbers[1:] {
		even = even && math.Abs(v-e.numbers[i]-step) <= 1e-9*math.Abs(step)
	}
	if e.overYears == 0 && !slices.ContainsFunc(e.numbers, func(v float64) bool { return !isYear(v) }) {
		return math.Abs(step) == 1 && even || len(e.numbers) >= 3 && even || len(e.numbers) >= 4 || e.misfits == len(e.numbers)
	}
	return even && len(e.numbers) >= 4 && e.overFewValues == 0
}

func isYear(v float64) bool { return v == math.Trunc(v) && v >= 1900 && v <= 2100 }

func isMonotonic(numbers []float64) bool {
	rises, falls := 0, 0
	for i := 1; i < len(numbers); i++ {
		if numbers[i] > numbers[i-1] {
			rises++
		} else if numbers[i] < numbers[i-1] {
			falls++
		}
	}
	return max(rises, falls) == len(numbers)-1
}

func isCounting(numbers []float64) bool {
	for i, v := range numbers {
		if v != math.Trunc(numbers[0])+float64(i) {
			return false
		}
	}
	return len(numbers) > 0
}

var commonUnit = regexp.MustCompile(`(?i)^([(\[].*[)\]]|.*[%°℃µμ²³/$€£¥].*|[kmcdn]?(g|m|l|s|w|wh|hz|pa|mol|j)|` +
	`(unit|year|yr|month|day|hour|min|sec|lb|deg|degree|count)s?|usd|eur|gbp|mmhg|bar|psi|ppm|rpm|mph|hp|ft|in|pcs)$`)

// countUnits counts the fields that look like a unit of measurement.
func countUnits(r record) (n int) {
	for _, field := range r.fields {
		if commonUnit.MatchString(field) {
			n++
		}
	}
	return n
}

// describesColumns reports whether a row under the header holds units or
// descriptions. A row of data with a stray word in it must not pass.
func describesColumns(r record, profiles []profile) bool {
	r.fields = slices.Clone(r.fields)
	for j, field := range r.fields {
		if strings.Trim(field, "-–—") == "" || field == "1" && countUnits(r) >= 2 {
			r.fields[j] = "" // The unit of a pure number.
		} else if _, _, amount := cell.ParseEither(field); amount && !strings.HasPrefix(field, "1/") || strings.HasPrefix(field, "#DIV") {
			return false // $4 and 5% have a unit in them, but are values.
		}
	}
	if r.filled() == 0 {
		return len(r.fields) > 1
	}
	e := weigh(r, profiles)
	if len(e.numbers) > 0 || e.recurs > 0 || e.words <= e.values {
		return false
	}
	return 2*countUnits(r) >= e.words || e.words >= 3 && (e.values == 0 || 2*r.distinct() > r.filled())
}
