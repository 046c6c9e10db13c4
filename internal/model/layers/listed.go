package layers

import (
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
)

// A layer with few weights is faster as a list of them. A network with such layers is
// only for a Run, and has values and gradients but no curvature.

// A listing holds a layer's matrix with its row of biases, and the transpose of that.
type listing struct{ byRow, byUnit kernel.Pattern }

// listedSlowdown is about how many dense products take as long as a listed one.
const listedSlowdown = 4

// Listed returns an outline of the network for parameters that are zero but at some
// rising places. A layer that has few of those holds them alone. It also returns the
// place in n of each of the outline's parameters.
func (n *Network) Listed(places []int) (_ *Network, held []int) {
	b := &builder{design: design{input: n.Input()}, listings: map[int]*listing{}}
	for _, s := range n.Weighted() {
		count, _ := slices.BinarySearch(places, s.First+s.Size())
		own := places[:count]
		if places = places[count:]; float64(count) >= kernel.SparseShare()*float64(s.Size()) {
			for place := range s.Size() {
				held = append(held, s.First+place)
			}
			continue
		}
		rows, units := make([]int32, count), make([]int32, count)
		for k, place := range own {
			rows[k], units[k] = int32((place-s.First)/s.Out.Channels), int32((place-s.First)%s.Out.Channels)
		}
		b.listings[s.Number] = &listing{kernel.NewPattern(s.Rows()+1, rows, units), kernel.NewPattern(s.Out.Channels, units, rows)}
		held = append(held, own...)
	}
	b.chain, _ = b.placeAll(listOf(n.Chain(), unchanged), &Site{Out: n.Input()}) // They have been placed before.
	return &Network{design: &b.design}, held
}

// Frozen is a network whose parameters no longer change, in the form that predicts fastest.
type Frozen struct {
	whole, listed *Network
	params        Point[float64]
}

// Frozen keeps the network. Skipping its zeros changes no prediction.
func (n *Network) Frozen() *Frozen {
	f := &Frozen{whole: n}
	var held []int
	f.listed, held = n.Listed(vec.Nonzeros(n.Params))
	if f.params.Keep(n.Params); len(held) < len(n.Params) {
		f.params.Keep(vec.Pick(n.Params, held))
	}
	return f
}

// Network returns the one for Run.Reset.
func (f *Frozen) Network() *Network { return f.listed }

// Point returns the parameters for Run.Forward.
func (f *Frozen) Point() *Point[float64] { return &f.params }
