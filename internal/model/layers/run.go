package layers

import "github.com/crease/crease/internal/numeric/kernel"

// Rows of data go through a network in tiles. A tile is a matrix with a row for each
// unit and a column for each row of the data, so that the rows fill the vector lanes
// and none affects another. Inputs and outputs end with a row of ones, for the next
// layer's biases; derivatives do not.

// arithmetic is what a layer computes before its activation, which is called its sums.
type arithmetic[T kernel.Float] interface {
	// forward sets dst to the sums for the pass's inputs.
	forward(p *pass[T], dst kernel.MatrixOf[T], params *Point[T])
	// pull sets dst to a derivative by the inputs, given that by the sums.
	pull(p *pass[T], dst kernel.MatrixOf[T], params *Point[T], delta kernel.MatrixOf[T])
	// push sets dst to the change of the sums when the parameters move along a
	// direction and the inputs by change, which has no rows if they stay.
	push(p *pass[T], dst kernel.MatrixOf[T], params, direction *Point[T], change kernel.MatrixOf[T])
	// addGradient adds to the layer's part of sum the derivative by its parameters
	// for some inputs, given that by the sums. Without a row of ones it skips the biases.
	addGradient(p *pass[T], sum []float64, inputs, delta kernel.MatrixOf[T])
}

// A pass is one layer's storage for a tile.
type pass[T kernel.Float] struct {
	*Site
	arithmetic[T]
	sparse SparseInputs[T] // nil but in a first layer

	in, out kernel.MatrixOf[T]
	delta   kernel.MatrixOf[T] // the derivative by the sums, in a later layer's storage
	pulled  kernel.MatrixOf[T] // that by the inputs
	seed    kernel.MatrixOf[T] // a copy of the derivative by the outputs, at the end of a branch
	scratch kernel.MatrixOf[T] // the layer's own
	tangents[T]
}

// units returns the outputs without their row of ones.
func (p *pass[T]) units() kernel.MatrixOf[T] { return p.out.Top(p.Out.Size()) }

// prepareOutputs returns the units, for the layer to fill.
func (p *pass[T]) prepareOutputs(cols int) kernel.MatrixOf[T] {
	p.out.Resize(p.Out.Size()+1, cols)
	kernel.Fill(p.out.Row(p.Out.Size()), 1)
	return p.units()
}

// A Run is one thread's storage for taking tiles through a network. The zero value
// needs Reset. A matrix that a method returns lasts until that method is next called
// for the same layer.
type Run[T kernel.Float] struct {
	design *design
	passes []pass[T] // by the sites' numbers
}

// Reset readies the run for a network, keeping what storage it has. The sparse
// inputs are nil unless the network's Entry has some besides its own.
func (r *Run[T]) Reset(n *Network, sparse SparseInputs[T]) {
	r.design = n.design
	for len(r.passes) < len(n.Sites()) {
		r.passes = append(r.passes, pass[T]{})
	}
	for k, s := range n.Sites() {
		p := &r.passes[k]
		if p.Site, p.arithmetic = s, nil; s.Branches != nil {
			continue
		}
		var found bool
		if p.arithmetic, found = s.double.(arithmetic[T]); !found {
			p.arithmetic = s.single.(arithmetic[T])
		}
	}
	r.passes[0].sparse = sparse
}

// Forward takes a tile through every layer, and returns the outputs without their
// row of ones.
func (r *Run[T]) Forward(params *Point[T], inputs kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	outputs := r.forward(r.design.chain, params, inputs)
	return outputs.Top(outputs.Rows - 1)
}

func (r *Run[T]) forward(chain []*Site, params *Point[T], x kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	for _, s := range chain {
		if s.Branches == nil {
			x = r.Apply(s.Number, params, x)
			continue
		}
		for _, branch := range s.Branches {
			r.forward(branch, params, x)
		}
		x = r.Join(s.Number)
	}
	return x
}

// The methods below are one step each, for the layer of the given number. Package nn
// makes them the operations of a Gorgonia graph, which decides their order.

// Apply returns a layer's outputs.
func (r *Run[T]) Apply(layer int, params *Point[T], inputs kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	p := &r.passes[layer]
	p.in = inputs
	sums := p.prepareOutputs(inputs.Cols)
	p.forward(p, sums, params)
	activate(p.Activation, sums.Data)
	return p.out
}

// Delta turns a derivative by a layer's outputs into that by its sums, in place.
func (r *Run[T]) Delta(layer int, d kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	p := &r.passes[layer]
	if p.delta = d; p.Activation != Identity {
		timesSlope(p.Activation, d.Data, d.Data, p.units().Data)
	}
	return d
}

// AddGradient adds to a layer's part of sum the derivative by its parameters, given
// that by its sums.
func (r *Run[T]) AddGradient(layer int, sum []float64, delta kernel.MatrixOf[T]) {
	p := &r.passes[layer]
	p.addGradient(p, sum, p.in, delta)
}

// Pull returns the derivative by a layer's inputs, given that by its sums.
func (r *Run[T]) Pull(layer int, params *Point[T], delta kernel.MatrixOf[T]) kernel.MatrixOf[T] {
	p := &r.passes[layer]
	p.pulled.Resize(p.In.Size(), delta.Cols)
	p.pull(p, p.pulled, params, delta)
	return p.pulled
}

// A Point is a network's parameters in the form that a Run reads. Runs may share one.
type Point[T kernel.Float] struct {
	// Table holds the weights of any sparse inputs.
	Table []float64

	values    []T
	converted []T
	// byUnit, unless empty, is the first layer with a row for each unit.
	byUnit []T
}

// Load makes p stand for params, which it may keep.
func (p *Point[T]) Load(params []float64) {
	if same, ok := any(params).([]T); ok {
		p.Keep(same)
		return
	}
	if len(p.converted) != len(params) {
		p.converted = kernel.AlignedOf[T](len(params))
	}
	kernel.Convert(p.converted, params)
	p.Keep(p.converted)
}

// Keep is Load for parameters of the point's own precision.
func (p *Point[T]) Keep(params []T) { p.values, p.byUnit = params, p.byUnit[:0] }

// Block returns a layer's weights and biases.
func (p *Point[T]) Block(s *Site) []T { return blockOf(s, p.values) }

// rowsOf returns so many of a matrix's rows from the numbered one, in its storage.
func rowsOf[T kernel.Float](m kernel.MatrixOf[T], first, count int) kernel.MatrixOf[T] {
	return kernel.MatrixOf[T]{Data: m.Data[first*m.Cols : (first+count)*m.Cols], Rows: count, Cols: m.Cols}
}
