package cell

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// parsePeriod reads a year with its month, quarter or ISO week, in either
// order, as the first day of that period: 05/2018, 2018M05, 2010Q1, Q1 2010, 2020-W05.
func parsePeriod(text string) (time.Time, bool) {
	if len(text) < len("2010Q1") || len(text) > len("2020-W05") {
		return time.Time{}, false
	}
	period := text[4:]
	year, ok := plausibleYear(text[:4])
	if !ok {
		period = text[:len(text)-4]
		if year, ok = plausibleYear(text[len(period):]); !ok {
			return time.Time{}, false
		}
	}
	figures := strings.Trim(period, "/- ")
	letter := ""
	if figures != "" && !startsWithDigit(figures) {
		letter, figures = strings.ToUpper(figures[:1]), figures[1:]
	} else if !strings.ContainsAny(period, "/-") {
		return time.Time{}, false
	}
	if figures == "" || !allDigits(figures) {
		return time.Time{}, false
	}
	n, _ := strconv.Atoi(figures)
	switch {
	case letter == "Q" && n >= 1 && n <= 4:
		return time.Date(year, time.Month(3*n-2), 1, 0, 0, 0, 0, time.UTC), true
	case (letter == "" || letter == "M") && n >= 1 && n <= 12:
		return time.Date(year, time.Month(n), 1, 0, 0, 0, 0, time.UTC), true
	case letter == "W" && n >= 1 && n <= 53:
		// The first week is the one that holds the fourth of January.
		fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC)
		return fourth.AddDate(0, 0, 7*(n-1)-(int(fourth.Weekday())+6)%7), true
	}
	return time.Time{}, false
}

var compactClockLayouts = []string{"150405", "1504", "150405Z0700", "150405Z07:00", "150405Z07", "1504Z0700"}

// parseCompact reads a date with no marks between its figures, and any time
// that follows it: 201603, 20160308, 20160308143000, 20160308T143000Z.
func parseCompact(text string) (m Moment, ok bool) {
	const month, day = len("201603"), len("20160308")
	if len(text) < month || !allDigits(text[:min(day, len(text))]) {
		return m, false
	}
	if _, ok := plausibleYear(text[:4]); !ok {
		return m, false
	}
	layout := "20060102"
	if len(text) == month {
		layout = "200601"
	}
	date, clock := text[:min(day, len(text))], text[min(day, len(text)):]
	start, err := time.Parse(layout, date)
	if m.Day, m.Form = start, Days; err != nil || clock == "" {
		return m, err == nil
	}
	if strings.Contains("T_- ", clock[:1]) {
		clock = clock[1:]
	}
	clocks := layoutSet{layouts: compactClockLayouts}
	t, ok := clocks.parse(clock)
	m.Seconds = secondsOfDay(t)
	return m, ok
}

// secondsOfDay returns the seconds since midnight UTC of a parsed time of day.
func secondsOfDay(clock time.Time) float64 {
	return clock.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
}

// CompactDate reads a number like 20160308, with a time after it or without its
// day, as days since 1970-01-01.
func CompactDate(number float64) (days float64, ok bool) {
	if !(number >= 1e5 && number < 1e14) || number != math.Trunc(number) {
		return 0, false
	}
	m, ok := parseCompact(strconv.FormatInt(int64(number), 10))
	return m.InDays(0), ok
}
