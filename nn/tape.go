package nn

import (
	"fmt"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A tape is the compiled Gorgonia graph of a tile's loss and of its gradient,
// for networks of one depth. It has no storage of its own, and computes in that
// of the worker that has borrowed it.
type tape struct {
	run    func() error
	inputs operand
	blocks []operand // each layer's parameters
	value  gorgonia.F64

	worker   *worker[float64]
	loss     Loss
	params   *point[float64]
	gradient []float64
}

// idleTapes keeps tapes by depth, because building one takes as long as a
// hundred small evaluations. There are never more than have run at once.
var idleTapes struct {
	sync.Mutex
	byDepth [MaxLayers + 1][]*tape
}

func borrowTape(layers int) (*tape, error) {
	idleTapes.Lock()
	idle := idleTapes.byDepth[layers]
	if len(idle) == 0 {
		idleTapes.Unlock()
		return newTape(layers)
	}
	defer idleTapes.Unlock()
	idleTapes.byDepth[layers] = idle[:len(idle)-1]
	return idle[len(idle)-1], nil
}

func (t *tape) release() {
	t.worker, t.loss, t.params, t.gradient, t.inputs = nil, nil, nil, nil, operand{}
	clear(t.blocks)
	idleTapes.Lock()
	defer idleTapes.Unlock()
	idleTapes.byDepth[len(t.blocks)] = append(idleTapes.byDepth[len(t.blocks)], t)
}

// differentiate returns the part of the mean loss for the worker's tile, and adds
// its part of the gradient to gradient.
func differentiate(gradient []float64, params *point[float64], loss Loss, w *worker[float64]) (float64, error) {
	t, err := borrowTape(w.network.Layers())
	if err != nil {
		return 0, err
	}
	defer t.release()
	t.worker, t.loss, t.params, t.gradient = w, loss, params, gradient
	t.inputs.matrix = w.tile.inputs
	for l := range t.blocks {
		t.blocks[l].matrix = w.network.blockMatrix(params.dense, l)
	}
	err = t.run()
	return float64(t.value), err
}

func (n *Network) blockMatrix(vector []float64, l int) kernel.Matrix {
	return kernel.Matrix{Data: blockOf(n, vector, l), Rows: n.Widths[l] + 1, Cols: n.Widths[l+1]}
}

// newTape builds the forward graph, and has Gorgonia derive the rest.
func newTape(layers int) (t *tape, err error) {
	building.Lock()
	defer building.Unlock()
	defer recoverAs(&err, "building the network's graph")

	t = &tape{blocks: make([]operand, layers)}
	graph := gorgonia.NewGraph()
	leaf := func(name string, value *operand) *gorgonia.Node {
		return gorgonia.NewMatrix(graph, tensor.Float64, gorgonia.WithName(name), gorgonia.WithValue(value))
	}
	units := leaf("inputs", &t.inputs)
	blocks := make(gorgonia.Nodes, layers)
	for l := range blocks {
		blocks[l] = leaf(fmt.Sprint("parameters ", l), &t.blocks[l])
		if units, err = t.dense(l, blocks[l], units); err != nil {
			return nil, err
		}
	}
	cost, err := t.meanLoss(units)
	if err != nil {
		return nil, err
	}
	if _, err := gorgonia.Grad(cost, blocks...); err != nil {
		return nil, err
	}
	t.run, err = compile(graph)
	return t, err
}

// dense adds layer l to the graph: product, bias and activation in one node.
func (t *tape) dense(l int, block, input *gorgonia.Node) (*gorgonia.Node, error) {
	op := matrixOperation(fmt.Sprint("dense ", l), func(in []gorgonia.Value) kernel.Matrix {
		return t.worker.dense(l, t.params, matrixOf(in[1]))
	})
	if l == 0 {
		op.constant = input
	}
	op.derive = func(_ gorgonia.Nodes, output, delta *gorgonia.Node) (grads gorgonia.Nodes, err error) {
		if l < len(t.blocks)-1 {
			if delta, err = t.activationGradient(l).apply(delta, output); err != nil {
				return nil, err
			}
		}
		grads = make(gorgonia.Nodes, 2)
		if grads[0], err = t.blockGradient(l).apply(input, delta); err == nil && l > 0 {
			grads[1], err = t.inputGradient(l).apply(block, delta)
		}
		return grads, err
	}
	return op.apply(block, input)
}

// activationGradient overwrites its first input, which no other node reads.
func (t *tape) activationGradient(l int) *operation {
	return matrixOperation(fmt.Sprint("activation gradient ", l), func(in []gorgonia.Value) kernel.Matrix {
		return t.worker.pullThroughActivation(matrixOf(in[0]), matrixOf(in[1]))
	})
}

// blockGradient accumulates over the tiles.
func (t *tape) blockGradient(l int) *operation {
	return matrixOperation(fmt.Sprint("parameter gradient ", l), func(in []gorgonia.Value) kernel.Matrix {
		t.worker.addLayerGradient(t.gradient, l, matrixOf(in[0]), matrixOf(in[1]))
		return t.worker.network.blockMatrix(t.gradient, l)
	})
}

func (t *tape) inputGradient(l int) *operation {
	return matrixOperation(fmt.Sprint("input gradient ", l), func(in []gorgonia.Value) kernel.Matrix {
		return t.worker.pullThroughWeights(l, matrixOf(in[0]).Data, matrixOf(in[1]))
	})
}

// meanLoss adds the cost to the graph. Its derivative reuses the slopes that it
// finds along the way, and so takes the cost as an input.
func (t *tape) meanLoss(outputs *gorgonia.Node) (*gorgonia.Node, error) {
	op := &operation{name: "loss", scalar: true, do: func(in []gorgonia.Value) gorgonia.Value {
		t.value = gorgonia.F64(t.worker.scores.score(t.loss, matrixOf(in[0]), t.worker.tile))
		return &t.value
	}}
	gradient := matrixOperation("loss gradient", func(in []gorgonia.Value) kernel.Matrix {
		delta := t.worker.outputDelta()
		t.worker.scores.weightSlopes(delta, t.worker.tile.shares)
		if factor := float64(*in[1].(*gorgonia.F64)); factor != 1 {
			kernel.Scale(delta.Data, delta.Data, factor)
		}
		return delta
	})
	op.derive = func(_ gorgonia.Nodes, cost, grad *gorgonia.Node) (gorgonia.Nodes, error) {
		delta, err := gradient.apply(cost, grad)
		return gorgonia.Nodes{delta}, err
	}
	return op.apply(outputs)
}
