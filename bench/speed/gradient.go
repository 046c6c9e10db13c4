package main

import (
	"context"
	_ "embed"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

func init() { sections["gradient"] = compareGradients }

//go:embed gradient.py
var gradientScript string

// compareGradients times one loss and gradient of sigmoid networks against PyTorch.
func compareGradients(ctx context.Context, b *bench) error {
	torch, err := b.startPython(ctx, gradientScript, 1)
	if err != nil {
		return err
	}
	defer torch.close()
	b.header("rows × network", "float32", "GFLOP/s", "against PyTorch", "float64", "GFLOP/s", "against PyTorch",
		"two threads against one", "core's peak in float64")
	for _, shape := range []networkShape{{442, []int{10, 10, 1}}, {20000, []int{64, 64, 1}}, {5000, []int{784, 128, 10}}} {
		if err := compareGradient(ctx, b, torch, shape); err != nil {
			return fmt.Errorf("%v: %w", shape, err)
		}
	}
	return nil
}

type networkShape struct {
	Rows   int
	Widths []int
}

func (s networkShape) String() string {
	text := fmt.Sprintf("%d×%d", s.Rows, s.Widths[0])
	for _, width := range s.Widths[1:] {
		text += fmt.Sprint("→", width)
	}
	return text
}

// operations counts those of the matrix products alone: three for each layer,
// but two for the first, whose inputs need no derivative.
func (s networkShape) operations() float64 {
	products := -s.Widths[0] * s.Widths[1]
	for l, outputs := range s.Widths[1:] {
		products += 3 * s.Widths[l] * outputs
	}
	return 2 * float64(s.Rows) * float64(products)
}

// randomTask returns normal inputs, with normal targets for one output and
// uniform classes for several.
func (s networkShape) randomTask() (nn.Data, nn.Loss) {
	random := rand.New(rand.NewPCG(1, 0))
	column := func(draw func() float64) []float64 {
		values := make([]float64, s.Rows)
		for i := range values {
			values[i] = draw()
		}
		return values
	}
	var data nn.Data
	for range s.Widths[0] {
		data.Inputs = append(data.Inputs, column(random.NormFloat64))
	}
	if classes := s.Widths[len(s.Widths)-1]; classes > 1 {
		data.Targets = column(func() float64 { return float64(random.IntN(classes)) })
		return data, nn.Softmax{}
	}
	data.Targets = column(random.NormFloat64)
	return data, nn.Squared{}
}

type gradientRequest struct {
	networkShape
	File, Type string
	Seconds    float64
}

type gradientAnswer struct{ Seconds, Loss, Norm float64 }

// A gradientTrial is one network with its data, in memory and in a file.
type gradientTrial struct {
	shape   networkShape
	network *nn.Network
	data    nn.Data
	loss    nn.Loss
	file    string

	// What crease last computed, for the peer to match.
	value    float64
	gradient []float64
}

// A problemMaker is a network's Problem or Float32Problem.
type problemMaker func(data nn.Data, loss nn.Loss, threads int) (optim.Problem, error)

func (t *gradientTrial) crease(newProblem problemMaker, threads int, now clock) contender {
	problem, err := newProblem(t.data, t.loss, threads)
	return repeated(now, func() error {
		if err == nil {
			t.value, err = problem.Phi(t.gradient, t.network.Params)
		}
		return err
	})
}

// torch fails unless the peer agrees with crease within a relative tolerance.
func (t *gradientTrial) torch(p *peer, floatType string, tolerance float64) contender {
	return func() (float64, error) {
		answer, err := ask[gradientAnswer](p, gradientRequest{t.shape, t.file, floatType, turnLength.Seconds()})
		norm := floats.Norm(t.gradient, 2)
		if err == nil && !(scalar.EqualWithinRel(answer.Loss, t.value, tolerance) && scalar.EqualWithinRel(answer.Norm, norm, tolerance)) {
			err = fmt.Errorf("in %s the peer's loss and gradient norm are %g and %g, but ours are %g and %g",
				floatType, answer.Loss, answer.Norm, t.value, norm)
		}
		return answer.Seconds, err
	}
}

func compareGradient(ctx context.Context, b *bench, torch *peer, shape networkShape) error {
	network, err := nn.New(shape.Widths, nn.Sigmoid, 1)
	if err != nil {
		return err
	}
	t := &gradientTrial{shape: shape, network: network, gradient: make([]float64, len(network.Params))}
	t.data, t.loss = shape.randomTask()
	if t.file, err = b.writeData(t.data, network.Params); err != nil {
		return err
	}
	var spun int
	spin := repeated(processorTime, func() error { spun = kernel.Spin(1 << 16); return nil })
	seconds, err := b.medians(ctx,
		t.crease(network.Float32Problem, 1, processorTime), t.torch(torch, "float32", 1e-3),
		t.crease(network.Problem, 1, processorTime), t.torch(torch, "float64", 1e-11),
		t.crease(network.Problem, 1, elapsedTime), t.crease(network.Problem, 2, elapsedTime), spin)
	if err != nil {
		return err
	}
	cells := []string{shape.String()}
	for pair := range slices.Chunk(seconds[:4], 2) {
		ours, theirs := pair[0], pair[1]
		cells = append(cells, formatSeconds(ours), fmt.Sprintf("%.0f", shape.operations()/ours/1e9), formatRace(theirs, ours))
	}
	b.row(append(cells, formatRatio(seconds[4], seconds[5]), fmt.Sprintf("%.0f", float64(spun)/seconds[6]/1e9))...)
	return nil
}
