package nn_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// A convolutional network as a Gorgonia graph of your own. It learns whether two bright
// pixels lie side by side or one above the other.
func ExampleFusedConv() {
	const batch, side, filters = 64, 6, 4
	g, must, random := gorgonia.NewGraph(), gorgonia.Must, rand.New(rand.NewPCG(1, 2))
	input := func(name string, shape ...int) (*gorgonia.Node, []float32) {
		entries := make([]float32, tensor.Shape(shape).TotalSize())
		for i := range entries {
			entries[i] = float32(0.3 * random.NormFloat64())
		}
		return gorgonia.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(entries)), gorgonia.WithName(name)), entries
	}
	x, pixels := input("x", batch, 1, side, side)
	y, classes := input("y", batch)
	w0, _ := input("w0", filters, 1, 3, 3)
	b0, _ := input("b0", filters)
	w1, _ := input("w1", filters*side/2*side/2, 2)
	b1, _ := input("b1", 2)
	learnables := gorgonia.Nodes{w0, b0, w1, b1}

	pooled := must(nn.FusedMaxPool(must(nn.FusedConv(x, w0, b0, nn.ReLU)), 2))
	cost := must(nn.CrossEntropy(must(nn.FusedDense(pooled, w1, b1, nn.Identity)), y))
	if _, err := gorgonia.Grad(cost, learnables...); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(learnables...))
	defer machine.Close()
	solver := &nn.Solver{Regularizer: regularizers.L1{}, Lambda: 0.001, Rate: 0.02}

	for range 300 {
		clear(pixels)
		for row := range batch {
			first, class := (row*side+random.IntN(side-1))*side+random.IntN(side-1), random.IntN(2)
			pixels[first], pixels[first+[]int{1, side}[class]], classes[row] = 1, 1, float32(class)
		}
		machine.Reset()
		if err := machine.RunAll(); err != nil {
			log.Fatal(err)
		}
		if err := solver.Step(gorgonia.NodesToValueGrads(learnables)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println("the cross-entropy is under 0.05:", cost.Value().Data().(float32) < 0.05)
	// Output: the cross-entropy is under 0.05: true
}
