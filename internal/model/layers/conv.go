package layers

import (
	"fmt"
	"iter"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
)

const convKind = "conv"

func init() { readers[convKind] = readConv }

// Conv returns a layer of square filters that keep an image's height and width,
// taking what lies outside it for zeros. Each filter makes one channel.
//
// A tap is one pixel of a filter. The taps go row after row, so the weights are
// laid out as a small image is, with a column for each filter.
func Conv(filters, window int, activation Activation) Layer {
	return conv{filters: filters, window: window, activation: activation}
}

type conv struct {
	weighted
	filters, window int
	activation      Activation
	// tapBiases, unless nil, has a row for each tap, which is added wherever that tap
	// lies inside the image. It is what is left of constant channels after pruning: the
	// zeros outside keep them from folding into the ordinary biases. It is not trained.
	tapBiases []float64
}

// TapBiases returns those of a convolution, or nil. They must not be modified.
func (s *Site) TapBiases() []float64 {
	c, _ := s.layer.(conv)
	return c.tapBiases
}

const maxWindow = 255

func (c conv) place(s *Site, _ *builder) error {
	s.Kind, s.Window, s.Activation, s.Filters = convKind, c.window, c.activation, true
	switch {
	case !s.In.isImage():
		return fmt.Errorf("it needs an image, but is given %v plain numbers", s.In)
	case c.filters < 1:
		return fmt.Errorf("it has %d filters, but needs at least one", c.filters)
	case c.window < 1 || c.window > maxWindow || c.window%2 == 0:
		return fmt.Errorf("its filters are %d pixels wide; that must be odd, such as 3, and at most %d", c.window, maxWindow)
	}
	s.Out, s.Taps = Shape{s.In.Height, s.In.Width, c.filters}, c.window*c.window
	return nil
}

func (c conv) fold(s *Site, params []float64, in, out *constants) Layer {
	tapBiases := make([]float64, s.Taps*c.filters)
	copy(tapBiases, c.tapBiases)
	varies := foldRows(s, params, in, func(tap int) []float64 { return tapBiases[tap*c.filters:] })
	for k, bias := range tapBiases {
		if bias != 0 { // The filter differs at the border, whatever the inputs are.
			varies[k%c.filters], c.tapBiases = true, tapBiases
		}
	}
	_, biases := s.Split(params)
	out.add(varies, biases, s.Activation)
	return c
}

func (c conv) restricted(s *Site, _, out []int) Layer {
	tapBiases := vec.Pick(c.tapBiases, places(s.Taps, c.filters, out))
	return conv{filters: len(out), window: c.window, activation: c.activation, tapBiases: tapBiases}
}

func (c conv) store(*Site, []float64) Stored {
	return Stored{Window: c.window, TapBiases: slices.Collect(slices.Chunk(Numbers(c.tapBiases), c.filters))}
}

func readConv(s Stored, activation Activation) (Layer, error) {
	c := conv{filters: len(s.Biases), window: s.Window, activation: activation, tapBiases: slices.Concat(s.TapBiases...)}
	ragged := slices.ContainsFunc(s.TapBiases, func(row Numbers) bool { return len(row) != c.filters })
	if ragged || c.tapBiases != nil && len(s.TapBiases) != c.window*c.window {
		return nil, fmt.Errorf("its tap_biases need %d rows of %d numbers", c.window*c.window, c.filters)
	}
	return c, nil
}

// export multiplies shifted copies of the image, since runtimes have no Conv for float64.
func (c conv) export(s *Site, params []float64, g Graph, x Value) Value {
	margin := c.window / 2
	padded := g.Apply("Pad", asImage(g, x, s.In), g.Ints("margins", 0, margin, margin, 0, 0, margin, margin, 0))
	sums := exportWeights(s, params, g, g.Along(3, "Concat", windowSlices(g, padded, s.Out, c.window, 1)...))
	if sums = asRows(g, sums, s.Out); c.tapBiases == nil {
		return sums
	}
	biases := make([]float64, s.Out.Size())
	for pixel := range s.Out.pixels() {
		c.addTapBiases(s, biases[pixel*c.filters:][:c.filters], pixel)
	}
	return g.Apply("Add", sums, g.Doubles("tap_biases", biases, len(biases)))
}

// addTapBiases adds those of one pixel to a number for each filter.
func (c conv) addTapBiases(s *Site, dst []float64, pixel int) {
	for run := range inside(s, pixel) {
		for tap := run.tap; tap < run.tap+run.count; tap++ {
			kernel.AddScaled(dst, 1, c.tapBiases[tap*c.filters:][:c.filters])
		}
	}
}

// A tapRun is so many neighbouring taps, and the first of the pixels under them.
type tapRun struct{ tap, pixel, count int }

