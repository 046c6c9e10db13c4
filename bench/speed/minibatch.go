package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/crease/crease/nn"
)

func init() { sections["minibatch"] = compareMinibatches }

//go:embed minibatch.py
var minibatchScript string

// The standard networks of sparse training take grey images of ten classes.
const side, classes, batchRows, imageRows = 28, 10, 256, 4096

// An imageNetwork has ReLU convolutions, each with pooling, and then dense layers.
type imageNetwork struct{ Conv, Hidden []int }

func (n imageNetwork) String() string {
	text := fmt.Sprintf("%d×%[1]d", side)
	for _, filters := range n.Conv {
		text += fmt.Sprint("→", filters, " filters")
	}
	for _, units := range append(slices.Clip(n.Hidden), classes) {
		text += fmt.Sprint("→", units)
	}
	return text
}

func (n imageNetwork) stack() (*nn.Stack, error) {
	var list []nn.Layer
	for _, filters := range n.Conv {
		list = append(list, nn.Conv(filters, 3, nn.ReLU), nn.MaxPool(2))
	}
	for _, units := range n.Hidden {
		list = append(list, nn.Dense(units, nn.ReLU))
	}
	return nn.NewStack(nn.Image(side, side, 1), 1, append(list, nn.Dense(classes, nn.Identity))...)
}

type minibatchRequest struct {
	imageNetwork
	File string
	// Update adds Adam's step to the gradient.
	Update, ChannelsLast bool
	Side, Classes, Rows  int
	Batch                []int
	Seconds              float64
}

// compareMinibatches times a float32 gradient of a Stack, and a whole step of a
// user's own graph, against PyTorch in the better of its two layouts of an image.
func compareMinibatches(ctx context.Context, b *bench) error {
	torch, err := b.startPython(ctx, minibatchScript, 1)
	if err != nil {
		return err
	}
	defer torch.close()
	b.header("network", "gradient of a Stack", "against PyTorch", "step of your own graph", "against PyTorch")
	for _, network := range []imageNetwork{{[]int{}, []int{300, 100}}, {[]int{16, 32}, []int{100}}} {
		if err := compareMinibatch(ctx, b, torch, network); err != nil {
			return fmt.Errorf("%v: %w", network, err)
		}
	}
	return nil
}

func compareMinibatch(ctx context.Context, b *bench, torch *peer, network imageNetwork) error {
	stack, err := network.stack()
	if err != nil {
		return err
	}
	data, loss := networkShape{imageRows, []int{side * side, classes}}.randomTask()
	batch := rand.New(rand.NewPCG(1, 1)).Perm(imageRows)[:batchRows]
	problem, err := stack.Float32Problem(data, loss, 1)
	if err != nil {
		return err
	}
	gradient := make([]float64, len(stack.Params))
	value, err := problem.Batches.Phi(gradient, stack.Params, batch)
	if err != nil {
		return err
	}
	own, err := newOwnLoop(stack, data, batch)
	if err != nil {
		return err
	}
	request := minibatchRequest{imageNetwork: network, Side: side, Classes: classes, Rows: imageRows, Batch: batch, Seconds: turnLength.Seconds()}
	if request.File, err = b.writeData(data, stack.Params); err != nil {
		return err
	}
	peer := func(update, channelsLast bool) contender {
		return func() (float64, error) {
			request.Update, request.ChannelsLast = update, channelsLast
			answer, err := ask[gradientAnswer](torch, request)
			if norm := floats.Norm(gradient, 2); err == nil && !(scalar.EqualWithinRel(answer.Loss, value, 1e-4) && scalar.EqualWithinRel(answer.Norm, norm, 1e-3)) {
				err = fmt.Errorf("the peer's loss and gradient norm are %g and %g, but ours are %g and %g", answer.Loss, answer.Norm, value, norm)
			}
			return answer.Seconds, err
		}
	}
	seconds, err := b.medians(ctx,
		repeated(processorTime, func() error {
			_, err := problem.Batches.Phi(gradient, stack.Params, batch)
			return err
		}),
		peer(false, false), peer(false, true), repeated(processorTime, own.step), peer(true, false), peer(true, true))
	if err != nil {
		return err
	}
	if !(own.cost() < value) || math.IsNaN(value) {
		return fmt.Errorf("the own graph's steps took its loss from %g to %g", value, own.cost())
	}
	b.row(network.String(), formatSeconds(seconds[0]), formatRace(min(seconds[1], seconds[2]), seconds[0]),
		formatSeconds(seconds[3]), formatRace(min(seconds[4], seconds[5]), seconds[3]))
	return nil
}
