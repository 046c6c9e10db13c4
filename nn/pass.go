package nn

import "github.com/crease/crease/internal/numeric/kernel"

// A pass is the storage and the arithmetic for taking one tile of rows through a
// network and back. Its matrices have a row for each unit and a column for each
// row of the data.
type pass[T kernel.Float] struct {
	network *Network // for its shape alone
	// units[l] is the input of layer l with a last row of ones, for the biases.
	// The final entry is the outputs, without that row.
	units []kernel.MatrixOf[T]
	// deltas[l] is a derivative with respect to layer l's x·W + b.
	deltas []kernel.MatrixOf[T]

	tile *tile[T]
	band []float64 // scratch for the sparse inputs
}

// reshape readies p for a network, keeping what storage it has.
func (p *pass[T]) reshape(n *Network) {
	p.network = n
	for len(p.units) <= n.Layers() {
		p.units = append(p.units, kernel.MatrixOf[T]{})
		p.deltas = append(p.deltas, kernel.MatrixOf[T]{})
	}
}

// outgoing views layer l's block so that it maps the layer's inputs to its outputs.
func (p *pass[T]) outgoing(l int, block []T) kernel.StridedOf[T] {
	return kernel.StridedOf[T]{Data: block, RowStep: 1, ColStep: p.network.Widths[l+1]}
}

// returning is the transpose of outgoing.
func (p *pass[T]) returning(l int, block []T) kernel.StridedOf[T] {
	return kernel.StridedOf[T]{Data: block, RowStep: p.network.Widths[l+1], ColStep: 1}
}

// weigh sets dst to layer l's x·W + b. The first layer's x includes the tile's
// sparse inputs.
func (p *pass[T]) weigh(dst kernel.MatrixOf[T], l int, params *point[T], input kernel.MatrixOf[T]) {
	weights := p.outgoing(l, blockOf(p.network, params.dense, l))
	if l == 0 && len(params.byUnit) > 0 {
		weights = kernel.StridedOf[T]{Data: params.byUnit, RowStep: input.Rows, ColStep: 1}
	}
	if l == 0 && p.tile.sparse != nil {
		p.setSparseSums(dst, params.table)
		kernel.AddProduct(dst, weights, input)
	} else {
		kernel.Multiply(dst, weights, input)
	}
}

// dense applies layer l and returns units[l+1].
func (p *pass[T]) dense(l int, params *point[T], input kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	width, output := p.network.Widths[l+1], &p.units[l+1]
	if l+1 == p.network.Layers() {
		output.Resize(width, input.Cols)
		p.weigh(*output, l, params, input)
		return *output
	}
	output.Resize(width+1, input.Cols)
	sums := output.Top(width)
	p.weigh(sums, l, params, input)
	activate(p.network.Activation, sums.Data)
	kernel.Fill(output.Row(width), 1)
	return *output
}

// forward applies every layer to the tile and returns the outputs.
func (p *pass[T]) forward(params *point[T]) kernel.MatrixOf[T] {
	p.units[0] = p.tile.inputs
	for l := range p.network.Layers() {
		p.dense(l, params, p.units[l])
	}
	return p.units[p.network.Layers()]
}

// pullThroughWeights turns layer l's delta into the derivative with respect to
// its inputs, in the storage of deltas[l-1].
func (p *pass[T]) pullThroughWeights(l int, block []T, delta kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	pulled := &p.deltas[l-1]
	pulled.Resize(p.network.Widths[l], delta.Cols)
	kernel.Multiply(*pulled, p.returning(l, block), delta)
	return *pulled
}

// pullThroughActivation multiplies d, in place, by the activation's slope at
// the hidden units.
func (p *pass[T]) pullThroughActivation(d, units kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	timesSlope(p.network.Activation, d.Data, d.Data, units.Top(d.Rows).Data)
	return d
}

// outputDelta returns the last layer's delta, for the caller to fill after forward.
func (p *pass[T]) outputDelta() kernel.MatrixOf[T] {
	last := p.network.Layers() - 1
	p.deltas[last].Resize(p.units[last+1].Rows, p.units[last+1].Cols)
	return p.deltas[last]
}

// backward derives the other deltas from the last.
func (p *pass[T]) backward(params *point[T]) {
	for l := p.network.Layers() - 1; l > 0; l-- {
		p.pullThroughActivation(p.pullThroughWeights(l, blockOf(p.network, params.dense, l), p.deltas[l]), p.units[l])
	}
}

// addGradient adds to sum the derivative with respect to the parameters. It
// follows backward.
func (p *pass[T]) addGradient(sum []float64) {
	for l := range p.network.Layers() {
		p.addLayerGradient(sum, l, p.units[l], p.deltas[l])
	}
}

// addLayerGradient adds to layer l's part of sum the products of its inputs with
// a delta. Any table for sparse inputs is at the end of sum.
func (p *pass[T]) addLayerGradient(sum []float64, l int, input, delta kernel.MatrixOf[T]) {
	kernel.AddDots(blockOf(p.network, sum, l), input, delta)
	if l == 0 && p.tile.sparse != nil {
		p.addSparseGradient(sum[len(sum)-p.tile.sparse.tableSize():], delta)
	}
}
