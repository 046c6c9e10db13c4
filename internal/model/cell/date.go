package cell

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The orders in which a date in figures gives its day, month and year.
const (
	DayFirst   = "dmy"
	MonthFirst = "mdy"
	YearFirst  = "ymd"
)

// The forms of a column of dates.
const (
	Days  = "day"  // Dates, with or without a time.
	Times = "time" // Times of day alone.
)

const (
	// UsualFirstYear starts the hundred years in which a year of two digits lies,
	// unless something says otherwise. It is that of POSIX and of package time.
	UsualFirstYear = 1969
	// LastFirstYear is the latest start that keeps such years to four digits.
	LastFirstYear = 9900

	secondsPerDay = 24 * 60 * 60
)

var (
	unambiguousLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2006-01", "2006年1月2日",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06", "02Jan2006",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006", "Jan 2006", "January 2006",
		"Mon, 2 Jan 2006", "Monday, January 2, 2006",
		"2 Jan 06", "2/Jan/2006", "2/Jan/06", "02Jan06", "2-January-2006", "2006-Jan-2", "Jan-2-2006", "Jan. 2, 2006",
		"Jan-06", "Jan/06", "Jan '06", "Jan'06", "January-06", "Jan-2006", "Jan/2006", "Jan2006", "Jan. 2006", "Jan, 2006",
		"January-2006", "January, 2006", "2006-Jan", "2006 Jan", "2006 January", "2006年1月",
	}
	orderedLayouts = map[string][]string{
		DayFirst:   {"2/1/2006", "2.1.2006", "2-1-2006", "2/1/06", "02.01.06", "02-01-06"},
		MonthFirst: {"1/2/2006", "1.2.2006", "1-2-2006", "1/2/06", "01.02.06", "01-02-06"},
		YearFirst:  {"06/1/2", "06.01.02", "06-01-02"},
	}
	// dayLayouts holds all the layouts of each order, by their shape.
	dayLayouts = func() map[string]map[string][]string {
		all := map[string]map[string][]string{}
		for _, order := range []string{"", DayFirst, MonthFirst, YearFirst} {
			all[order] = map[string][]string{}
			for _, layout := range slices.Concat(unambiguousLayouts, orderedLayouts[order]) {
				shape := string(appendShape(nil, layout))
				all[order][shape] = append(all[order][shape], layout)
			}
		}
		return all
	}()
	clockLayouts = []string{
		"15:04:05", "15:04", "15:04:05Z07:00", "15:04Z07:00", "15:04:05Z0700", "15:04:05Z07",
		"15:04:05 Z07:00", "15:04:05 Z0700", "15:04:05 UTC", "15:04:05 GMT", "15:04:05 Z0700 MST",
		"3:04:05 PM", "3:04 PM", "3:04PM",
	}
)

// A Moment is a date, a time of day or both. A time with no zone is taken as
// UTC, so that it reads the same on every machine.
type Moment struct {
	// Day is the start of the day, and Seconds the time since then.
	Day     time.Time
	Seconds float64
	// Form is Days or Times.
	Form string
	// ShortYear is set if the year had two digits.
	ShortYear bool
	// BareDuration is set for 24 hours or more with no seconds. A timetable has
	// 25:10, but 70:30 may as well be a ratio.
	BareDuration bool
}

// InDays returns the moment in days since 1970-01-01. A year of two digits is
// put among the hundred from firstYear, or from UsualFirstYear if that is 0.
func (m Moment) InDays(firstYear int) float64 {
	if m.Form == Times {
		return m.Seconds / secondsPerDay
	}
	day := m.Day
	if m.ShortYear && firstYear != 0 {
		year := firstYear + ((day.Year()-firstYear)%100+100)%100
		day = day.AddDate(year-day.Year(), 0, 0)
	}
	return (float64(day.Unix()) + m.Seconds) / secondsPerDay
}

