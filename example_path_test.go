package crease_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// The target is 10 + 3·x₁ + x₂. These columns are uncorrelated and of variance 1, so
// the lasso takes exactly λ from each weight.
func ExampleLinearPath() {
	data := nn.Data{
		Inputs:  [][]float64{{1, 1, -1, -1}, {1, -1, 1, -1}},
		Targets: []float64{14, 12, 8, 6},
	}
	lambdas := []float64{4, 2, 0.5}
	fits, err := crease.LinearPath(context.Background(), data, losses.Squared{}, regularizers.L1{}, lambdas, nil)
	if err != nil {
		log.Fatal(err)
	}
	for k, fit := range fits {
		fmt.Printf("λ = %.1f: %.2f, %s\n", lambdas[k], fit.X, fit.Status)
	}
	// Output:
	// λ = 4.0: [0.00 0.00 10.00], converged
	// λ = 2.0: [1.00 0.00 10.00], converged
	// λ = 0.5: [2.50 0.50 10.00], converged
}
