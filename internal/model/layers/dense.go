package layers

import (
	"fmt"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

const denseKind = "dense"

func init() {
	readers[denseKind] = func(s Stored, a Activation) (Layer, error) { return Dense(len(s.Biases), a), nil }
}

// Dense returns a layer of units that each weigh all the inputs.
func Dense(units int, activation Activation) Layer {
	return dense{units: units, activation: activation}
}

type dense struct {
	weighted
	units      int
	activation Activation
}

func (d dense) place(s *Site, _ *builder) error {
	s.Kind, s.Out, s.Taps, s.Activation = denseKind, Shape{Channels: d.units}, s.In.pixels(), d.activation
	if d.units < 1 {
		return fmt.Errorf("it has %d units, but every layer needs at least one unit", d.units)
	}
	return nil
}

func (d dense) fold(s *Site, params []float64, in, out *constants) Layer {
	_, biases := s.Split(params)
	varies := foldRows(s, params, in, func(int) []float64 { return biases })
	out.add(varies, biases, s.Activation)
	return d
}

func (d dense) restricted(_ *Site, _, out []int) Layer { return Dense(len(out), d.activation) }

func (dense) store(*Site, []float64) Stored { return Stored{} }

func (dense) export(s *Site, params []float64, g Graph, x Value) Value {
	return exportWeights(s, params, g, x)
}

func (dense) arithmetic() (arithmetic[float64], arithmetic[float32]) {
	return denseArithmetic[float64]{}, denseArithmetic[float32]{}
}

// SecondLessFirst returns the network whose one output is the difference of n's two. It
// has an Exit.
func (n *Network) SecondLessFirst() *Network {
	list, exit := listOf(n.Chain(), unchanged), n.Exit()
	list[len(list)-1] = Dense(1, Identity)
	params := slices.Clone(n.Params[:exit.First])
	for pair := range slices.Chunk(blockOf(exit, n.Params), 2) {
		params = append(params, pair[1]-pair[0])
	}
	return mustOutline(n.Input(), list...).With(params)
}

// SparseInputs are further inputs of a network's Entry, which are not in its tiles.
type SparseInputs[T kernel.Float] interface {
	// SetSums sets dst to what they add to the layer's sums, given a Point's Table.
	SetSums(dst kernel.MatrixOf[T], table []float64)
	// AddGradient adds to sum the derivative by that table.
	AddGradient(sum []float64, delta kernel.MatrixOf[T])
}

type denseArithmetic[T kernel.Float] struct{}

func (denseArithmetic[T]) forward(p *pass[T], dst kernel.MatrixOf[T], params *Point[T]) {
	weights := outgoing(p.Site, params.Block(p.Site))
	if p.Number == 0 && len(params.byUnit) > 0 {
		weights = kernel.StridedOf[T]{Data: params.byUnit, RowStep: p.in.Rows, ColStep: 1}
	}
	switch {
	case p.sparse != nil:
		p.sparse.SetSums(dst, params.Table)
		kernel.AddProduct(dst, weights, p.in)
	case p.listed == nil:
		kernel.Multiply(dst, weights, p.in)
	default:
		weigh(p.Site, dst, params, p.in)
	}
}

func (denseArithmetic[T]) pull(p *pass[T], dst kernel.MatrixOf[T], params *Point[T], delta kernel.MatrixOf[T]) {
	weighBack(p.Site, dst, params, 0, delta, false)
}

func (d denseArithmetic[T]) push(p *pass[T], dst kernel.MatrixOf[T], params, direction *Point[T], change kernel.MatrixOf[T]) {
	if d.forward(p, dst, direction); change.Rows > 0 {
		kernel.AddProduct(dst, outgoing(p.Site, params.Block(p.Site)), change)
	}
}

func (denseArithmetic[T]) addGradient(p *pass[T], sum []float64, inputs, delta kernel.MatrixOf[T]) {
	if addWeightGradient(p.Site, sum, inputs, delta); p.sparse != nil {
		p.sparse.AddGradient(sum, delta)
	}
}

func (dense) rowGradient(p *pass[float64], dst []float64, column int) {
	kernel.OuterOfColumns(dst, p.in, p.delta, column, &p.scratch)
}

// Transpose follows Load, before so many rows. A unit's weights lie far apart in a
// wide first layer, which slows its product by a tenth; enough rows repay a copy.
func (p *Point[T]) Transpose(n *Network, rows int) {
	const leastRows, leastLines = 2000, 8
	s := n.Entry()
	if s == nil || rows < leastRows || s.Out.Channels < leastLines*kernel.LanesOf[T]() {
		return
	}
	inputs, units := s.Rows()+1, s.Out.Channels
	p.byUnit = slices.Grow(p.byUnit[:0], inputs*units)[:inputs*units]
	for first := 0; first < inputs; first += kernel.LanesOf[T]() {
		for j := range units {
			for i := first; i < min(first+kernel.LanesOf[T](), inputs); i++ {
				p.byUnit[j*inputs+i] = p.values[i*units+j]
			}
		}
	}
}

// correct adds to a dense layer's sums the terms of some inputs' changes.
func (dense) correct(s *Site, params []float64, sums kernel.Matrix, inputs []int, changes kernel.Matrix) {
	weights := make([]float64, 0, len(inputs)*s.Out.Channels)
	for _, input := range inputs {
		weights = append(weights, s.Row(params, input)...)
	}
	kernel.AddProduct(sums, outgoing(s, weights), changes)
}