// A DateParser reads the dates of one order. It tries first the layouts that
// fitted last, since a column seldom changes its layout.
type DateParser struct {
	byShape      map[string][]string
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

// appendShape appends a text with 0 for each run of digits, and a for each run of
// three letters or more. Only a layout of the same shape can fit, and trying one
// that does not is slow.
func appendShape(shape []byte, text string) []byte {
	for i := 0; i < len(text); {
		digits, letters := i, i
		for digits < len(text) && text[digits]-'0' <= 9 {
			digits++
		}
		for letters < len(text) && (text[letters]|0x20)-'a' < 26 {
			letters++
		}
		switch {
		case digits > i:
			shape, i = append(shape, '0'), digits
		case letters >= i+len("May"):
			shape, i = append(shape, 'a'), letters
		default:
			shape, i = append(shape, '\\', text[i]), i+1
		}
	}
	return shape
}

func startsWithDigit(text string) bool { return text != "" && text[0]-'0' <= 9 }

// NewDateParser returns a parser for an order. With none, it reads only the
// dates that need none.
func NewDateParser(order string) DateParser {
	return DateParser{byShape: dayLayouts[order], clocks: layoutSet{layouts: clockLayouts}}
}

// Parse reads a cleaned text as a moment.
func (p *DateParser) Parse(text string) (m Moment, ok bool) {
	if !mayBeDate(text) {
		return m, false
	}
	if colon := strings.IndexByte(text, ':'); colon >= 0 {
		start := strings.LastIndexAny(text[:colon], " T") + 1
		clock, ok := p.clocks.parse(strings.ToUpper(text[start:]))
		if !ok {
			if m, ok = parseCompact(text); !ok { // The colon may be that of a zone.
				m, ok = p.parseDuration(text, colon)
			}
			return m, ok
		}
		m.Seconds = secondsOfDay(clock)
		if start == 0 {
			m.Form = Times
			return m, true
		}
		text = strings.TrimSuffix(text[:start-1], ",")
	}
	if compact, ok := parseCompact(text); ok {
		compact.Seconds += m.Seconds
		return compact, true
	}
	m.Form = Days
	if m.Day, ok = parsePeriod(text); !ok {
		var shape [64]byte
		p.days.layouts = p.byShape[string(appendShape(shape[:0], text))]
		m.Day, ok = p.days.parse(text)
		m.ShortYear = ok && !strings.Contains(p.days.layouts[p.days.last], "2006")
	}
	return m, ok
}

// parseDuration reads a time of 24 hours or more, which goes on from 23:59.
func (p *DateParser) parseDuration(text string, colon int) (Moment, bool) {
	const mostDigits = 6
	if colon < 2 || colon > mostDigits || !allDigits(text[:colon]) || strings.Trim(text[colon:], ":.,0123456789") != "" {
		return Moment{}, false
	}
	hours, _ := strconv.Atoi(text[:colon])
	rest, ok := p.clocks.parse("00" + text[colon:])
	return Moment{Seconds: float64(hours)*60*60 + secondsOfDay(rest), Form: Times, BareDuration: strings.Count(text, ":") == 1}, ok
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
	return digits < len(text) && (digits >= 3 || digits == 2 && !startsWithDigit(text))
}

// IsDate reports whether a cleaned text is a date in some order.
func IsDate(text string) bool {
	dayFirst, monthFirst := NewDateParser(DayFirst), NewDateParser(MonthFirst)
	m, ok := dayFirst.Parse(text)
	if !ok {
		m, ok = monthFirst.Parse(text)
	}
	return ok && !m.BareDuration
}

// TimeOf returns days since 1970-01-01 as a time in UTC, to the millisecond. A
// fraction of a day holds 09:00 only to within rounding, perhaps from below.
func TimeOf(days float64) time.Time {
	return time.UnixMilli(int64(math.Round(days * secondsPerDay * 1000))).UTC()
}

// InUsualCentury reports whether a date lies in the hundred years from UsualFirstYear.
func InUsualCentury(days float64) bool {
	year := TimeOf(days).Year()
	return year >= UsualFirstYear && year < UsualFirstYear+100
}

// FormatDate returns days since 1970-01-01 in ISO 8601, to the millisecond.
func FormatDate(days float64) string {
	if days == math.Floor(days) {
		return TimeOf(days).Format(time.DateOnly)
	}
	return TimeOf(days).Format("2006-01-02T15:04:05.999")
}

// FormatTime returns a fraction of a day as a time of day, which may go past 24:00.
func FormatTime(days float64) string {
	t := TimeOf(days)
	if hours := t.Unix() / (60 * 60); hours >= 24 {
		return strconv.FormatInt(hours, 10) + t.Format(":04:05.999")
	}
	return t.Format("15:04:05.999")
}

// ProvenOrder returns the order that reads the most words as dates, or "" if
// day-first and month-first do equally well.
func ProvenOrder(words []string) string {
	orders := [...]string{DayFirst, MonthFirst, YearFirst}
	var parsers [len(orders)]DateParser
	var fits [len(orders)]int
	for i, order := range orders {
		parsers[i] = NewDateParser(order)
	}
	dotted := false
	for _, word := range words {
		if !mayHaveOrder(word) {
			continue
		}
		for i := range parsers {
			if _, ok := parsers[i].Parse(word); ok {
				fits[i]++
				dotted = dotted || strings.Contains(word[:3], ".")
			}
		}
	}
	switch dayFirst, monthFirst, yearFirst := fits[0], fits[1], fits[2]; {
	case yearFirst > max(dayFirst, monthFirst):
		return YearFirst
	case monthFirst > dayFirst:
		return MonthFirst
	case dayFirst > monthFirst, dotted: // Where dates have dots, the day comes first.
		return DayFirst
	}
	return ""
}

// mayHaveOrder reports whether a word starts like 1/2/2024, with one or two
// figures, a mark that recurs, and another figure.
func mayHaveOrder(word string) bool {
	mark := strings.IndexAny(word[:min(3, len(word))], "/.-")
	return mark > 0 && allDigits(word[:mark]) && startsWithDigit(word[mark+1:]) && strings.IndexByte(word[mark+1:], word[mark]) > 0
}

// plausibleYear reads four digits as a year. Spellings that codes and amounts
// can have too are dates only within a few lifetimes of the present.
func plausibleYear(text string) (int, bool) {
	if len(text) != 4 || !allDigits(text) {
		return 0, false
	}
	year, _ := strconv.Atoi(text)
	return year, year >= 1800 && year < 2200
}
