package nn_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A graph that takes 64 rows at once is trained on 2,000, to a budget of three weights.
// Of 20 inputs, the target depends on two.
func ExampleGraph_Problem() {
	const rows, batch, inputs, hidden = 2000, 64, 20, 8
	g, must, random := gorgonia.NewGraph(), gorgonia.Must, rand.New(rand.NewPCG(1, 2))
	normal := func(rows, columns int, scale float64) *tensor.Dense {
		entries := make([]float64, rows*columns)
		for i := range entries {
			entries[i] = scale * random.NormFloat64()
		}
		return tensor.New(tensor.WithShape(rows, columns), tensor.WithBacking(entries))
	}
	matrix := func(name string, rows, columns int) *gorgonia.Node {
		return gorgonia.NodeFromAny(g, normal(rows, columns, 0.3), gorgonia.WithName(name))
	}
	x, y, w0, w1 := matrix("x", batch, inputs), matrix("y", batch, 1), matrix("w0", inputs, hidden), matrix("w1", hidden, 1)
	outputs := must(gorgonia.Mul(must(gorgonia.Tanh(must(gorgonia.Mul(x, w0)))), w1))
	cost := must(gorgonia.Mean(must(gorgonia.Square(must(gorgonia.Sub(outputs, y))))))

	xs, ys := normal(rows, inputs, 1), normal(rows, 1, 0.1)
	for row := range rows {
		in := xs.Float64s()[row*inputs:]
		ys.Float64s()[row] += math.Tanh(in[3] - in[7])
	}

	graph, err := nn.FromGraph(cost, w0, w1)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := graph.Problem(map[*gorgonia.Node]tensor.Tensor{x: xs, y: ys})
	if err != nil {
		log.Fatal(err)
	}
	lq, err := regularizers.New("lq", regularizers.Parameters{})
	if err != nil {
		log.Fatal(err)
	}
	if problem.Penalty, err = graph.Penalty(lq, 1e-7); err != nil {
		log.Fatal(err)
	}
	thinned, err := optim.Minimize(context.Background(), problem, graph.Params(), nil, &optim.ProxAdam{Epochs: 30, MaxWeights: 3})
	if err != nil {
		log.Fatal(err)
	}
	// Under Lq no weight leaves zero, so manifold sampling takes over on those that survive.
	result, err := optim.Minimize(context.Background(), problem, thinned.X, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with a mean squared error of %.2f\n", result.Status, result.Objective)
	for k, w := range result.X[:inputs*hidden] {
		if w != 0 {
			fmt.Println("input", k/hidden)
		}
	}
	// Output:
	// converged, with a mean squared error of 0.01
	// input 3
	// input 7
}
