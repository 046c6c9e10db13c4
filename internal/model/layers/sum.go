package layers

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

const sumKind = "sum"

func init() { readers[sumKind] = readSum }

// Sum returns a layer that gives its input to each of some lists of layers, and adds
// up their results.
func Sum(branches ...[]Layer) Layer {
	l := make(sum, len(branches))
	for k, branch := range branches {
		l[k] = slices.Clone(branch)
	}
	return l
}

type sum [][]Layer

// Average returns the network whose outputs are the mean of those of some networks,
// which have the same inputs and outputs and an Exit. The first branch has all the
// outputs' biases.
func Average(networks []*Network) (*Network, error) {
	var branches sum
	for _, n := range networks {
		branches = append(branches, listOf(n.Chain(), unchanged))
	}
	mean, err := New(networks[0].Input(), branches)
	if err != nil {
		return nil, err
	}
	share, placed := 1/float64(len(networks)), mean.Chain()[0].Branches
	_, total := last(placed[0]).Split(mean.Params)
	for k, n := range networks {
		own := mean.Params[placed[k][0].First:]
		copy(own, n.Params[:n.Exit().First])
		weights, biases := n.Exit().Split(n.Params)
		for i, weight := range weights {
			own[n.Exit().First+i] = share * weight
		}
		for j, bias := range biases {
			total[j] += share * bias
		}
	}
	return mean, nil
}

func (l sum) place(s *Site, b *builder) error {
	if s.Kind = sumKind; len(l) == 0 {
		return errors.New("it has no branches")
	}
	for k, list := range l {
		branch, err := b.placeAll(list, &Site{Out: s.In, Moves: s.Moves, to: s.from})
		if err != nil {
			return err
		}
		end := *last(branch)
		switch {
		case end.to == s.from:
			return fmt.Errorf("branch %d only pools; give it a dense layer or a convolution", k+1)
		case k > 0 && end.Out != s.Out:
			return fmt.Errorf("branch %d gives %v, but the first gives %v", k+1, end.Out, s.Out)
		}
		// A channel of the sum is kept or lost in all the branches at once.
		for _, inner := range b.sites[s.Number+1:] {
			if inner.from == end.to {
				inner.from = s.to
			}
			if inner.to == end.to {
				inner.to = s.to
			}
		}
		s.Out, s.Branches = end.Out, append(s.Branches, branch)
	}
	return nil
}

// The layers of the branches prune themselves.
func (l sum) fold(*Site, []float64, *constants, *constants) Layer { return l }
func (sum) needs(*Site, []float64, []bool, []bool)                {}
func (l sum) restricted(*Site, []int, []int) Layer                { return l }

func (sum) store(s *Site, params []float64) (stored Stored) {
	for _, branch := range s.Branches {
		stored.Branches = append(stored.Branches, storeAll(branch, params))
	}
	return stored
}

func readSum(s Stored, _ Activation) (_ Layer, err error) {
	l := make(sum, len(s.Branches))
	for k := 0; k < len(l) && err == nil; k++ {
		l[k], err = readAll(s.Branches[k])
	}
	return l, err
}

func (sum) export(s *Site, params []float64, g Graph, x Value) Value {
	total := exportAll(s.Branches[0], params, g, x)
	for _, branch := range s.Branches[1:] {
		total = g.Apply("Add", total, exportAll(branch, params, g, x))
	}
	return total
}

func (sum) arithmetic() (arithmetic[float64], arithmetic[float32]) { return nil, nil }

func (sum) rowGradient(*pass[float64], []float64, int) {}

// Join returns a sum's outputs, once its branches have theirs.
func (r *Run[T]) Join(layer int) kernel.MatrixOf[T] {
	p := &r.passes[layer]
	copyOf(&p.out, r.passes[last(p.Branches[0]).Number].out)
	for _, branch := range p.Branches[1:] {
		kernel.Add(p.units().Data, p.units().Data, r.passes[last(branch).Number].units().Data)
	}
	return p.out
}

// Share returns a copy of the derivative by a sum's outputs, for the branch that ends
// with the given layer to overwrite.
func (r *Run[T]) Share(layer int, d kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	return copyOf(&r.passes[layer].seed, d)
}
