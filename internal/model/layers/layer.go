// Package layers holds a network as a list of typed layers. Training, prediction,
// the model file, ONNX and the report all read this list. It links no Gorgonia.
//
// Each kind of layer is one file, with its shapes, its arithmetic, its pruning and
// its stored and exported forms: dense.go, steps.go, conv.go, pool.go and sum.go.
// The other files take any layer through the interface. Some know more of the kinds that
// have a shortcut or an older form: plain.go and probe.go, and those that call Site.Steps.
package layers

import (
	"fmt"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A Layer is one step of a network. It is a description that never changes; its
// weights are in the Network's Params.
type Layer interface {
	// place fills in a site, of which only the input is known, or says why the layer
	// does not fit there.
	place(s *Site, b *builder) error
	// arithmetic is nil for a layer that only has branches.
	arithmetic() (arithmetic[float64], arithmetic[float32])
	// rowGradient sets dst, the layer's part of a gradient, to that for one column of a tile.
	rowGradient(p *pass[float64], dst []float64, column int)

	// fold takes the layer's constant inputs into its biases, and says which of its
	// own channels are constant. It returns the layer as it then is.
	fold(s *Site, params []float64, in, out *constants) Layer
	// needs marks the input channels on which the marked output channels depend.
	needs(s *Site, params []float64, in, out []bool)
	// restricted returns the layer on the listed channels of its input and output.
	restricted(s *Site, in, out []int) Layer

	// store returns its form in a model file, but for its kind and its weights.
	store(s *Site, params []float64) Stored
	// export adds the layer, but for its activation, to a graph.
	export(s *Site, params []float64, g Graph, x Value) Value
}

// A Shape is that of one row's numbers between two layers. An image has its pixels
// row after row, with each pixel's channels together. A plain vector has no Height
// or Width, and each of its numbers is a channel.
type Shape struct {
	Height   int `json:"height"`
	Width    int `json:"width"`
	Channels int `json:"channels"`
}

// Size counts the numbers.
func (s Shape) Size() int { return s.pixels() * s.Channels }

// String gives a vector's size, or an image's height, width and channels, as in 28×28×3.
func (s Shape) String() string {
	if !s.isImage() {
		return fmt.Sprint(s.Channels)
	}
	return fmt.Sprintf("%d×%d×%d", s.Height, s.Width, s.Channels)
}

func (s Shape) isImage() bool { return s.Height != 0 || s.Width != 0 }

func (s Shape) pixels() int { return max(s.Height*s.Width, 1) }

// CheckShape returns an error for a shape that no input can have.
func CheckShape(s Shape) error {
	switch {
	case s.isImage() && min(s.Height, s.Width, s.Channels) < 1:
		return fmt.Errorf("an image cannot be %v; its height, width and channels must each be at least 1", s)
	case s.Channels < 0:
		return fmt.Errorf("there cannot be %d inputs", s.Channels)
	case s.isImage() && float64(s.Height)*float64(s.Width)*float64(s.Channels) > maxImage:
		return fmt.Errorf("an image of %v has over %d numbers, which is the limit; use smaller images or fewer filters", s, maxImage)
	}
	return nil
}

// maxImage bounds the memory of a pass, which the parameters of a convolution do not.
const maxImage = 1 << 24

// places returns where some channels are among the numbers of so many pixels.
func places(pixels, channels int, listed []int) []int {
	if pixels == 1 {
		return listed
	}
	all := make([]int, 0, pixels*len(listed))
	for pixel := range pixels {
		for _, channel := range listed {
			all = append(all, pixel*channels+channel)
		}
	}
	return all
}

// A Site is a layer at its place in a network. It must not be modified.
type Site struct {
	Kind    string
	In, Out Shape
	// Window is the side of a filter or of a pooled square, or 0.
	Window int
	// Filters says that every pixel of Out has the same weights.
	Filters bool
	// Kinked says that the layer has kinks besides those of its activation.
	Kinked bool
	// Activation is applied to every number of Out.
	Activation Activation
	// Branches, unless nil, each take In, and their results are added up.
	Branches [][]*Site

	// Number is its index in the network's Sites.
	Number int
	// A layer's weights, if it has any, are a matrix with a column for each channel of
	// Out, which starts at First among the parameters. A row of biases follows. Row i
	// reads channel i mod In.Channels, and Taps rows read each.
	First, Taps int
	// Moves says that In depends on parameters, so that gradients pass through.
	Moves bool

	layer Layer
	// listed, unless nil, says which entries of the matrix and the biases the layer has.
	listed *listing
	// from and to number the sets of channels that it reads and writes. Layers that
	// must keep or lose a channel together share a number. That of the inputs is 0.
	from, to int
	double   arithmetic[float64]
	single   arithmetic[float32]
}

// Weighted reports whether the layer has parameters.
func (s *Site) Weighted() bool { return s.Taps > 0 }

// Rows counts those of the matrix of weights.
func (s *Site) Rows() int { return s.Taps * s.In.Channels }

// Size counts the weights and the biases.
func (s *Site) Size() int {
	switch {
	case !s.Weighted():
		return 0
	case s.listed != nil:
		return s.listed.byRow.Len()
	}
	return (s.Rows() + 1) * s.Out.Channels
}

// Products counts the multiplications by weights for one row of data.
// Those of a listed layer count as the dense ones that take as long.
func (s *Site) Products() int {
	if s.listed != nil {
		return listedSlowdown * s.Size() * s.Out.pixels()
	}
	return s.Rows() * s.Out.Size()
}

// Split returns the layer's weights and biases within a network's parameters.
func (s *Site) Split(params []float64) (weights, biases []float64) {
	block, count := blockOf(s, params), s.Rows()*s.Out.Channels
	return block[:count:count], block[count:]
}

// Row returns a row of the layer's weights within a network's parameters.
func (s *Site) Row(params []float64, row int) []float64 {
	return params[s.First+row*s.Out.Channels:][:s.Out.Channels:s.Out.Channels]
}

// blockOf returns the layer's part of a vector that is laid out like the parameters.
// It is a matrix whose last row, the biases, weights an input that is always 1.
func blockOf[T kernel.Float](s *Site, vector []T) []T {
	end := s.First + s.Size()
	return vector[s.First:end:end]
}
