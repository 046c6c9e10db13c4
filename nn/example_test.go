package nn_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// sample returns six random inputs, and a target made of inputs 1 and 4.
func sample(rows int, target func(a, b float64) float64) nn.Data {
	random := rand.New(rand.NewPCG(1, 2))
	data := nn.Data{Inputs: make([][]float64, 6)}
	for row := range rows {
		for i := range data.Inputs {
			data.Inputs[i] = append(data.Inputs[i], 2*random.Float64()-1)
		}
		data.Targets = append(data.Targets, target(data.Inputs[1][row], data.Inputs[4][row]))
	}
	return data
}

// Train a network with L1, and see which inputs it still needs.
func Example() {
	data := sample(300, func(a, b float64) float64 { return 2 * math.Tanh(2*a-b) })
	network, err := nn.New([]int{6, 5, 1}, nn.Tanh, 1)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := network.Problem(data, nn.Squared{}, 0)
	if err != nil {
		log.Fatal(err)
	}
	if problem.Penalty, err = (regularizers.L1{}).Penalty(regularizers.Layout{Widths: network.Widths}, 0.02); err != nil {
		log.Fatal(err)
	}
	result, err := optim.Minimize(context.Background(), problem, network.Params, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	copy(network.Params, result.X)
	pruned, inputs := network.Prune()
	fmt.Println(result.Status, "with widths", pruned.Widths, "on inputs", inputs)
	// Output: converged with widths [2 1 1] on inputs [1 4]
}

// Train a hand-built Gorgonia graph, here a Poisson regression, with L1.
func ExampleFromGraph() {
	const rows = 300
	data := sample(rows, func(a, b float64) float64 { return math.Exp(a - b/2) })

	g, must := gorgonia.NewGraph(), gorgonia.Must
	inputs := tensor.New(tensor.WithShape(6, rows), tensor.WithBacking(slices.Concat(data.Inputs...)))
	targets := tensor.New(tensor.WithShape(1, rows), tensor.WithBacking(data.Targets))
	x := gorgonia.NodeFromAny(g, inputs, gorgonia.WithName("x"))
	y := gorgonia.NodeFromAny(g, targets, gorgonia.WithName("y"))
	w := gorgonia.NewMatrix(g, tensor.Float64, gorgonia.WithName("w"), gorgonia.WithShape(1, 6), gorgonia.WithInit(gorgonia.Ones()))
	logRates := must(gorgonia.Mul(w, x))
	losses := must(gorgonia.Sub(must(gorgonia.Exp(logRates)), must(gorgonia.HadamardProd(y, logRates))))

	graph, err := nn.FromGraph(must(gorgonia.Mean(losses)), w)
	if err != nil {
		log.Fatal(err)
	}
	problem := optim.Problem{Phi: graph.Phi}
	for _, i := range graph.Indices(w) {
		absolute := piecewise.Radial{Profile: piecewise.Norm{}}
		problem.Penalty = append(problem.Penalty, piecewise.Block{Selection: absolute, Index: []int{i}, Weight: 0.02})
	}
	result, err := optim.Minimize(context.Background(), problem, graph.Params(), nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := graph.SetParams(result.X); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.2g\n", result.Status, w.Value().Data())
	// Output: converged at [0 0.96 0 0 -0.46 0]
}
