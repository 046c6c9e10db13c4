package layers

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/vec"
)

// The largest networks.
const (
	MaxParams = 1 << 26
	MaxLayers = 100
)

// A Network is a list of layers and their parameters.
type Network struct {
	// Params holds the weights and then the biases of each layer that has any, in turn.
	Params []float64

	// Package nn gives this type its own name, so nothing else is exported.
	design *design
}

// A design is all of a network but its parameters. Networks share it.
type design struct {
	input    Shape
	chain    []*Site // the list itself
	sites    []*Site // those within branches too, in the order of computing
	weighted []*Site
	size     int
}

// New returns a network whose parameters are all zero.
func New(input Shape, list ...Layer) (*Network, error) {
	n, err := Outline(input, list...)
	if err == nil {
		n.Params = make([]float64, n.Size())
	}
	return n, err
}

// Outline is New without the parameters.
func Outline(input Shape, list ...Layer) (*Network, error) {
	n, err := Fragment(input, list...)
	if err != nil {
		return nil, err
	}
	switch out := last(n.Chain()).Out; {
	case len(n.Weighted()) == 0:
		return nil, errors.New("the network has no weights; end it with a dense layer")
	case out.isImage():
		return nil, fmt.Errorf("the network's outputs are an image of %v; end it with a dense layer", out)
	case input.isImage() && !slices.ContainsFunc(n.Sites(), func(s *Site) bool { return s.Out.isImage() }):
		// No layer looks at the pixels' places, so each can be kept or dropped alone.
		return Outline(Shape{Channels: input.Size()}, list...)
	}
	return n, nil
}

// Fragment is Outline for layers that need not make a whole network. It is only for a Run.
func Fragment(input Shape, list ...Layer) (_ *Network, err error) {
	if err := CheckShape(input); err != nil {
		return nil, err
	}
	b := &builder{design: design{input: input}}
	if b.chain, err = b.placeAll(list, &Site{Out: input}); err != nil {
		return nil, err
	}
	return &Network{design: &b.design}, nil
}

// mustOutline is Outline for a list that was derived from a valid one.
func mustOutline(input Shape, list ...Layer) *Network {
	n, err := Outline(input, list...)
	if err != nil {
		panic("layers: a derived network is invalid: " + err.Error())
	}
	return n
}

// A builder gives layers their sites.
type builder struct {
	design
	listings map[int]*listing // by the sites' numbers
}

// placeAll places a list that takes the output of another site.
func (b *builder) placeAll(list []Layer, before *Site) (chain []*Site, err error) {
	if len(list) == 0 {
		return nil, errors.New("a list of layers is empty")
	}
	for k, layer := range list {
		if count := len(b.sites) + len(list) - k; count > MaxLayers {
			return nil, fmt.Errorf("the network has %d layers, and the limit is %d", count, MaxLayers)
		}
		if before, err = b.place(layer, before); err != nil {
			return nil, err
		}
		chain = append(chain, before)
	}
	return chain, nil
}

func (b *builder) place(layer Layer, before *Site) (*Site, error) {
	number := len(b.sites)
	s := &Site{
		In: before.Out, Activation: Identity, Number: number, First: b.size, Moves: before.OutputMoves(),
		layer: layer, listed: b.listings[number], from: before.to, to: number + 1,
	}
	if b.sites = append(b.sites, s); layer == nil {
		return nil, fmt.Errorf("layer %d is nil", number+1)
	}
	if err := layer.place(s, b); err != nil {
		return nil, fmt.Errorf("layer %d (%s): %w", number+1, s.Kind, err)
	}
	if err := errors.Join(CheckActivation(s.Activation), CheckShape(s.Out)); err != nil {
		return nil, fmt.Errorf("layer %d (%s): %w", number+1, s.Kind, err)
	}
	if s.double, s.single = layer.arithmetic(); !s.Weighted() {
		return s, nil
	}
	if size := float64(b.size) + (float64(s.Taps)*float64(s.In.Channels)+1)*float64(s.Out.Channels); size > MaxParams {
		return nil, fmt.Errorf("up to layer %d the network has %.3g parameters, and the limit is %d; use narrower layers", number+1, size, MaxParams)
	}
	b.size, b.weighted = b.size+s.Size(), append(b.weighted, s)
	return s, nil
}

// OutputMoves reports whether Out depends on parameters.
func (s *Site) OutputMoves() bool {
	return s.Moves || s.Weighted() || slices.ContainsFunc(s.Branches, func(branch []*Site) bool { return last(branch).OutputMoves() })
}

func last(chain []*Site) *Site { return chain[len(chain)-1] }

