package nn_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// The loss √(1 + (ŷ − y)²) grows only linearly, so wild targets do it little harm.
// Nobody writes its derivative: Gorgonia finds it.
func ExampleNewExpressionLoss() {
	must := gorgonia.Must
	loss := nn.NewExpressionLoss("pseudo-huber", losses.Traits{}, func(outputs, targets gorgonia.Nodes) (*gorgonia.Node, error) {
		squares := must(gorgonia.Square(must(gorgonia.Sub(outputs[0], targets[0]))))
		return gorgonia.Sqrt(must(gorgonia.Add(squares, gorgonia.NewConstant(1.0))))
	})

	const rows = 500
	random := rand.New(rand.NewPCG(1, 2))
	x, y := mat.NewDense(rows, 4, nil), make([]float64, rows)
	x.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, x)
	for i := range y {
		if y[i] = 3*x.At(i, 0) - 2*x.At(i, 2); i%25 == 0 {
			y[i] = 1000
		}
	}

	options := &crease.Options{Loss: loss, Hidden: []int{0}, Lambda: new(0.03)}
	result, err := crease.FitMatrix(context.Background(), x, crease.Target{Values: y}, options)
	if err != nil {
		log.Fatal(err)
	}
	_, coefficients, _ := result.Model.Coefficients()
	fmt.Printf("%s at %.1f\n", result.Model.Training.Status, coefficients)
	// Output: converged at [3.0 0.0 -2.0 0.0]
}
