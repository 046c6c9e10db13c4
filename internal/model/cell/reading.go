package cell

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
)

// The faults that a word can have in a column of numbers or dates.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrInfinite  = errors.New("is not a finite number")
	ErrUnit      = errors.New("does not have its column's unit")
	ErrNotDate   = errors.New("is not a date")
	ErrNotTime   = errors.New("is not a time of day")
	ErrDecimal   = errors.New("could have a decimal mark or a thousands separator; say which mark is decimal with ReadOptions.Decimal point or ReadOptions.Decimal comma")
	ErrDateOrder = errors.New("could have the day or the month first; say which with ReadOptions.DateOrder dmy or ReadOptions.DateOrder mdy")
)

// WithAdvice adds the ways out to an error about a stray cell. Errors about an
// ambiguity name their own.
func WithAdvice(err error, advice string) error {
	if err == nil || errors.Is(err, ErrDecimal) || errors.Is(err, ErrDateOrder) {
		return err
	}
	return fmt.Errorf("%w; %s", err, advice)
}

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
	// DateForm is Days or Times where the other is a fault.
	DateForm string
	// FirstYear starts the hundred years in which a year of two digits lies, and
	// YearStated is set if that is the user's word.
	FirstYear  int
	YearStated bool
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
		if IsGap(word) {
			continue
		}
		v, err := parse(word)
		if err == nil {
			r.Values[i] = v
			continue
		}
		r.SetFault(i, err)
	}
	return r
}

// SetFault records what is wrong with the word at an index.
func (r *Reading) SetFault(word int, fault error) {
	if r.Faults == nil {
		r.Faults = make([]error, len(r.Values))
	}
	r.Faults[word] = fault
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
func (s Style) ReadNumbers(words []string) Reading { return read(words, s.Number) }

// Number reads a word as a number of the style.
func (s Style) Number(word string) (float64, error) {
	q, ok := ParseQuantity(word, cmp.Or(s.Decimal, Point))
	grouped := strings.Contains(word, s.GroupMark())
	doubtful := s.Decimal == "" && (s.PointsMayGroup || grouped) || s.Ungrouped && grouped
	switch {
	case !ok, s.Unit == "" && q.Unit != "":
		return 0, ErrNotNumber
	case q.Unit != s.Unit && !(q.Unit == "" && IsCurrency(s.Unit)):
		return 0, ErrUnit
	case doubtful && AmbiguousMark(word) != "":
		return 0, ErrDecimal
	case math.IsInf(q.Value, 0):
		return 0, ErrInfinite
	}
	return q.Value, nil
}

// ReadDates reads words as dates of the style, in days since 1970-01-01.
func (s Style) ReadDates(words []string) Reading {
	r := s.dateReader()
	return read(words, r.read)
}

// Date reads a word as a date of the style, in days since 1970-01-01.
func (s Style) Date(word string) (float64, error) {
	r := s.dateReader()
	return r.read(word)
}

type dateReader struct {
	Style
	parser DateParser
	// monthFirst must agree with parser while the order is unknown.
	monthFirst DateParser
}

func (s Style) dateReader() dateReader {
	return dateReader{s, NewDateParser(cmp.Or(s.DateOrder, DayFirst)), NewDateParser(MonthFirst)}
}

func (r *dateReader) read(word string) (float64, error) {
	m, ok := r.parser.Parse(word)
	if r.DateOrder == "" && mayHaveOrder(word) {
		if other, otherOK := r.monthFirst.Parse(word); ok != otherOK || ok && m.InDays(0) != other.InDays(0) {
			return 0, ErrDateOrder
		}
	}
	// pandas writes 20240131.0 in a column with gaps.
	if figures := strings.TrimSuffix(word, ".0"); !ok && allDigits(figures) {
		m, ok = parseCompact(figures)
	}
	switch {
	case r.DateForm == Times && (!ok || m.Form != Times):
		return 0, ErrNotTime
	case !ok, r.DateForm == Days && m.Form != Days:
		return 0, ErrNotDate
	}
	return m.InDays(r.FirstYear), nil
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
