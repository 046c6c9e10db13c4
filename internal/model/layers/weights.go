package layers

import (
	"github.com/crease/crease/internal/numeric/kernel"
)

// weighted has what the layers with a matrix of weights have in common.
type weighted struct{}

func (weighted) needs(s *Site, params []float64, in, out []bool) {
	for row := range s.Rows() {
		channel := row % s.In.Channels
		for unit, weight := range s.Row(params, row) {
			if weight != 0 && out[unit] {
				in[channel] = true
				break
			}
		}
	}
}

// foldRows zeroes the weights that read constant channels, after adding what they
// contribute to the biases of their tap. It returns the units that other weights reach.
func foldRows(s *Site, params []float64, in *constants, biasesOf func(tap int) []float64) (varies []bool) {
	varies = make([]bool, s.Out.Channels)
	for row := range s.Rows() {
		channel, weights := row%s.In.Channels, s.Row(params, row)
		if in.varies[channel] {
			for unit, weight := range weights {
				varies[unit] = varies[unit] || weight != 0
			}
			continue
		}
		biases := biasesOf(row / s.In.Channels)
		for unit, weight := range weights {
			biases[unit] += in.values[channel] * weight
		}
		clear(weights)
	}
	return varies
}

// outgoing views a layer's block so that it maps the inputs to the units.
func outgoing[T kernel.Float](s *Site, block []T) kernel.StridedOf[T] {
	return kernel.StridedOf[T]{Data: block, RowStep: 1, ColStep: s.Out.Channels}
}

// weigh sets dst to the units' sums, given an input for each row of the layer's block.
func weigh[T kernel.Float](s *Site, dst kernel.MatrixOf[T], params *Point[T], inputs kernel.MatrixOf[T]) {
	if s.listed != nil {
		kernel.MultiplySparse(dst, s.listed.byUnit, params.Block(s), inputs, false)
		return
	}
	kernel.Multiply(dst, outgoing(s, params.Block(s)), inputs)
}

// weighBack is the transpose of weigh, for the rows from the numbered one. It sets dst, or adds to it.
func weighBack[T kernel.Float](s *Site, dst kernel.MatrixOf[T], params *Point[T], row int, delta kernel.MatrixOf[T], add bool) {
	if s.listed != nil {
		kernel.MultiplySparse(dst, s.listed.byRow.From(row), params.Block(s), delta, add)
		return
	}
	weights := kernel.StridedOf[T]{Data: params.Block(s)[row*s.Out.Channels:], RowStep: s.Out.Channels, ColStep: 1}
	if add {
		kernel.AddProduct(dst, weights, delta)
	} else {
		kernel.Multiply(dst, weights, delta)
	}
}

// addWeightGradient adds to the layer's part of sum the derivative of weigh by the block.
func addWeightGradient[T kernel.Float](s *Site, sum []float64, inputs, delta kernel.MatrixOf[T]) {
	if s.listed != nil {
		kernel.AddSparseDots(blockOf(s, sum), s.listed.byRow, inputs, delta)
		return
	}
	kernel.AddDots(blockOf(s, sum), inputs, delta)
}

// exportWeights returns x·W + b, along x's last axis.
func exportWeights(s *Site, params []float64, g Graph, x Value) Value {
	weights, biases := s.Split(params)
	product := g.Apply("MatMul", x, g.Doubles("weights", weights, s.Rows(), len(biases)))
	return g.Apply("Add", product, g.Doubles("biases", biases, len(biases)))
}

// unweighted is the part of Layer that a layer without weights lacks.
type unweighted struct{}

func (unweighted) rowGradient(*pass[float64], []float64, int) {}

// weightless is the same for arithmetic.
type weightless[T kernel.Float] struct{}

func (weightless[T]) addGradient(*pass[T], []float64, kernel.MatrixOf[T], kernel.MatrixOf[T]) {}
