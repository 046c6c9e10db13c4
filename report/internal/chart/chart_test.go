package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/crease/crease/internal/testkit/property"
)

func TestTicksAreTrueAndApart(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a := Axis{Scale: rapid.SampledFrom([]Scale{Linear, Log, Count}).Draw(t, "scale")}
		size := math.Pow10(rapid.IntRange(-20, 20).Draw(t, "exponent"))
		low := size * float64(rapid.IntRange(-9999, 9999).Draw(t, "low"))
		data := span{low, low + size*float64(rapid.IntRange(0, 9999).Draw(t, "width"))}
		if a.Scale != Linear {
			data = span{low / size / 100, data.high / size / 100}
		}
		p := plot.New()
		a.apply(&p.X, data)
		ticks := p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max)
		if len(ticks) < 2 {
			t.Fatalf("%v has the ticks %v", data, ticks)
		}
		const shortestAxis = 260
		end := math.Inf(-1)
		for _, tick := range ticks {
			value, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, "−", "-"), 64)
			if err != nil || math.Abs(p.X.Norm(a.position(value))-p.X.Norm(tick.Value)) > 1e-6 {
				t.Fatalf("the tick at %g says %q", tick.Value, tick.Label)
			}
			middle, half := shortestAxis*p.X.Norm(tick.Value), float64(p.X.Tick.Label.Width(tick.Label))/2
			if middle-half <= end {
				t.Fatalf("labels overlap in %v", ticks)
			}
			end = middle + half
		}
	})
}

func TestLongLabelsLeaveTwoTicks(t *testing.T) {
	ticks := Axis{}.ticks(span{-41_842_400, -41_757_600})
	if want := []plot.Tick{{Value: -41_840_000, Label: "−41840000"}, {Value: -41_760_000, Label: "−41760000"}}; !slices.Equal(ticks, want) {
		t.Errorf("got %v, want %v", ticks, want)
	}
}

func TestAnyNumbersGiveAWellFormedChart(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.MaxFloat64, math.SmallestNonzeroFloat64}))
	scale := rapid.SampledFrom([]Scale{Linear, Log})
	property.Check(t, func(t *rapid.T) {
		series := Series{Style: Line(rapid.IntRange(0, 40).Draw(t, "style"))}
		for range rapid.IntRange(0, 3).Draw(t, "points") {
			series.Points = append(series.Points, plotter.XY{X: number.Draw(t, "x"), Y: number.Draw(t, "y")})
		}
		c := Chart{X: Axis{`<b>a&b"`, scale.Draw(t, "x scale")}, Y: Axis{"y", scale.Draw(t, "y scale")}, Series: []Series{series}, Rule: new(number.Draw(t, "rule"))}
		svg := string(c.SVG())
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Fatalf("a number is not finite in %s", svg)
		}
		var parsed struct {
			Texts []string `xml:"g>text"`
		}
		if err := xml.Unmarshal([]byte(svg), &parsed); err != nil || !slices.Contains(parsed.Texts, c.X.Label) {
			t.Fatalf("the texts are %q, with error %v", parsed.Texts, err)
		}
	})
}

func TestThinningKeepsTheEndsAndASpike(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for k := range points {
		points[k] = vg.Point{X: vg.Length(k) * 300 / 100_000, Y: vg.Length(k % 7)}
	}
	points[54_321].Y = 200
	kept := thin(points)
	if len(kept) > 4*301 {
		t.Errorf("%d points are kept for 300 pixels", len(kept))
	}
	for _, k := range []int{0, 54_321, len(points) - 1} {
		if !slices.Contains(kept, points[k]) {
			t.Errorf("point %d is lost", k)
		}
	}
}

func TestLinesDifferWithoutColour(t *testing.T) {
	for i := range 35 {
		for j := range i {
			if a, b := Line(i), Line(j); slices.Equal(a.line.Dashes, b.line.Dashes) && a.marker.Shape == b.marker.Shape {
				t.Errorf("lines %d and %d look alike", j, i)
			}
		}
	}
}
