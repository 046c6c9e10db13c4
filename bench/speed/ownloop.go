package main

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// An ownLoop is what a user of Gorgonia would write: a graph of the fused operations,
// the tape machine and nn.Solver.
type ownLoop struct {
	images, labels []float32 // of all the rows
	batch          []int
	x, y, loss     *gorgonia.Node
	learnables     gorgonia.Nodes
	machine        gorgonia.VM
	solver         nn.Solver
}

// newOwnLoop builds a graph with the layers of a stack, and weights of its own.
func newOwnLoop(stack *nn.Stack, data nn.Data, batch []int) (_ *ownLoop, err error) {
	l := &ownLoop{batch: batch, solver: nn.Solver{Regularizer: regularizers.L1{}, Lambda: 1e-5}}
	for row, label := range data.Targets {
		l.labels = append(l.labels, float32(label))
		for _, column := range data.Inputs {
			l.images = append(l.images, float32(column[row]))
		}
	}
	g := gorgonia.NewGraph()
	input := func(init gorgonia.InitWFn, shape ...int) *gorgonia.Node {
		name := fmt.Sprint("input ", len(g.AllNodes()))
		return gorgonia.NewTensor(g, tensor.Float32, len(shape), gorgonia.WithShape(shape...), gorgonia.WithName(name), gorgonia.WithInit(init))
	}
	learnable := func(init gorgonia.InitWFn, shape ...int) *gorgonia.Node {
		l.learnables = append(l.learnables, input(init, shape...))
		return l.learnables[len(l.learnables)-1]
	}
	zeros, random := gorgonia.Zeroes(), gorgonia.Uniform(-0.05, 0.05)
	l.x, l.y = input(zeros, len(batch), 1, side, side), input(zeros, len(batch))
	units := l.x
	for _, layer := range stack.Layers() {
		switch size := layer.Output.Channels; layer.Kind {
		case "conv":
			units, err = nn.FusedConv(units, learnable(random, size, layer.Input.Channels, 3, 3), learnable(zeros, size), layer.Activation)
		case "max_pool":
			units, err = nn.FusedMaxPool(units, layer.Window)
		default:
			units, err = nn.FusedDense(units, learnable(random, layer.Input.Size(), size), learnable(zeros, size), layer.Activation)
		}
		if err != nil {
			return nil, err
		}
	}
	if l.loss, err = nn.CrossEntropy(units, l.y); err != nil {
		return nil, err
	}
	if _, err := gorgonia.Grad(l.loss, l.learnables...); err != nil {
		return nil, err
	}
	l.machine = gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(l.learnables...))
	return l, nil
}

// step gathers the batch, runs the graph and updates the weights.
func (l *ownLoop) step() error {
	x, y := l.x.Value().Data().([]float32), l.y.Value().Data().([]float32)
	for k, image := range slices.Collect(slices.Chunk(x, side*side)) {
		copy(image, l.images[l.batch[k]*side*side:])
		y[k] = l.labels[l.batch[k]]
	}
	l.machine.Reset()
	if err := l.machine.RunAll(); err != nil {
		return err
	}
	return l.solver.Step(gorgonia.NodesToValueGrads(l.learnables))
}

// cost returns the loss before the latest step.
func (l *ownLoop) cost() float64 { return float64(l.loss.Value().Data().(float32)) }
