package optim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func ExampleMinimize() {
	// ½‖x − (3, 0.5)‖² + ‖x‖₁
	problem := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			grad[0], grad[1] = x[0]-3, x[1]-0.5
			return (grad[0]*grad[0] + grad[1]*grad[1]) / 2, nil
		},
		Penalty: piecewise.L1(2),
	}
	result, err := optim.Minimize(context.Background(), problem, []float64{1, 1}, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at (%.4f, %v)\n", result.Status, result.X[0], result.X[1])
	// Output: converged at (2.0000, 0)
}
