package nn

import (
	"fmt"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A tape is the compiled Gorgonia graph of a tile's cost and of its gradient, for the
// networks of one topology. It has no storage of its own, and computes in that of
// the worker that has borrowed it.
type tape[T kernel.Float] struct {
	run    func() error
	inputs operand[T]
	value  gorgonia.F64

	// These are the borrower's.
	worker   *worker[T]
	params   *layers.Point[T]
	cost     tileCost[T]
	gradient []float64
}

// A tileCost returns the cost of a worker's tile, given the network's outputs, and sets
// slopes to its derivative by them.
type tileCost[T kernel.Float] func(slopes, outputs kernel.MatrixOf[T], w *worker[T]) float64

// A tapeShelf keeps idle tapes by topology, because building one takes as long as a
// hundred small evaluations. There are never more of one than have run at once.
type tapeShelf[T kernel.Float] struct {
	sync.Mutex
	idle map[string]*[]*tape[T]
}

var (
	doubleTapes = tapeShelf[float64]{idle: map[string]*[]*tape[float64]{}}
	singleTapes = tapeShelf[float32]{idle: map[string]*[]*tape[float32]{}}
)

func shelfOf[T kernel.Float]() *tapeShelf[T] {
	if shelf, ok := any(&doubleTapes).(*tapeShelf[T]); ok {
		return shelf
	}
	return any(&singleTapes).(*tapeShelf[T])
}

// topologyOf spells out all that a chain's graph depends on.
func topologyOf(chain []*layers.Site) (topology string) {
	for _, s := range chain {
		topology += fmt.Sprint(s.Kind, s.Activation == Identity, " ")
		for _, branch := range s.Branches {
			topology += "(" + topologyOf(branch) + ")"
		}
	}
	return topology
}

// borrow returns an idle tape or a new one, and the list to which it must go back.
func (shelf *tapeShelf[T]) borrow(n *layers.Network, topology string) (t *tape[T], idle *[]*tape[T], err error) {
	shelf.Lock()
	if idle = shelf.idle[topology]; idle == nil {
		idle = new([]*tape[T])
		shelf.idle[topology] = idle
	}
	if last := len(*idle) - 1; last >= 0 {
		t, *idle = (*idle)[last], (*idle)[:last]
	}
	if shelf.Unlock(); t == nil {
		t, err = newTape[T](n)
	}
	return t, idle, err
}

func (shelf *tapeShelf[T]) giveBack(t *tape[T], idle *[]*tape[T]) {
	t.worker, t.params, t.cost, t.gradient, t.inputs = nil, nil, nil, nil, operand[T]{}
	shelf.Lock()
	defer shelf.Unlock()
	*idle = append(*idle, t)
}

// differentiate returns the job that finds a tile's cost and adds its gradient to the sum.
func (o *objective[T]) differentiate(cost tileCost[T]) tileJob[T] {
	if o.network.Linear() { // One layer leaves nothing to chain, and a tape would double its time.
		return func(gradient []float64, w *worker[T]) (float64, error) {
			value := w.score(cost, w.forward(&o.params))
			w.run.AddGradient(0, gradient, w.slopes)
			return value, nil
		}
	}
	shelf, topology := shelfOf[T](), topologyOf(o.network.Chain())
	return func(gradient []float64, w *worker[T]) (float64, error) {
		t, idle, err := shelf.borrow(o.network, topology)
		if err != nil {
			return 0, err
		}
		defer shelf.giveBack(t, idle)
		t.worker, t.params, t.cost, t.gradient, t.inputs.matrix = w, &o.params.Point, cost, gradient, w.tile.inputs
		err = t.run()
		return float64(t.value), err
	}
}

// A tapeBuilder adds a network's layers to a graph.
type tapeBuilder[T kernel.Float] struct {
	*tape[T]
	graph  *gorgonia.ExprGraph
	blocks gorgonia.Nodes // each layer's parameters
}

// newTape builds the forward graph, and has Gorgonia derive the rest.
func newTape[T kernel.Float](n *layers.Network) (t *tape[T], err error) {
	building.Lock()
	defer building.Unlock()
	defer recoverAs(&err, "building the network's graph")

	t = new(tape[T])
	b := &tapeBuilder[T]{tape: t, graph: gorgonia.NewGraph()}
	cost := b.addCost(b.addChain(n.Chain(), b.addLeaf("inputs", &t.inputs)))
	if _, err := gorgonia.Grad(cost, b.blocks...); err != nil {
		return nil, err
	}
	t.run, err = compile(b.graph)
	return t, err
}

func (b *tapeBuilder[T]) addLeaf(name string, value *operand[T]) *gorgonia.Node {
	return gorgonia.NewMatrix(b.graph, value.Dtype(), gorgonia.WithName(name), gorgonia.WithValue(value))
}

func (b *tapeBuilder[T]) addChain(chain []*layers.Site, x *gorgonia.Node) *gorgonia.Node {
	for _, s := range chain {
		if s.Branches == nil {
			x = b.addLayer(s, x)
		} else {
			x = b.addSum(s, x)
		}
	}
	return x
}

// addLayer adds a layer with its activation as one node.
func (b *tapeBuilder[T]) addLayer(s *layers.Site, x *gorgonia.Node) *gorgonia.Node {
	t, k, inputs := b.tape, s.Number, gorgonia.Nodes{x}
	op := matrixOperation(fmt.Sprint(s.Kind, " ", k), func(in kernel.MatrixOf[T]) kernel.MatrixOf[T] {
		return t.worker.run.Apply(k, t.params, in)
	})
	if s.Weighted() {
		// The node stands for the layer's part of the tape's params and gradient.
		inputs = append(inputs, b.addLeaf(fmt.Sprint("parameters ", k), new(operand[T])))
		b.blocks = append(b.blocks, inputs[1])
	}
	if !s.Moves {
		op.constants = gorgonia.Nodes{x}
	}
	moves, activated := s.Moves, s.Activation != Identity
	op.derive = func(output, delta *gorgonia.Node) gorgonia.Nodes {
		grads := make(gorgonia.Nodes, len(inputs))
		if activated { // This overwrites its first input, which no other node reads.
			delta = matrixOperation(fmt.Sprint("activation gradient ", k), func(d kernel.MatrixOf[T]) kernel.MatrixOf[T] {
				return t.worker.run.Delta(k, d)
			}).apply(delta, output)
		}
		if moves {
			grads[0] = matrixOperation(fmt.Sprint("input gradient ", k), func(delta kernel.MatrixOf[T]) kernel.MatrixOf[T] {
				return t.worker.run.Pull(k, t.params, delta)
			}).apply(delta)
		}
		if len(inputs) > 1 { // This accumulates over the tiles.
			grads[1] = matrixOperation(fmt.Sprint("parameter gradient ", k), func(delta kernel.MatrixOf[T]) (none kernel.MatrixOf[T]) {
				t.worker.run.AddGradient(k, t.gradient, delta)
				return none
			}).apply(delta)
		}
		return grads
	}
	return op.apply(inputs...)
}

// addSum adds a sum and its branches. Gorgonia adds up their derivatives by the input
// that they share, with an operation of its own, which takes only tensors.
func (b *tapeBuilder[T]) addSum(s *layers.Site, x *gorgonia.Node) *gorgonia.Node {
	t, k := b.tape, s.Number
	if s.Moves {
		x = passOn(fmt.Sprint("fork ", k), x, fromTensor[T])
	}
	var ends, fixed gorgonia.Nodes
	var lastLayers []int
	for _, branch := range s.Branches {
		start, end := x, branch[len(branch)-1]
		if s.Moves {
			start = passOn(fmt.Sprint("branch ", branch[0].Number), x, toTensor[T])
		}
		result := b.addChain(branch, start)
		if ends, lastLayers = append(ends, result), append(lastLayers, end.Number); !end.OutputMoves() {
			fixed = append(fixed, result)
		}
	}
	op := matrixOperation(fmt.Sprint("sum ", k), func(kernel.MatrixOf[T]) kernel.MatrixOf[T] { return t.worker.run.Join(k) })
	op.constants = fixed
	op.derive = func(_, grad *gorgonia.Node) gorgonia.Nodes {
		grads := make(gorgonia.Nodes, len(ends))
		for n, layer := range lastLayers {
			if !fixed.Contains(ends[n]) {
				grads[n] = matrixOperation(fmt.Sprint("share ", layer), func(d kernel.MatrixOf[T]) kernel.MatrixOf[T] {
					return t.worker.run.Share(layer, d)
				}).apply(grad)
			}
		}
		return grads
	}
	return op.apply(ends...)
}

// passOn adds a node that equals x, and whose derivative changes its form on the way back.
func passOn(name string, x *gorgonia.Node, convert func(gorgonia.Value) gorgonia.Value) *gorgonia.Node {
	op := &operation{name: name, do: func(in []gorgonia.Value) gorgonia.Value { return in[0] }}
	op.derive = func(_, grad *gorgonia.Node) gorgonia.Nodes {
		back := &operation{name: name + " gradient", do: func(in []gorgonia.Value) gorgonia.Value { return convert(in[0]) }}
		return gorgonia.Nodes{back.apply(grad)}
	}
	return op.apply(x)
}

func toTensor[T kernel.Float](v gorgonia.Value) gorgonia.Value {
	m := v.(*operand[T]).matrix
	return tensor.New(tensor.WithShape(m.Rows, m.Cols), tensor.WithBacking(m.Data))
}

func fromTensor[T kernel.Float](v gorgonia.Value) gorgonia.Value {
	return &operand[T]{kernel.MatrixOf[T]{Data: v.Data().([]T), Rows: v.Shape()[0], Cols: v.Shape()[1]}}
}

// addCost adds the root of the graph. Its derivative reuses the slopes that it finds
// along the way, and so takes the cost as an input.
func (b *tapeBuilder[T]) addCost(outputs *gorgonia.Node) *gorgonia.Node {
	t, slopes := b.tape, new(operand[T])
	op := &operation{name: "cost", result: tensor.Float64, shape: tensor.ScalarShape(), do: func(in []gorgonia.Value) gorgonia.Value {
		withOnes := in[0].(*operand[T]).matrix
		t.value = gorgonia.F64(t.worker.score(t.cost, withOnes.Top(withOnes.Rows-1)))
		return &t.value
	}}
	gradient := &operation{name: "cost gradient", result: outputs.Type(), shape: operandShape, do: func([]gorgonia.Value) gorgonia.Value {
		slopes.matrix = t.worker.slopes
		return slopes
	}}
	// The derivative of the root by itself is 1, so the slopes need no factor.
	op.derive = func(cost, _ *gorgonia.Node) gorgonia.Nodes { return gorgonia.Nodes{gradient.apply(cost)} }
	return op.apply(outputs)
}
