package cell

import (
	"math"
	"strings"
	"time"
)

// The orders in which a date in figures gives its day, month and year.
const (
	DayFirst   = "dmy"
	MonthFirst = "mdy"
	YearFirst  = "ymd"
)

const secondsPerDay = 24 * 60 * 60

var (
	unambiguousLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2006-01", "2006年1月2日",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06", "02Jan2006",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006", "Jan 2006", "January 2006",
		"Mon, 2 Jan 2006", "Monday, January 2, 2006",
	}
	orderedLayouts = map[string][]string{
		DayFirst:   {"2/1/2006", "2.1.2006", "2-1-2006", "2/1/06", "02.01.06", "02-01-06"},
		MonthFirst: {"1/2/2006", "1.2.2006", "1-2-2006", "1/2/06", "01.02.06", "01-02-06"},
		YearFirst:  {"06/1/2", "06.01.02", "06-01-02"},
	}
	clockLayouts = []string{
		"15:04:05", "15:04", "15:04:05Z07:00", "15:04Z07:00", "15:04:05Z0700", "15:04:05Z07",
		"15:04:05 Z07:00", "15:04:05 Z0700", "15:04:05 UTC", "15:04:05 GMT", "15:04:05 Z0700 MST",
		"3:04:05 PM", "3:04 PM", "3:04PM",
	}
)

// A dateParser reads the dates of one order. It tries first the layouts that
// fitted last, since a column seldom changes its layout.
type dateParser struct {
	days, clocks layoutSet
}

type layoutSet struct {
	layouts []string
	last    int
}

func (s *layoutSet) parse(text string) (time.Time, bool) {
	for i := range s.layouts {
		at := (s.last + i) % len(s.layouts)
		if t, err := time.Parse(s.layouts[at], text); err == nil {
			s.last = at
			return t, true
		}
	}
	return time.Time{}, false
}

func newDateParser(order string) *dateParser {
	days := append(append([]string{}, unambiguousLayouts...), orderedLayouts[order]...)
	return &dateParser{layoutSet{layouts: days}, layoutSet{layouts: clockLayouts}}
}

// parse returns a date, a time of day or both as days since 1970-01-01. A time
// with no zone is taken as UTC, so that it reads the same on every machine.
func (p *dateParser) parse(text string) (days float64, ok bool) {
	if !mayBeDate(text) {
		return 0, false
	}
	seconds := 0.0
	if colon := strings.IndexByte(text, ':'); colon >= 0 {
		start := strings.LastIndexAny(text[:colon], " T") + 1
		clock, ok := p.clocks.parse(strings.ToUpper(text[start:]))
		if !ok {
			return 0, false
		}
		seconds = clock.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
		if start == 0 {
			return seconds / secondsPerDay, true
		}
		text = strings.TrimSuffix(text[:start-1], ",")
	}
	day, ok := p.days.parse(text)
	return (float64(day.Unix()) + seconds) / secondsPerDay, ok
}

// mayBeDate cheaply turns away most text that is not a date.
func mayBeDate(text string) bool {
	if len(text) < len("1:00") || len(text) > 48 {
		return false
	}
	digits := 0
	for i := range len(text) {
		if text[i]-'0' <= 9 {
			digits++
		}
	}
	return digits >= 3 && digits < len(text)
}

// IsDate reports whether a cleaned text is a date in some order.
func IsDate(text string) bool {
	if !mayBeDate(text) {
		return false
	}
	_, dayFirst := newDateParser(DayFirst).parse(text)
	if dayFirst {
		return true
	}
	_, monthFirst := newDateParser(MonthFirst).parse(text)
	return monthFirst
}

// FormatDate returns days since 1970-01-01 in ISO 8601, to the millisecond.
func FormatDate(days float64) string {
	t := time.UnixMilli(int64(math.Round(days * secondsPerDay * 1000))).UTC()
	if days == math.Floor(days) {
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05.999")
}

// provenOrder returns the order that reads the most words as dates, or "" if
// day-first and month-first do equally well.
func provenOrder(words []string) string {
	fits := map[string]int{}
	plain := newDateParser("")
	parsers := map[string]*dateParser{}
	for order := range orderedLayouts {
		parsers[order] = newDateParser(order)
	}
	dotted := false
	for _, word := range words {
		if _, ok := plain.parse(word); ok {
			continue
		}
		dotted = dotted || strings.IndexByte(word[:min(3, len(word))], '.') >= 0
		for order, parser := range parsers {
			if _, ok := parser.parse(word); ok {
				fits[order]++
			}
		}
	}
	switch {
	case fits[YearFirst] > max(fits[DayFirst], fits[MonthFirst]):
		return YearFirst
	case fits[MonthFirst] > fits[DayFirst]:
		return MonthFirst
	case fits[DayFirst] > fits[MonthFirst], dotted: // Where dates have dots, the day comes first.
		return DayFirst
	}
	return ""
}
