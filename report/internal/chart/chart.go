// Package chart draws small plots as SVG elements for an HTML page. Their text
// is legible on a phone, and their size does not grow with the data.
package chart

import (
	"html"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const width, height, smallWidth, smallHeight = 360, 260, 300, 220

// A Chart is some series on a pair of axes.
type Chart struct {
	X, Y Axis
	// Include holds values that the y axis must show, whatever the series are.
	Include []float64
	// Small draws it for a narrower place, so that its text keeps its size there.
	Small  bool
	Series []Series
	// Rule, if not nil, is an x to mark with a vertical line, in the Guide style.
	Rule *float64
	// Diagonal gives both axes one range and draws y = x, in the Guide style.
	Diagonal bool
	// Histogram, unless nil, holds counts, not all 0, in bins of equal width that
	// span the series. It is drawn along the foot, in the Sketch style.
	Histogram []float64
}

// A Series is points in one style. Those that the axes cannot show, such as a
// NaN or 0 on a logarithmic axis, are left out.
type Series struct {
	Style Style
	// Points must come by rising X if the style has a line.
	Points plotter.XYs
	// Errors, if not nil, holds half the height of an error bar for each point.
	Errors []float64
}

// SVG returns the chart as an svg element that fills the width it is given.
func (c Chart) SVG() template.HTML {
	placed, xs, ys := c.place()
	p := plot.New()
	p.BackgroundColor = nil
	c.X.apply(&p.X, xs)
	c.Y.apply(&p.Y, ys)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xc8}, color.Gray{0xc8}
	p.Add(grid)
	if c.Histogram != nil && xs.low < xs.high {
		p.Add(histogram{xs, c.Histogram})
	}
	for _, series := range placed {
		p.Add(series)
	}
	if c.Rule != nil && drawable(c.X.position(*c.Rule)) {
		x := c.X.position(*c.Rule)
		p.Add(Series{Style: Guide, Points: plotter.XYs{{X: x, Y: p.Y.Min}, {X: x, Y: p.Y.Max}}})
	}
	if c.Diagonal {
		p.Add(Series{Style: Guide, Points: plotter.XYs{{X: p.X.Min, Y: p.Y.Min}, {X: p.X.Max, Y: p.Y.Max}}})
	}
	canvas := vgsvg.New(width, height)
	if c.Small {
		canvas = vgsvg.New(smallWidth, smallHeight)
	}
	p.Draw(draw.Crop(draw.New(canvas), 3, -6, 2, -4))
	return element(canvas, `class="chart" role="img" aria-label="`+html.EscapeString(c.Y.Label+" against "+c.X.Label)+`"`)
}

// place returns the series by their positions on the axes, and what each axis must span.
func (c Chart) place() (placed []Series, xs, ys span) {
	xs, ys = emptySpan(), emptySpan()
	for _, series := range c.Series {
		moved := Series{Style: series.Style}
		for k, point := range series.Points {
			x, y := c.X.position(point.X), c.Y.position(point.Y)
			if !drawable(x) || !drawable(y) {
				continue
			}
			reach := 0.0
			if series.Errors != nil {
				if drawable(series.Errors[k]) {
					reach = series.Errors[k]
				}
				moved.Errors = append(moved.Errors, reach)
			}
			moved.Points = append(moved.Points, plotter.XY{X: x, Y: y})
			xs, ys = xs.with(x), ys.with(y-reach).with(y+reach)
		}
		placed = append(placed, moved)
	}
	if c.Rule != nil && drawable(c.X.position(*c.Rule)) {
		xs = xs.with(c.X.position(*c.Rule))
	}
	for _, y := range c.Include {
		if drawable(c.Y.position(y)) {
			ys = ys.with(c.Y.position(y))
		}
	}
	if c.Diagonal {
		xs = span{min(xs.low, ys.low), max(xs.high, ys.high)}
		ys = xs
	}
	return placed, xs, ys
}

// drawable leaves room to compute a range and its margins without overflow.
func drawable(v float64) bool { return math.Abs(v) < 1e300 }

// element returns a canvas without the prologue and the fixed size of a file.
func element(canvas *vgsvg.Canvas, attributes string) template.HTML {
	var file strings.Builder
	_, _ = canvas.WriteTo(&file) // A strings.Builder cannot fail.
	_, rest, _ := strings.Cut(file.String(), `viewBox="`)
	box, rest, _ := strings.Cut(rest, `"`)
	_, body, _ := strings.Cut(rest, ">")
	// Arial and Helvetica have the widths of the font that the text was laid out in.
	body = strings.ReplaceAll(body, "font-family:Liberation Sans;", "font-family:Liberation Sans,Arial,Helvetica,sans-serif;")
	return template.HTML(`<svg ` + attributes + ` viewBox="` + box + `">` + body)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
