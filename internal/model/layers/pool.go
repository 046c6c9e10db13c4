package layers

import (
	"fmt"

	"github.com/crease/crease/internal/numeric/kernel"
)

const poolKind = "max_pool"

func init() {
	readers[poolKind] = func(s Stored, _ Activation) (Layer, error) { return MaxPool(s.Window), nil }
}

// MaxPool returns a layer that cuts an image into squares, and keeps each channel's
// largest value in each. Rows and columns at the end that fill no square are dropped.
func MaxPool(window int) Layer { return pool{window: window} }

type pool struct {
	unweighted
	channelwise
	window int
}

func (l pool) place(s *Site, _ *builder) error {
	s.Kind, s.Window, s.to, s.Kinked = poolKind, l.window, s.from, l.window > 1
	switch {
	case !s.In.isImage():
		return fmt.Errorf("it needs an image, but is given %v plain numbers", s.In)
	case l.window < 1:
		return fmt.Errorf("its squares are %d pixels wide, but need at least one", l.window)
	case l.window > min(s.In.Height, s.In.Width):
		return fmt.Errorf("an image of %d×%d is too small for squares of %d×%[3]d; use fewer layers that pool", s.In.Height, s.In.Width, l.window)
	}
	s.Out = Shape{s.In.Height / l.window, s.In.Width / l.window, s.In.Channels}
	return nil
}

func (l pool) store(*Site, []float64) Stored { return Stored{Window: l.window} }

func (l pool) export(s *Site, _ []float64, g Graph, x Value) Value {
	return asRows(g, g.Apply("Max", windowSlices(g, asImage(g, x, s.In), s.Out, l.window, l.window)...), s.Out)
}

func (pool) arithmetic() (arithmetic[float64], arithmetic[float32]) {
	return poolArithmetic[float64]{}, poolArithmetic[float32]{}
}

type poolArithmetic[T kernel.Float] struct{ weightless[T] }

// result returns all the channels of a pixel, in a matrix that is shaped like the outputs.
func (poolArithmetic[T]) result(p *pass[T], m kernel.MatrixOf[T], pixel int) []T {
	return rowsOf(m, pixel*p.In.Channels, p.In.Channels).Data
}

// member returns those of one pixel of that pixel's square, in a matrix that is
// shaped like the inputs.
func (l poolArithmetic[T]) member(p *pass[T], m kernel.MatrixOf[T], pixel, member int) []T {
	y, x := pixel/p.Out.Width*p.Window+member/p.Window, pixel%p.Out.Width*p.Window+member%p.Window
	return l.result(p, m, y*p.In.Width+x)
}

func (l poolArithmetic[T]) forward(p *pass[T], dst kernel.MatrixOf[T], _ *Point[T]) {
	for pixel := range p.Out.pixels() {
		largest, soFar := l.result(p, dst, pixel), l.member(p, p.in, pixel, 0)
		for k := min(1, p.Window-1); k < p.Window*p.Window; k++ {
			kernel.Max(largest, soFar, l.member(p, p.in, pixel, k))
			soFar = largest
		}
	}
}

// pull gives a square's derivative to the first of its pixels that is largest.
func (l poolArithmetic[T]) pull(p *pass[T], dst kernel.MatrixOf[T], _ *Point[T], delta kernel.MatrixOf[T]) {
	if p.In.Height%p.Window != 0 || p.In.Width%p.Window != 0 {
		clear(dst.Data)
	}
	for pixel := range p.Out.pixels() {
		largest, unclaimed := l.result(p, p.out, pixel), l.result(p, delta, pixel)
		if p.Window == 1 {
			copy(l.member(p, dst, pixel, 0), unclaimed)
		}
		// What a pixel leaves unclaimed waits in the next one's place.
		for k := range p.Window*p.Window - 1 {
			own, next := l.member(p, dst, pixel, k), l.member(p, dst, pixel, k+1)
			kernel.Sub(next, l.member(p, p.in, pixel, k), largest)
			kernel.ReLUSlope(next, unclaimed, next)
			kernel.Sub(own, unclaimed, next)
			unclaimed = next
		}
	}
}

func (l poolArithmetic[T]) push(p *pass[T], dst kernel.MatrixOf[T], _, _ *Point[T], change kernel.MatrixOf[T]) {
	// Pulling ones back marks the largest pixels.
	p.scratch.Resize(change.Rows, change.Cols)
	kernel.Fill(dst.Data, 1)
	l.pull(p, p.scratch, nil, dst)
	kernel.Mul(p.scratch.Data, p.scratch.Data, change.Data)
	clear(dst.Data)
	for pixel := range p.Out.pixels() {
		for k := range p.Window * p.Window {
			kernel.Add(l.result(p, dst, pixel), l.result(p, dst, pixel), l.member(p, p.scratch, pixel, k))
		}
	}
}
