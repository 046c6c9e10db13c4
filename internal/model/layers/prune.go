package layers

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
)

// constants says which of a set of channels vary, and gives the values of the others.
type constants struct {
	varies []bool
	values []float64
}

// add takes in one layer's channels, given the sums of those that are constant. The
// branches of a sum each add theirs.
func (c *constants) add(varies []bool, sums []float64, activation Activation) {
	values := slices.Clone(sums)
	if Activate(activation, values); c.varies == nil {
		c.varies, c.values = varies, values
		return
	}
	for k := range values {
		c.varies[k], c.values[k] = c.varies[k] || varies[k], c.values[k]+values[k]
	}
}

// channelwise is the pruning of a layer that treats each channel alone and leaves a
// constant as it is. Its input and its output are one set of channels.
type channelwise struct{}

func (channelwise) fold(s *Site, _ []float64, _, _ *constants) Layer { return s.layer }
func (channelwise) needs(*Site, []float64, []bool, []bool)           {}
func (channelwise) restricted(s *Site, _, _ []int) Layer             { return s.layer }

// Prune returns a copy of the network without the inputs, units and filters that
// cannot change its outputs, and the indices, never nil, of the inputs that it keeps.
// Those that are constant move into later biases, so predictions agree up to rounding.
// If no input reaches an output, the result is a linear model of no inputs.
func (n *Network) Prune() (*Network, []int) {
	params, sites := slices.Clone(n.Params), n.Sites()
	known, folded := make([]constants, len(sites)+1), make([]Layer, len(sites))
	known[0].varies = slices.Repeat([]bool{true}, n.Input().Channels)
	for k, s := range sites {
		folded[k] = s.layer.fold(s, params, &known[s.from], &known[s.to])
	}
	needed := n.marks()
	for k, s := range slices.Backward(sites) {
		folded[k].needs(s, params, needed[s.from], needed[s.to])
	}
	if !slices.Contains(needed[0], true) {
		return n.constant(params, folded), []int{}
	}
	part := n.partOf(needed)
	pruned := part.outline(folded)
	return pruned.With(vec.Pick(params, part.Places())), part.Inputs()
}

// constant returns a model of no inputs, with the outputs of layers that ignore theirs.
func (n *Network) constant(params []float64, folded []Layer) *Network {
	var run Run[float64]
	var inputs kernel.Matrix
	inputs.Resize(n.Inputs()+1, kernel.Lanes)
	kernel.Fill(inputs.Row(n.Inputs()), 1)
	run.Reset(mustOutline(n.Input(), listOf(n.Chain(), func(s *Site) Layer { return folded[s.Number] })...), nil)
	outputs := run.Forward(&Point[float64]{values: params}, inputs)
	constant := mustOutline(Shape{}, Dense(outputs.Rows, Identity))
	for k := range outputs.Rows {
		constant.Params = append(constant.Params, outputs.Row(k)[0])
	}
	return constant
}

// marks returns one for each channel of each set, of which only the outputs' are set.
func (n *Network) marks() [][]bool {
	marks := make([][]bool, len(n.Sites())+1)
	marks[0] = make([]bool, n.Input().Channels)
	for _, s := range n.Sites() {
		if marks[s.to] == nil {
			marks[s.to] = make([]bool, s.Out.Channels)
		}
	}
	setAll(marks[last(n.Chain()).to])
	return marks
}

func setAll(marks []bool) {
	for k := range marks {
		marks[k] = true
	}
}

// A Part is some of the inputs, units and filters of a network.
type Part struct {
	whole *design
	kept  [][]int // of each set of channels
}

// Living returns the part that has nonzero weights, leading in or out. Every weight
// outside it is zero.
func (n *Network) Living() *Part {
	living := n.marks()
	for _, s := range n.Sites() {
		if !s.Weighted() {
			if s.from != s.to && s.Branches == nil { // It is fixed, so none of it dies.
				setAll(living[s.from])
				setAll(living[s.to])
			}
			continue
		}
		sizes := make([]uint64, s.Out.Channels)
		for row := range s.Rows() {
			// Whether a weight is zero is as good as random, so bits stand in for a branch.
			var own uint64
			for j, w := range s.Row(n.Params, row)[:len(sizes)] {
				size := math.Float64bits(w) << 1
				own, sizes[j] = own|size, sizes[j]|size
			}
			if own != 0 {
				living[s.from][row%s.In.Channels] = true
			}
		}
		for j, size := range sizes {
			living[s.to][j] = living[s.to][j] || size != 0
		}
	}
	return n.partOf(living)
}

func (n *Network) partOf(marks [][]bool) *Part {
	p := &Part{n.design, make([][]int, len(marks))}
	for set := range marks {
		p.kept[set] = marked(marks[set])
		if len(p.kept[set]) == 0 && (set > 0 || n.Input().isImage()) {
			p.kept[set] = []int{0} // A layer needs a unit, and an image a channel.
		}
	}
	return p
}

// marked lists the indices of the marks that are set. It is never nil.
func marked(marks []bool) []int {
	indices := []int{}
	for k, set := range marks {
		if set {
			indices = append(indices, k)
		}
	}
	return indices
}

// Inputs lists those that the part keeps.
func (p *Part) Inputs() []int {
	return places(p.whole.input.pixels(), p.whole.input.Channels, p.kept[0])
}

// Size counts the part's parameters.
func (p *Part) Size() (size int) {
	for _, s := range p.whole.weighted {
		size += (s.Taps*len(p.kept[s.from]) + 1) * len(p.kept[s.to])
	}
	return size
}

// Places returns where each of the part's parameters is among those of the whole.
func (p *Part) Places() []int {
	found := make([]int, 0, p.Size())
	for _, s := range p.whole.weighted {
		for _, row := range append(slices.Clip(places(s.Taps, s.In.Channels, p.kept[s.from])), s.Rows()) {
			for _, unit := range p.kept[s.to] {
				found = append(found, s.First+row*s.Out.Channels+unit)
			}
		}
	}
	return found
}

// Outline returns the part as a network without parameters.
func (p *Part) Outline() *Network { return p.outline(nil) }

// outline takes a replacement for each layer, or nil.
func (p *Part) outline(replaced []Layer) *Network {
	input := p.whole.input
	input.Channels = len(p.kept[0])
	return mustOutline(input, listOf(p.whole.chain, func(s *Site) Layer {
		layer := s.layer
		if replaced != nil {
			layer = replaced[s.Number]
		}
		return layer.restricted(s, p.kept[s.from], p.kept[s.to])
	})...)
}
