package nn_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// An ordinary Gorgonia loop, with float32, minibatches and dropout. Only the line
// that makes the solver is crease's. Of 20 inputs, the target depends on two.
func ExampleSolver() {
	const batch, inputs, hidden = 64, 20, 8
	g, must, random := gorgonia.NewGraph(), gorgonia.Must, rand.New(rand.NewPCG(1, 2))
	normal := func(rows, columns int, scale float64) *tensor.Dense {
		entries := make([]float32, rows*columns)
		for i := range entries {
			entries[i] = float32(scale * random.NormFloat64())
		}
		return tensor.New(tensor.WithShape(rows, columns), tensor.WithBacking(entries))
	}
	matrix := func(name string, rows, columns int) *gorgonia.Node {
		return gorgonia.NodeFromAny(g, normal(rows, columns, 0.3), gorgonia.WithName(name))
	}
	x, y := matrix("x", batch, inputs), matrix("y", batch, 1)
	w0, b0, w1 := matrix("w0", inputs, hidden), matrix("b0", 1, hidden), matrix("w1", hidden, 1)
	units := must(gorgonia.Tanh(must(gorgonia.BroadcastAdd(must(gorgonia.Mul(x, w0)), b0, nil, []byte{0}))))
	outputs := must(gorgonia.Mul(must(gorgonia.Dropout(units, 0.5)), w1))
	cost := must(gorgonia.Mean(must(gorgonia.Square(must(gorgonia.Sub(outputs, y))))))
	if _, err := gorgonia.Grad(cost, w0, b0, w1); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(w0, b0, w1))
	defer machine.Close()

	// It was gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.01)).
	solver := &nn.Solver{Regularizer: regularizers.L1{}, Lambda: 0.005, Rate: 0.01}

	for range 1000 {
		xs, ys := normal(batch, inputs, 1), normal(batch, 1, 0.1)
		for row := range batch {
			in := xs.Float32s()[row*inputs:]
			ys.Float32s()[row] += float32(math.Tanh(float64(in[3] - in[7])))
		}
		gorgonia.Let(x, xs)
		gorgonia.Let(y, ys)
		if err := machine.RunAll(); err != nil {
			log.Fatal(err)
		}
		if err := solver.Step(gorgonia.NodesToValueGrads(gorgonia.Nodes{w0, b0, w1})); err != nil {
			log.Fatal(err)
		}
		machine.Reset()
	}

	var strong []int
	var uselessZeros int
	for input := range inputs {
		var size float64
		for _, w := range w0.Value().Data().([]float32)[input*hidden:][:hidden] {
			if size += math.Abs(float64(w)); w == 0 && input != 3 && input != 7 {
				uselessZeros++
			}
		}
		if size > 1 {
			strong = append(strong, input)
		}
	}
	// Gorgonia seeds its dropout from the clock, so the count itself varies.
	fmt.Println("inputs that matter:", strong)
	fmt.Println("over 90% of the others' weights are exactly 0:", uselessZeros > 9*(inputs-2)*hidden/10)
	// Output:
	// inputs that matter: [3 7]
	// over 90% of the others' weights are exactly 0: true
}
