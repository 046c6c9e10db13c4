package optim_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// This fits a line to points of which one is wrong. The loss of each residual
// is a selection of our own: its square, but never more than 4.
func Example_customOuterFunction() {
	times, heights := []float64{0, 1, 2, 3, 4}, []float64{1, 3, 40, 7, 9}
	residuals := &optim.Map{
		Outputs: len(times),
		Eval: func(_ context.Context, z, x []float64) error {
			for i, t := range times {
				z[i] = x[0] + x[1]*t - heights[i]
			}
			return nil
		},
		Jacobian: func(values, _ []float64) error {
			for i, t := range times {
				values[2*i], values[2*i+1] = 1, t
			}
			return nil
		},
	}
	capped := piecewise.MinOf(
		func(grad, z []float64) float64 { grad[0] = 2 * z[0]; return z[0] * z[0] },
		func(grad, z []float64) float64 { return 4 },
	)
	problem := optim.Problem{F: residuals, H: piecewise.Each(capped, len(times))}

	result, err := optim.Minimize(context.Background(), problem, []float64{0, 2.2}, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: height = %.3f + %.3f·time\n", result.Status, result.X[0], result.X[1])
	// Output: converged: height = 1.000 + 2.000·time
}

func ExampleCheckDerivatives() {
	problem := optim.Problem{Phi: func(grad, x []float64) (float64, error) {
		grad[0] = math.Cos(x[1])
		grad[1] = x[0] * math.Sin(x[1]) // the sign is wrong
		return x[0] * math.Cos(x[1]), nil
	}}
	fmt.Println(optim.CheckDerivatives(context.Background(), problem, []float64{2, 1}))
	// Output: entry 1 of Phi's gradient is 1.682942, but finite differences give -1.682942
}
