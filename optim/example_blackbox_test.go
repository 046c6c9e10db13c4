package optim_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/crease/crease/optim"
)

// A black box is a Phi that need not be smooth. This one is
// |x₀ − x₁| + (x₀ − 1)² + (x₁ − 1.5)², whose minimiser lies on its kink.
func ExampleBundleNewton() {
	box := optim.Problem{
		Phi: func(subgradient, x []float64) (float64, error) {
			side := math.Copysign(1, x[0]-x[1])
			a, b := x[0]-1, x[1]-1.5
			subgradient[0], subgradient[1] = side+2*a, -side+2*b
			return math.Abs(x[0]-x[1]) + a*a + b*b, nil
		},
		// Optional: the Hessian of the piece that is active at x, times v.
		PhiHessian: func(dst, x, v []float64) error {
			dst[0], dst[1] = 2*v[0], 2*v[1]
			return nil
		},
	}
	result, err := optim.Minimize(context.Background(), box, []float64{5, -3}, nil, new(optim.BundleNewton))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.6f, f = %.12f\n", result.Status, result.X, result.Objective)
	fmt.Println("bundle of", result.Bundle.Size, "with Θ and diameter within 1e-6:", max(result.Bundle.Theta, result.Bundle.Diameter) <= 1e-6)
	// Output:
	// converged at [1.250000 1.250000], f = 0.125000000000
	// bundle of 2 with Θ and diameter within 1e-6: true
}
