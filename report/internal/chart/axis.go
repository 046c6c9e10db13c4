package chart

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"gonum.org/v1/plot"
)

// An Axis has a label and a scale.
type Axis struct {
	Label string
	Scale Scale
}

// A Scale says how values are spaced along an axis.
type Scale int

// The scales.
const (
	Linear Scale = iota
	Log
	Count // linear from 0, with whole numbers for ticks
	Days  // linear, with dates for ticks; 0 is 1970-01-01
)

func (a Axis) position(value float64) float64 {
	if a.Scale == Log {
		return math.Log10(value)
	}
	return value
}

// A span is a range of positions.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) with(v float64) span { return span{min(s.low, v), max(s.high, v)} }

// apply sets up an axis of a plot to show the data's span. The ticks are our
// own because the library's collide, or repeat, on very wide and narrow ranges.
func (a Axis) apply(axis *plot.Axis, data span) {
	shown := a.widen(data)
	margin := 0.03 * (shown.high - shown.low)
	axis.Min, axis.Max, axis.Padding = shown.low-margin, shown.high+margin, 0
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = a.Label, sans(12.5), 5
	axis.Tick.Label.Font, axis.Tick.Length = sans(11.5), 4
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(span{axis.Min, axis.Max}))
}

// widen returns a span that holds the data's and has room for two ticks.
func (a Axis) widen(s span) span {
	switch size := max(math.Abs(s.low), math.Abs(s.high)); {
	case s.low > s.high:
		return span{0, 1}
	case a.Scale == Count:
		return span{0, max(s.high, 1)}
	case a.Scale == Log:
		lacking := max(1-(s.high-s.low), 0)
		return span{s.low - lacking/2, s.high + lacking/2}
	case size < 1e-300:
		return span{-1, 1}
	case s.high-s.low < 1e-11*size:
		return span{s.low - size/10, s.high + size/10}
	}
	return s
}

// ticks returns the finest round ticks whose labels fit side by side.
func (a Axis) ticks(s span) []plot.Tick {
	if a.Scale == Days {
		if ticks := dateTicks(s); ticks != nil {
			return ticks
		}
		a.Scale = Linear
	}
	if a.Scale == Log {
		for _, digits := range [][]float64{{1, 2, 5}, {1, 3}} {
			if ticks := decadeTicks(s, 1, digits); fit(ticks, s) {
				return ticks
			}
		}
	}
	var crowded []plot.Tick
	for exponent := int(math.Floor(math.Log10((s.high - s.low) / mostTicks))); ; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			var ticks []plot.Tick
			switch step := digit * math.Pow(10, float64(exponent)); {
			case a.Scale != Linear && step < 1:
				continue
			case a.Scale == Log:
				ticks = decadeTicks(s, step, []float64{1})
			default:
				ticks = evenTicks(s, step)
			}
			// One tick gives no scale, and long labels can leave no round step with two.
			if len(ticks) < 2 && len(crowded) > 2 {
				return []plot.Tick{crowded[0], crowded[len(crowded)-1]}
			}
			if fit(ticks, s) {
				return ticks
			}
			crowded = ticks
		}
	}
}

const mostTicks = 8

// fit reports whether neighbouring labels would stand clear of each other.
func fit(ticks []plot.Tick, s span) bool {
	const axisInCharacters = 44
	for k := 1; k < len(ticks); k++ {
		needed := 1.5 + float64(utf8.RuneCountInString(ticks[k-1].Label+ticks[k].Label))/2
		if axisInCharacters*(ticks[k].Value-ticks[k-1].Value)/(s.high-s.low) < needed {
			return false
		}
	}
	return len(ticks) <= mostTicks
}

// dateTicks marks the starts of days, months or years. It returns nil if the span
// has no two of them, or is beyond the calendar.
func dateTicks(s span) []plot.Tick {
	const secondsInDay, mostDays, leastRoom = 24 * 60 * 60, 2e6, 1.25
	if max(-s.low, s.high) > mostDays {
		return nil
	}
	first := time.Unix(int64(math.Ceil(s.low))*secondsInDay, 0).UTC()
	for _, step := range []struct{ days, months int }{
		{1, 0}, {2, 0}, {7, 0}, {14, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 6}, {0, 12}, {0, 24}, {0, 60}, {0, 120}, {0, 240}, {0, 600}, {0, 2400}, {0, 24000},
	} {
		date, layout := first, time.DateOnly
		if step.months > 0 {
			months := (12*first.Year() + int(first.Month()) - 1) / step.months * step.months
			date, layout = time.Date(0, time.Month(months+1), 1, 0, 0, 0, 0, time.UTC), "2006-01"
		}
		if step.months >= 12 {
			layout = "2006"
		}
		var ticks []plot.Tick
		for ; len(ticks) <= mostTicks && float64(date.Unix()/secondsInDay) <= s.high; date = date.AddDate(0, step.months, step.days) {
			if !date.Before(first) {
				ticks = append(ticks, plot.Tick{Value: float64(date.Unix() / secondsInDay), Label: date.Format(layout)})
			}
		}
		// Dates are drawn on small charts, where labels need more room.
		if len(ticks) > 1 && fit(ticks, span{s.low, s.low + leastRoom*(s.high-s.low)}) {
			return ticks
		}
	}
	return nil
}

func evenTicks(s span, step float64) (ticks []plot.Tick) {
	for k := math.Ceil(s.low / step); k*step <= s.high; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: label(k*step, step >= 1e-5 && step < 1e6)})
	}
	return ticks
}

// decadeTicks marks multiples of the powers of ten that lie a step apart.
func decadeTicks(s span, step float64, digits []float64) (ticks []plot.Tick) {
	const widestExponent = 307 // of a float64
	for k := math.Floor(s.low / step); k*step <= s.high; k++ {
		for _, digit := range digits {
			if position := k*step + math.Log10(digit); s.low <= position && position <= s.high && math.Abs(position) < widestExponent {
				ticks = append(ticks, plot.Tick{Value: position, Label: label(digit*math.Pow(10, k*step), s.low > -5 && s.high < 6)})
			}
		}
	}
	return ticks
}

var tidy = strings.NewReplacer("e+00", "", "e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// label writes a tick's value without its rounding error, as a plain decimal or
// with an exponent.
func label(value float64, plain bool) string {
	if value == 0 {
		return "0"
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 13, 64), 64)
	if plain {
		return tidy.Replace(strconv.FormatFloat(value, 'f', -1, 64))
	}
	return tidy.Replace(strconv.FormatFloat(value, 'e', -1, 64))
}
