package nn

import "github.com/crease/crease/internal/numeric/kernel"

// Gorgonia's second derivatives are wrong, so Hessian-vector products follow
// Pearlmutter (1994): differentiate each step of backpropagation along v.

// tangents holds the derivatives of a pass along a direction of the parameters.
type tangents[T kernel.Float] struct {
	sums  []kernel.MatrixOf[T] // sums[l] is that of layer l's x·W + b
	units []kernel.MatrixOf[T] // units[l] is that of layer l's inputs, for l > 0
}

// hessianOfTile multiplies the call's vector by the Hessian.
func (o *objective[T]) hessianOfTile(product []float64, w *worker[T]) (float64, error) {
	params, direction := &o.params, &o.direction
	w.scores.score(o.loss, w.forward(params), w.tile)
	w.scores.weightSlopes(w.outputDelta(), w.tile.shares)
	w.backward(params)

	w.scores.curve(o.loss, w.tangents.forward(&w.pass, params, direction), w.tile.shares)
	w.tangents.backward(product, &w.pass, params, direction)
	return 0, nil
}

// forward returns the derivative of the outputs, which is the last of sums.
func (t *tangents[T]) forward(p *pass[T], params, direction *point[T]) kernel.MatrixOf[T] {
	n, cols := p.network, p.units[0].Cols
	if t.sums == nil {
		t.sums, t.units = make([]kernel.MatrixOf[T], n.Layers()), make([]kernel.MatrixOf[T], n.Layers())
	}
	for l := range n.Layers() {
		t.sums[l].Resize(n.Widths[l+1], cols)
		p.weigh(t.sums[l], l, direction, p.units[l])
		if l > 0 {
			t.units[l].Resize(n.Widths[l], cols)
			timesSlope(n.Activation, t.units[l].Data, t.sums[l-1].Data, p.units[l].Top(n.Widths[l]).Data)
			kernel.AddProduct(t.sums[l], p.outgoing(l, blockOf(n, params.dense, l)), t.units[l])
		}
	}
	return t.sums[n.Layers()-1]
}

// backward adds the derivative of the gradient to product. It expects the
// derivative of the last delta in the last of sums, and replaces the other sums
// by those of their deltas as it goes.
func (t *tangents[T]) backward(product []float64, p *pass[T], params, direction *point[T]) {
	n := p.network
	for l := n.Layers() - 1; l > 0; l-- {
		kernel.AddDots(blockOf(n, product, l), p.units[l], t.sums[l])
		kernel.AddDots(blockOf(n, product, l), t.units[l], p.deltas[l])

		// The earlier delta is σ′·W·δ, and each of the three factors moves.
		hidden, earlier, scratch := p.units[l].Top(n.Widths[l]), t.sums[l-1], t.units[l]
		kernel.Mul(scratch.Data, earlier.Data, p.deltas[l-1].Data)
		timesBend(n.Activation, earlier.Data, scratch.Data, hidden.Data)
		kernel.Multiply(scratch, p.returning(l, blockOf(n, params.dense, l)), t.sums[l])
		kernel.AddProduct(scratch, p.returning(l, blockOf(n, direction.dense, l)), p.deltas[l])
		kernel.Add(earlier.Data, earlier.Data, p.pullThroughActivation(scratch, hidden).Data)
	}
	p.addLayerGradient(product, 0, p.units[0], t.sums[0])
}
