package cell

import (
	"cmp"
	"errors"
	"math"
	"strings"
)

// The faults that a word can have in a column of numbers or dates.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrInfinite  = errors.New("is not a finite number")
	ErrUnit      = errors.New("does not have its column's unit")
	ErrNotDate   = errors.New("is not a date")
	ErrDecimal   = errors.New("could have a decimal mark or a thousands separator; say which mark is decimal with --decimal point or --decimal comma")
	ErrDateOrder = errors.New("could have the day or the month first; say which with --date-order dmy or --date-order mdy")
)

// A Style is how a column spells its numbers or dates. Empty fields are unknown.
type Style struct {
	Decimal   string
	Unit      string
	DateOrder string
	// While Decimal is unknown, PointsMayGroup is set where 1.234 is as likely to
	// be 1234 as not, and PointsAreDecimal where it cannot be.
	PointsMayGroup, PointsAreDecimal bool
	// Ungrouped is set where the numbers are so small that 1,234 is more likely
	// to have the wrong decimal mark than to be over a thousand.
	Ungrouped bool
	// OrderStated is set if DateOrder is the user's word rather than an inference.
	OrderStated bool
}

// Or returns the style with what it leaves unknown taken from another.
func (s Style) Or(other Style) Style {
	s.DateOrder = cmp.Or(s.DateOrder, other.DateOrder)
	if !s.PointsAreDecimal || other.Decimal == Point {
		s.Decimal = cmp.Or(s.Decimal, other.Decimal)
	}
	return s
}

// GroupMark returns the mark that is not the decimal one.
func (s Style) GroupMark() string {
	if s.Decimal == Comma {
		return Point
	}
	return Comma
}

// A Reading gives each word of a column a value.
type Reading struct {
	// Values holds a number for each word: NaN if it is missing or faulty.
	Values []float64
	// Faults says what is wrong with each word. It is nil if nothing is.
	Faults []error
}

func read(words []string, parse func(string) (float64, error)) Reading {
	r := Reading{Values: make([]float64, len(words))}
	for i, word := range words {
		r.Values[i] = math.NaN()
		if word == pythonNone {
			continue
		}
		v, err := parse(word)
		if err == nil {
			r.Values[i] = v
			continue
		}
		if r.Faults == nil {
			r.Faults = make([]error, len(words))
		}
		r.Faults[i] = err
	}
	return r
}

// Value returns the value of a cell, which is NaN if it has none.
func (r *Reading) Value(c Cell) float64 {
	switch {
	case c.IsNumber():
		return c.Number()
	case c == Missing:
		return math.NaN()
	}
	return r.Values[c.Word()]
}

// Fault returns what is wrong with a cell, if anything.
func (r *Reading) Fault(c Cell) error {
	if r.Faults == nil || !c.IsWord() {
		return nil
	}
	return r.Faults[c.Word()]
}

// ReadNumbers reads words as numbers of the style.
func (s Style) ReadNumbers(words []string) Reading { return read(words, s.number) }

func (s Style) number(word string) (float64, error) {
	q, ok := ParseQuantity(word, cmp.Or(s.Decimal, Point))
	grouped := strings.Contains(word, s.GroupMark())
	doubtful := s.Decimal == "" && (s.PointsMayGroup || grouped) || s.Ungrouped && grouped
	switch {
	case !ok, s.Unit == "" && q.Unit != "":
		return 0, ErrNotNumber
	case q.Unit != s.Unit && !(q.Unit == "" && IsCurrency(s.Unit)):
		return 0, ErrUnit
	case doubtful && ambiguousMark(word) != "":
		return 0, ErrDecimal
	case math.IsInf(q.Value, 0):
		return 0, ErrInfinite
	}
	return q.Value, nil
}

// ReadDates reads words as dates of the style, in days since 1970-01-01.
func (s Style) ReadDates(words []string) Reading {
	if s.DateOrder != "" {
		parser := newDateParser(s.DateOrder)
		return read(words, func(word string) (float64, error) {
			if days, ok := parser.parse(word); ok {
				return days, nil
			}
			return 0, ErrNotDate
		})
	}
	dayFirst, monthFirst := newDateParser(DayFirst), newDateParser(MonthFirst)
	return read(words, func(word string) (float64, error) {
		a, okA := dayFirst.parse(word)
		b, okB := monthFirst.parse(word)
		switch {
		case !okA && !okB:
			return 0, ErrNotDate
		case okA != okB || a != b:
			return 0, ErrDateOrder
		}
		return a, nil
	})
}

// ReadBooleans reads words as 0 for false and 1 for true.
func ReadBooleans(words []string) Reading {
	return read(words, func(word string) (float64, error) {
		switch truth, ok := ParseBool(word); {
		case !ok:
			return 0, ErrNotNumber
		case truth:
			return 1, nil
		}
		return 0, nil
	})
}
