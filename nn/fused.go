package nn

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/model/layers"
)

// FusedDense adds a dense layer to a Gorgonia graph of your own: the activation of
// x·w + b, as one node that runs on crease's kernels. The first axis of x counts the
// rows, and any further axes are flattened. w has a row for each input and a column for
// each unit. b has an entry for each unit, or is nil.
//
// Like the other fused operations, it takes nodes that are all float32 or all float64,
// and is for gorgonia.Grad and the tape machine, or [FromGraph]. It works on one thread,
// and the next run of the graph overwrites its value.
func FusedDense(x, w, b *gorgonia.Node, activation Activation) (_ *gorgonia.Node, err error) {
	defer explainFailure(&err, "FusedDense")
	if err := checkNodes(b, x, w); err != nil {
		return nil, err
	}
	if x.Dims() < 2 || w.Dims() != 2 || x.Shape()[1:].TotalSize() != w.Shape()[0] {
		return nil, fmt.Errorf("x has the shape %v and w %v; they must be (rows, inputs) and (inputs, units)", x.Shape(), w.Shape())
	}
	return addFused(Vector(w.Shape()[0]), Dense(w.Shape()[1], activation), x, w, b)
}

// FusedConv adds [Conv] to a graph, as [FusedDense] does a dense layer. Its axes are those
// of gorgonia.Conv2d: x is (rows, channels, height, width), and w is (filters, channels,
// window, window). b has an entry for each filter, or is nil.
func FusedConv(x, w, b *gorgonia.Node, activation Activation) (_ *gorgonia.Node, err error) {
	defer explainFailure(&err, "FusedConv")
	if err := checkNodes(b, x, w); err != nil {
		return nil, err
	}
	if x.Dims() != 4 || w.Dims() != 4 || x.Shape()[1] != w.Shape()[1] || w.Shape()[2] != w.Shape()[3] {
		return nil, fmt.Errorf("x has the shape %v and w %v; they must be (rows, channels, height, width) and (filters, channels, window, window)", x.Shape(), w.Shape())
	}
	return addFused(imageOf(x), Conv(w.Shape()[0], w.Shape()[2], activation), x, w, b)
}

// FusedMaxPool adds [MaxPool] to a graph, as [FusedDense] does a dense layer. x is (rows,
// channels, height, width).
func FusedMaxPool(x *gorgonia.Node, window int) (_ *gorgonia.Node, err error) {
	defer explainFailure(&err, "FusedMaxPool")
	if err := checkNodes(nil, x); err != nil {
		return nil, err
	}
	if x.Dims() != 4 {
		return nil, fmt.Errorf("x has the shape %v; it must be (rows, channels, height, width)", x.Shape())
	}
	return addFused(imageOf(x), MaxPool(window), x, nil, nil)
}

func imageOf(x *gorgonia.Node) Shape { return Image(x.Shape()[2], x.Shape()[3], x.Shape()[1]) }

// explainFailure, when deferred, names the function in an error or a panic.
func explainFailure(err *error, function string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil {
		*err = fmt.Errorf("nn.%s: %w", function, *err)
	}
}

// checkNodes wants tensors of one graph and one precision. The optional one may be nil.
func checkNodes(optional *gorgonia.Node, nodes ...*gorgonia.Node) error {
	if slices.Contains(nodes, nil) {
		return errors.New("a node is nil")
	}
	if optional != nil {
		nodes = append(nodes, optional)
	}
	for _, node := range nodes {
		switch {
		case node.Graph() != nodes[0].Graph():
			return fmt.Errorf("%q is not in the graph of %q", node.Name(), nodes[0].Name())
		case node.Dtype() != nodes[0].Dtype() || node.Dtype() != tensor.Float32 && node.Dtype() != tensor.Float64:
			return fmt.Errorf("%q is %v; the nodes must be all float32 or all float64", node.Name(), node.Dtype())
		case node.Dims() == 0 || len(node.Shape()) != node.Dims() || slices.Min(node.Shape()) < 1:
			return fmt.Errorf("%q has the shape %v; give it at least one axis, and none that is empty", node.Name(), node.Shape())
		}
	}
	return nil
}

// addFused adds a layer's node. The weights and the biases may be nil.
func addFused(input Shape, layer Layer, x, w, b *gorgonia.Node) (*gorgonia.Node, error) {
	n, err := layers.Fragment(input, layer)
	if err != nil {
		return nil, err
	}
	if units := n.Chain()[0].Out.Channels; b != nil && b.Shape().TotalSize() != units {
		return nil, fmt.Errorf("b has the shape %v, but needs %d entries", b.Shape(), units)
	}
	inputs := slices.DeleteFunc(gorgonia.Nodes{x, w, b}, func(node *gorgonia.Node) bool { return node == nil })
	if x.Dtype() == tensor.Float32 {
		return newFusedLayer[float32](n, inputs).add(), nil
	}
	return newFusedLayer[float64](n, inputs).add(), nil
}