// inside yields the taps that lie inside the image when the filter is centred on a
// pixel: a run for each of the filter's rows.
func inside(s *Site, pixel int) iter.Seq[tapRun] {
	return func(yield func(tapRun) bool) {
		margin, y, x := s.Window/2, pixel/s.In.Width, pixel%s.In.Width
		left, right := max(x-margin, 0), min(x+margin, s.In.Width-1)
		for row := max(y-margin, 0); row <= min(y+margin, s.In.Height-1); row++ {
			if !yield(tapRun{(row-y+margin)*s.Window + left - x + margin, row*s.In.Width + left, right - left + 1}) {
				return
			}
		}
	}
}

func (c conv) arithmetic() (arithmetic[float64], arithmetic[float32]) {
	return convArithmetic[float64]{c}, convArithmetic[float32]{c}
}

// At each pixel, a convolution is a dense layer on the patch of inputs around it.
type convArithmetic[T kernel.Float] struct{ conv }

// patch returns the inputs under a filter, and a row of ones if the inputs have one.
func (convArithmetic[T]) patch(p *pass[T], inputs kernel.MatrixOf[T], pixel int) kernel.MatrixOf[T] {
	p.scratch.Resize(p.Rows()+inputs.Rows-p.In.Size(), inputs.Cols)
	patch, step, done := p.scratch.Data, p.In.Channels*inputs.Cols, 0
	for run := range inside(p.Site, pixel) {
		clear(patch[done : run.tap*step])
		done = run.tap*step + copy(patch[run.tap*step:], inputs.Data[run.pixel*step:][:run.count*step])
	}
	clear(patch[done : p.Taps*step])
	copy(patch[p.Taps*step:], inputs.Data[p.In.pixels()*step:])
	return p.scratch
}

// at returns the rows of one pixel, in a matrix with a row for each of the layer's outputs.
func (c convArithmetic[T]) at(m kernel.MatrixOf[T], pixel int) kernel.MatrixOf[T] {
	return rowsOf(m, pixel*c.filters, c.filters)
}

func (c convArithmetic[T]) weigh(p *pass[T], dst kernel.MatrixOf[T], params *Point[T]) {
	for pixel := range p.Out.pixels() {
		weigh(p.Site, c.at(dst, pixel), params, c.patch(p, p.in, pixel))
	}
}

func (c convArithmetic[T]) forward(p *pass[T], dst kernel.MatrixOf[T], params *Point[T]) {
	if c.weigh(p, dst, params); c.tapBiases == nil {
		return
	}
	biases, converted, ones := make([]float64, c.filters), make([]T, c.filters), rowsOf(p.in, p.In.Size(), 1)
	for pixel := range p.Out.pixels() {
		clear(biases)
		c.addTapBiases(p.Site, biases, pixel)
		kernel.Convert(converted, biases)
		kernel.AddProduct(c.at(dst, pixel), outgoing(p.Site, converted), ones)
	}
}

func (c convArithmetic[T]) pull(p *pass[T], dst kernel.MatrixOf[T], params *Point[T], delta kernel.MatrixOf[T]) {
	clear(dst.Data)
	channels := p.In.Channels
	for pixel := range p.Out.pixels() {
		for run := range inside(p.Site, pixel) {
			weighBack(p.Site, rowsOf(dst, run.pixel*channels, run.count*channels), params, run.tap*channels, c.at(delta, pixel), true)
		}
	}
}

func (c convArithmetic[T]) push(p *pass[T], dst kernel.MatrixOf[T], params, direction *Point[T], change kernel.MatrixOf[T]) {
	c.weigh(p, dst, direction)
	for pixel := 0; change.Rows > 0 && pixel < p.Out.pixels(); pixel++ {
		kernel.AddProduct(c.at(dst, pixel), outgoing(p.Site, params.Block(p.Site)), c.patch(p, change, pixel))
	}
}

func (c convArithmetic[T]) addGradient(p *pass[T], sum []float64, inputs, delta kernel.MatrixOf[T]) {
	for pixel := range p.Out.pixels() {
		addWeightGradient(p.Site, sum, c.patch(p, inputs, pixel), c.at(delta, pixel))
	}
}

func (c conv) rowGradient(p *pass[float64], dst []float64, column int) {
	clear(dst)
	delta, channels := make([]float64, c.filters), p.In.Channels
	for pixel := range p.Out.pixels() {
		for filter := range delta {
			delta[filter] = p.delta.Row(pixel*c.filters + filter)[column]
		}
		kernel.AddScaled(dst[p.Rows()*c.filters:], 1, delta)
		for run := range inside(p.Site, pixel) {
			for k := range run.count * channels {
				kernel.AddScaled(dst[(run.tap*channels+k)*c.filters:][:c.filters], p.in.Row(run.pixel*channels + k)[column], delta)
			}
		}
	}
}
