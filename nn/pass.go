package nn

import "github.com/crease/crease/internal/kernel"

// A pass is the storage and the arithmetic for taking one tile of rows through a
// network and back. Its matrices have a row for each unit and a column for each
// row of the data.
type pass struct {
	network *Network // for its shape alone
	// units[l] is the input of layer l with a last row of ones, for the biases.
	// The final entry is the outputs, without that row.
	units []kernel.Matrix
	// deltas[l] is a derivative with respect to layer l's x·W + b.
	deltas []kernel.Matrix
}

// reshape readies p for a network, keeping what storage it has.
func (p *pass) reshape(n *Network) {
	p.network = n
	for len(p.units) <= n.Layers() {
		p.units = append(p.units, kernel.Matrix{})
		p.deltas = append(p.deltas, kernel.Matrix{})
	}
}

func (p *pass) activation() *activationKernels { return &activations[p.network.Activation] }

// outgoing views layer l's block so that it maps the layer's inputs to its outputs.
func (p *pass) outgoing(l int, block []float64) kernel.Strided {
	return kernel.Strided{Data: block, RowStep: 1, ColStep: p.network.Widths[l+1]}
}

// returning is the transpose of outgoing.
func (p *pass) returning(l int, block []float64) kernel.Strided {
	return kernel.Strided{Data: block, RowStep: p.network.Widths[l+1], ColStep: 1}
}

// dense applies layer l and returns units[l+1].
func (p *pass) dense(l int, block []float64, input kernel.Matrix) kernel.Matrix {
	width, output := p.network.Widths[l+1], &p.units[l+1]
	if l+1 == p.network.Layers() {
		output.Resize(width, input.Cols)
		kernel.Multiply(*output, p.outgoing(l, block), input)
		return *output
	}
	output.Resize(width+1, input.Cols)
	sums := output.Top(width)
	kernel.Multiply(sums, p.outgoing(l, block), input)
	p.activation().apply(sums.Data, sums.Data)
	kernel.Fill(output.Row(width), 1)
	return *output
}

// forward applies every layer and returns the outputs.
func (p *pass) forward(params []float64, inputs kernel.Matrix) kernel.Matrix {
	p.units[0] = inputs
	for l := range p.network.Layers() {
		inputs = p.dense(l, p.network.block(params, l), inputs)
	}
	return inputs
}

// pullThroughWeights turns layer l's delta into the derivative with respect to
// its inputs, in the storage of deltas[l-1].
func (p *pass) pullThroughWeights(l int, block []float64, delta kernel.Matrix) kernel.Matrix {
	pulled := &p.deltas[l-1]
	pulled.Resize(p.network.Widths[l], delta.Cols)
	kernel.Multiply(*pulled, p.returning(l, block), delta)
	return *pulled
}

// pullThroughActivation multiplies d, in place, by the activation's slope at
// the hidden units.
func (p *pass) pullThroughActivation(d, units kernel.Matrix) kernel.Matrix {
	p.activation().slope(d.Data, d.Data, units.Top(d.Rows).Data)
	return d
}

// outputDelta returns the last layer's delta, for the caller to fill after forward.
func (p *pass) outputDelta() kernel.Matrix {
	last := p.network.Layers() - 1
	p.deltas[last].Resize(p.units[last+1].Rows, p.units[last+1].Cols)
	return p.deltas[last]
}

// backward derives the other deltas from the last.
func (p *pass) backward(params []float64) {
	for l := p.network.Layers() - 1; l > 0; l-- {
		p.pullThroughActivation(p.pullThroughWeights(l, p.network.block(params, l), p.deltas[l]), p.units[l])
	}
}

// addGradient adds to sum the derivative with respect to the parameters. It
// follows backward.
func (p *pass) addGradient(sum []float64) {
	for l := range p.network.Layers() {
		kernel.AddDots(p.network.block(sum, l), p.units[l], p.deltas[l])
	}
}