// Check returns an error unless the network came from New and has all its parameters.
func (n *Network) Check() error {
	switch {
	case n == nil || n.design == nil:
		return errors.New("the network is empty; make one with NewStack")
	case len(n.Params) != n.Size():
		return fmt.Errorf("the network needs %d parameters, but has %d", n.Size(), len(n.Params))
	}
	return nil
}

// Validate is Check that also wants every parameter to be finite.
func (n *Network) Validate() error {
	if err := n.Check(); err != nil {
		return err
	}
	if i := slices.IndexFunc(n.Params, finite.Not); i >= 0 {
		return fmt.Errorf("parameter %d of the network is %g; all must be finite", i, n.Params[i])
	}
	return nil
}

// Randomise draws the weights as Glorot and Bengio (2010) advise. A linear model
// has no symmetry to break, and is left as it is.
func (n *Network) Randomise(seed uint64) {
	if n.Linear() {
		return
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, s := range n.Weighted() {
		// An input reaches as many outputs as it has products.
		limit := math.Sqrt(6 / float64(s.Rows()+max(s.Products()/max(s.In.Size(), 1), s.Out.Channels)))
		weights, _ := s.Split(n.Params)
		for i := range weights {
			weights[i] = limit * (2*random.Float64() - 1)
		}
	}
}

// With returns a network of the same layers, which keeps the given parameters.
func (n *Network) With(params []float64) *Network { return &Network{params, n.design} }

// Clone returns a copy with parameters of its own.
func (n *Network) Clone() *Network { return n.With(slices.Clone(n.Params)) }

// Input returns the shape of the inputs.
func (n *Network) Input() Shape { return n.design.input }

// Inputs counts them.
func (n *Network) Inputs() int { return n.design.input.Size() }

// Outputs counts the outputs.
func (n *Network) Outputs() int { return last(n.design.chain).Out.Channels }

// Size counts the parameters that the layers have.
func (n *Network) Size() int { return n.design.size }

// Chain returns the list of layers. Like those below, it must not be modified.
func (n *Network) Chain() []*Site { return n.design.chain }

// Sites returns every layer, those of branches too, in the order of computing.
func (n *Network) Sites() []*Site { return n.design.sites }

// Weighted returns those of Sites that have parameters.
func (n *Network) Weighted() []*Site { return n.design.weighted }

// Units counts the numbers that a pass holds for one row: the inputs and every
// layer's outputs.
func (n *Network) Units() int {
	units := n.Inputs()
	for _, s := range n.Sites() {
		units += s.Out.Size()
	}
	return units
}

// Products counts the multiplications by weights for one row.
func (n *Network) Products() (products int) {
	for _, s := range n.Weighted() {
		products += s.Products()
	}
	return products
}

// Count returns the number of weights, and of those that are not zero. Biases are neither.
func (n *Network) Count() (weights, nonzero int) {
	for _, s := range n.Weighted() {
		own, _ := s.Split(n.Params)
		weights, nonzero = weights+len(own), nonzero+vec.CountNonzero(own)
	}
	return weights, nonzero
}

// Linear reports whether the network is a linear model: one layer and no activation.
func (n *Network) Linear() bool { return len(n.Sites()) == 1 && n.Sites()[0].Activation == Identity }

// Entry returns the first layer if it has a row of weights for each input, which
// nothing else reads. Otherwise it returns nil.
func (n *Network) Entry() *Site {
	if first := n.Sites()[0]; first.Taps == 1 && !first.In.isImage() && first.listed == nil {
		return first
	}
	return nil
}

// Exit returns the last layer if its sums are the outputs, and otherwise nil.
func (n *Network) Exit() *Site {
	if end := last(n.Chain()); end.Weighted() && end.Activation == Identity {
		return end
	}
	return nil
}

// Kinked reports whether the outputs have kinks as a function of the parameters.
func (n *Network) Kinked() bool {
	return slices.ContainsFunc(n.Sites(), func(s *Site) bool { return (s.Kinked || s.Activation == ReLU) && s.OutputMoves() })
}

// listOf returns a chain's layers after a change of each that has no branches.
func listOf(chain []*Site, change func(*Site) Layer) []Layer {
	list := make([]Layer, len(chain))
	for k, s := range chain {
		if s.Branches == nil {
			list[k] = change(s)
			continue
		}
		branches := make(sum, len(s.Branches))
		for b, branch := range s.Branches {
			branches[b] = listOf(branch, change)
		}
		list[k] = branches
	}
	return list
}

func unchanged(s *Site) Layer { return s.layer }
