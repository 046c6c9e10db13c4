package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(shown))
}

// widen returns a span that holds the data's and has room for two ticks.
func (a Axis) widen(s span) span {
	switch size := max(math.Abs(s.low), math.Abs(s.high)); {
	case s.low > s.high:
		return span{0, 1}
	case a.Scale == Count:
		return span{0, max(s.high, 1)}
	case a.Scale == Log && math.Floor(s.high) <= math.Ceil(s.low):
		return span{math.Floor(s.low), max(math.Ceil(s.high), math.Floor(s.low)+1)}
	case size < 1e-300:
		return span{-1, 1}
	case s.high-s.low < 1e-12*size:
		return span{s.low - size/10, s.high + size/10}
	}
	return s
}

// ticks returns the finest round ticks whose labels fit side by side.
func (a Axis) ticks(s span) (ticks []plot.Tick) {
	const mostTicks, roomInCharacters = 7, 42
	for exponent := int(math.Floor(math.Log10((s.high - s.low) / mostTicks))); ; exponent++ {
		for _, digit := range []float64{1, 2, 3, 5} {
			step := digit * math.Pow(10, float64(exponent))
			if a.Scale != Linear && step < 1 || a.Scale != Log && digit == 3 {
				continue
			}
			ticks = a.ticksEvery(step, s)
			longest := 0
			for _, tick := range ticks {
				longest = max(longest, len([]rune(tick.Label)))
			}
			if len(ticks) <= mostTicks && float64(longest+2)*(s.high-s.low)/step <= roomInCharacters {
				return ticks
			}
		}
	}
}

func (a Axis) ticksEvery(step float64, s span) (ticks []plot.Tick) {
	for k := math.Ceil(s.low / step); k*step <= s.high; k++ {
		value := k*step + 0 // not −0
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 14, 64)})
	}
	everyday := !slices.ContainsFunc(ticks, func(t plot.Tick) bool { return t.Value < -4 || t.Value > 5 })
	for k, tick := range ticks {
		switch {
		case a.Scale == Log && (everyday || tick.Value == 0):
			tick.Label = strconv.FormatFloat(math.Pow10(int(tick.Value)), 'f', -1, 64)
		case a.Scale == Log:
			tick.Label = fmt.Sprintf("1e%d", int(tick.Value))
		case step >= 1e6:
			tick.Label = strings.Replace(strconv.FormatFloat(rounded(tick.Label), 'g', -1, 64), "e+", "e", 1)
		}
		ticks[k].Label = strings.NewReplacer("e0", "e", "e-0", "e−", "-", "−").Replace(tick.Label)
	}
	return ticks
}

// rounded returns the value of a label, which is free of the step's rounding error.
func rounded(label string) float64 {
	value, _ := strconv.ParseFloat(label, 64)
	return value
}
