package chart

import (
	"html/template"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Style is a line, a marker or both.
type Style struct {
	line   draw.LineStyle
	marker draw.GlyphStyle
}

var (
	// Guide is for a line of reference.
	Guide = Style{line: draw.LineStyle{Color: color.Gray{0x30}, Width: 1, Dashes: []vg.Length{4, 3}}}
	// Sketch is that of a chart's Histogram.
	Sketch = Style{line: draw.LineStyle{Color: color.Gray{0xc4}, Width: 8}}
	// Dots is for a cloud of points.
	Dots = Style{marker: draw.GlyphStyle{Color: color.NRGBA{0x00, 0x72, 0xb2, 0x70}, Radius: 2, Shape: draw.CircleGlyph{}}}
)

// Line returns the style of a chart's k-th line. The first 35 differ in dashes
// or marker, so they can be told apart without their colours.
func Line(k int) Style {
	// The darker colours of Okabe and Ito's palette for colour-blind readers.
	colours := []color.RGBA{{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0, 0, 0, 0xff}, {0xe6, 0x9f, 0x00, 0xff}}
	dashes := [][]vg.Length{nil, {6, 3}, {1.5, 2}, {7, 2, 1.5, 2}, {3, 3}}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}}
	colour := colours[k%len(colours)]
	return Style{
		draw.LineStyle{Color: colour, Width: 1.5, Dashes: dashes[k%len(dashes)]},
		draw.GlyphStyle{Color: colour, Radius: 3, Shape: boldGlyph{shapes[k%len(shapes)]}},
	}
}

// Curve is Line without its markers, for a function rather than measurements. The
// first five differ in their dashes.
func Curve(k int) Style { return Style{line: Line(k).line} }

// A boldGlyph is drawn with thicker strokes than the library's hairlines.
type boldGlyph struct{ draw.GlyphDrawer }

func (g boldGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	g.GlyphDrawer.DrawGlyph(&draw.Canvas{Canvas: boldCanvas{c.Canvas}, Rectangle: c.Rectangle}, style, at)
}

type boldCanvas struct{ vg.Canvas }

func (c boldCanvas) SetLineWidth(vg.Length) { c.Canvas.SetLineWidth(1.3) }

// Swatch returns a sample of the style, for a legend.
func (s Style) Swatch() template.HTML {
	canvas := vgsvg.New(32, 10)
	c := draw.New(canvas)
	if s.line.Width > 0 {
		c.StrokeLine2(s.line, 0, 5, 32, 5)
	}
	c.DrawGlyph(s.marker, vg.Point{X: 16, Y: 5})
	return element(canvas, `class="swatch" aria-hidden="true"`)
}

// Plot implements plot.Plotter for a series that has been placed on its axes.
func (s Series) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	points := make([]vg.Point, len(s.Points))
	for k, point := range s.Points {
		points[k] = vg.Point{X: x(point.X), Y: y(point.Y)}
	}
	for k, reach := range s.Errors {
		bar := draw.LineStyle{Color: s.Style.line.Color, Width: 0.7}
		c.StrokeLine2(bar, points[k].X, y(s.Points[k].Y-reach), points[k].X, y(s.Points[k].Y+reach))
	}
	if s.Style.line.Width > 0 {
		c.StrokeLines(s.Style.line, thin(points))
		points = spaced(points)
	}
	for _, point := range points {
		c.DrawGlyph(s.Style.marker, point)
	}
}

// A histogram is bins of equal width over a span, along the foot of a chart.
type histogram struct {
	span
	counts []float64
}

func (h histogram) Plot(c draw.Canvas, p *plot.Plot) {
	const tallest = 0.16 // of the chart's height
	x, _ := p.Transforms(&c)
	unit := tallest * c.Size().Y / vg.Length(slices.Max(h.counts))
	edge := func(k int) vg.Length { return x(h.low + (h.high-h.low)*float64(k)/float64(len(h.counts))) }
	outline := []vg.Point{{X: edge(0), Y: c.Min.Y}}
	for k, count := range h.counts {
		top := c.Min.Y + unit*vg.Length(count)
		outline = append(outline, vg.Point{X: edge(k), Y: top}, vg.Point{X: edge(k + 1), Y: top})
	}
	c.FillPolygon(Sketch.line.Color, append(outline, vg.Point{X: edge(len(h.counts)), Y: c.Min.Y}))
}

// thin keeps the ends and the extremes of each run of points in one column of
// pixels, which draws the same line.
func thin(points []vg.Point) (kept []vg.Point) {
	for first := 0; first < len(points); {
		last, low, high := first, first, first
		for last+1 < len(points) && points[last+1].X-points[first].X < 1 {
			last++
			if points[last].Y < points[low].Y {
				low = last
			} else if points[last].Y > points[high].Y {
				high = last
			}
		}
		previous := -1
		for _, k := range []int{first, min(low, high), max(low, high), last} {
			if k != previous {
				kept, previous = append(kept, points[k]), k
			}
		}
		first = last + 1
	}
	return kept
}

// spaced returns the points to mark on a line: all of a short one, and of a long
// one the last and enough others to recognise it by.
func spaced(points []vg.Point) []vg.Point {
	const fewPoints, gap, leastGapAcross = 30, 40, 8
	if len(points) <= fewPoints {
		return points
	}
	marked := []vg.Point{points[len(points)-1]}
	for k := len(points) - 2; k >= 0; k-- {
		apart := marked[len(marked)-1].Sub(points[k])
		if apart.X >= leastGapAcross && math.Hypot(float64(apart.X), float64(apart.Y)) >= gap {
			marked = append(marked, points[k])
		}
	}
	return marked
}
