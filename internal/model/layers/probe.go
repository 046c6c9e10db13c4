package layers

import "github.com/crease/crease/internal/numeric/kernel"

// A Probe finds a network's outputs for one tile when a few of its inputs change. It
// corrects only the terms that move, up to the first dense layers, so its cost does
// not grow with the number of other inputs or their steps.
type Probe struct {
	network       *Network // that of frozen
	frozen        *Frozen
	intact, moved Run[float64]
	sums          map[*Site]kernel.Matrix // of the dense layers that were corrected, when intact
}

// NewProbe keeps the network and the tile.
func NewProbe(frozen *Frozen, inputs kernel.Matrix) *Probe {
	n := frozen.listed
	p := &Probe{network: n, frozen: frozen, sums: map[*Site]kernel.Matrix{}}
	p.intact.Reset(n, nil)
	p.moved.Reset(n, nil)
	p.intact.Forward(&frozen.params, inputs)
	return p
}

// Outputs returns those for the tile plus a row of changes for each listed input. They
// last until the next call.
func (p *Probe) Outputs(inputs []int, changes kernel.Matrix) kernel.Matrix {
	return p.through(p.network.Chain(), inputs, changes).Top(p.network.Outputs())
}

// through leaves a chain's changed outputs in the moved run, and returns them.
func (p *Probe) through(chain []*Site, inputs []int, changes kernel.Matrix) kernel.Matrix {
	s := chain[0]
	intact, moved := &p.intact.passes[s.Number], &p.moved.passes[s.Number]
	switch layer := s.layer.(type) {
	case sum:
		for _, branch := range s.Branches {
			p.through(branch, inputs, changes)
		}
		return p.moved.forward(chain[1:], &p.frozen.params, p.moved.Join(s.Number))
	case dense:
		sums := moved.prepareOutputs(intact.in.Cols)
		if copy(sums.Data, p.intactSums(intact).Data); len(inputs) > 0 {
			layer.correct(p.frozen.whole.Sites()[s.Number], p.frozen.whole.Params, sums, inputs, changes)
		}
		activate(s.Activation, sums.Data)
		return p.moved.forward(chain[1:], &p.frozen.params, moved.out)
	case steps:
		if len(chain) > 1 {
			inputs, changes = layer.spread(intact, inputs, changes)
			return p.through(chain[1:], inputs, changes)
		}
	}
	whole := copyOf(&moved.pulled, intact.in)
	for k, input := range inputs {
		kernel.Add(whole.Row(input), whole.Row(input), changes.Row(k))
	}
	return p.moved.forward(chain, &p.frozen.params, whole)
}

func (p *Probe) intactSums(intact *pass[float64]) kernel.Matrix {
	sums, known := p.sums[intact.Site]
	if !known {
		sums.Resize(intact.Out.Size(), intact.in.Cols)
		intact.forward(intact, sums, &p.frozen.params)
		p.sums[intact.Site] = sums
	}
	return sums
}

// ProbeWork estimates a probe's work for one row, as the products and the units that
// it computes anew.
func (n *Network) ProbeWork() (products, units int) {
	for _, s := range n.Sites() {
		if s.Steps() == nil {
			units += s.Out.Size()
		}
		if s.Moves || s.Filters {
			products += s.Products()
		}
	}
	return products, units
}

// Additive reports whether a pruned network's outputs are a sum of functions of single inputs.
func (n *Network) Additive() bool {
	for _, s := range n.Sites() {
		final := s.to == last(n.Chain()).to && s.Activation == Identity
		if final || s.Branches != nil {
			continue
		}
		if s.Out.isImage() || s.to != last(n.Chain()).to && s.to != s.Number+1 {
			return false // It mixes pixels, or adds up branches before the end.
		}
		reached := make([]bool, s.Out.Channels)
		for w := range s.Nonzeros(n.Params) {
			if reached[w.Unit] {
				return false
			}
			reached[w.Unit] = true
		}
	}
	return true
}
