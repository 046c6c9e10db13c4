package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/regularizers"
)

func init() { sections["zeros"] = measureZeros }

// measureZeros times what fewer weights save, and what a dearer penalty costs, against
// crease's own time with all the weights or with L1.
func measureZeros(ctx context.Context, b *bench) error {
	dense, conv := imageNetwork{nil, []int{300, 100}}, imageNetwork{[]int{16, 32}, []int{100}}
	b.header("network", "job", "all weights", "a tenth", "a hundredth")
	for _, network := range []imageNetwork{dense, conv} {
		var gradients, predictions []contender
		for _, share := range []float64{1, 0.1, 0.01} {
			gradient, prediction, err := thinnedJobs(network, share)
			if err != nil {
				return err
			}
			gradients, predictions = append(gradients, gradient), append(predictions, prediction)
		}
		seconds, err := b.medians(ctx, slices.Concat(gradients, predictions)...)
		if err != nil {
			return err
		}
		for k, job := range []string{"gradient", "prediction"} {
			own := seconds[3*k:]
			b.row(network.String(), job, formatSeconds(own[0]), formatRatio(own[0], own[1]), formatRatio(own[0], own[2]))
		}
	}
	fmt.Fprintln(b.out)
	return measurePenalties(ctx, b, dense)
}

// thinnedJobs returns a batch's gradient and prediction, with a random share of the weights.
func thinnedJobs(network imageNetwork, share float64) (gradient, prediction contender, err error) {
	stack, err := network.stack()
	if err != nil {
		return nil, nil, err
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, layer := range stack.Layers() {
		for k := range layer.Weights {
			// A trained network keeps its first filters, which are few and feed all else.
			if random.Float64() >= share && len(layer.Weights) > 500 {
				layer.Weights[k] = 0
			}
		}
		for k := range layer.Biases {
			layer.Biases[k] = 0.1
		}
	}
	data, loss := networkShape{batchRows, []int{side * side, classes}}.randomTask()
	problem, err := stack.Float32Problem(data, loss, 1)
	if err != nil {
		return nil, nil, err
	}
	variables, batch := vec.Nonzeros(stack.Params), vec.UpTo(batchRows)
	phi, err := problem.Batches.Only(variables)
	if err != nil {
		return nil, nil, err
	}
	model, err := crease.NewModel(stack, loss, nil)
	x, grad, images := vec.Pick(stack.Params, variables), make([]float64, len(variables)), mat.NewDense(side*side, batchRows, slices.Concat(data.Inputs...))
	rows := mat.DenseCopyOf(images.T())
	return repeated(processorTime, func() error {
			_, err := phi(grad, x, batch)
			return err
		}), repeated(processorTime, func() error {
			_, err := model.PredictMatrix(rows)
			return err
		}), err
}

// measurePenalties times a step of a user's own graph with nn.Solver.
func measurePenalties(ctx context.Context, b *bench, network imageNetwork) error {
	stack, err := network.stack()
	if err != nil {
		return err
	}
	data, _ := networkShape{batchRows, []int{side * side, classes}}.randomTask()
	var steps []contender
	for _, c := range []struct {
		regularizers.Regularizer
		growth float64 // of λ, at each step
	}{{regularizers.L1{}, 1}, {regularizers.Lq{}, 1}, {regularizers.L1{}, 1.0001}} {
		loop, err := newOwnLoop(stack, data, vec.UpTo(batchRows))
		if err != nil {
			return err
		}
		// At so small a λ, no weight dies and spares its penalty the work.
		loop.solver.Regularizer, loop.solver.Lambda = c.Regularizer, 1e-12
		steps = append(steps, repeated(processorTime, func() error {
			loop.solver.Lambda *= c.growth
			return loop.step()
		}))
	}
	seconds, err := b.medians(ctx, steps...)
	if err != nil {
		return err
	}
	b.header("step with L1", "time with Lq, over that", "with a new λ at each step")
	b.row(formatSeconds(seconds[0]), formatRatio(seconds[1], seconds[0]), formatRatio(seconds[2], seconds[0]))
	return nil
}
