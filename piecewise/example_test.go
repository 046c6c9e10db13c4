package piecewise_test

import (
	"fmt"

	"github.com/crease/crease/piecewise"
)

func Example() {
	// h(z) = ‖z‖∞ + ‖z‖₁/10
	h := piecewise.Sum(piecewise.LInf(3), piecewise.Scale(0.1, piecewise.L1(3)))

	subgradient := make([]float64, 3)
	value := h.AddSubgradient(subgradient, []float64{1, -4, 0})
	fmt.Println(value, subgradient)
	// Output: 4.5 [0.1 -1.1 0]
}

// The capped loss min(z², 1) ignores how far off an outlier is.
func ExampleMinOf() {
	capped := piecewise.MinOf(
		func(grad, z []float64) float64 { grad[0] = 2 * z[0]; return z[0] * z[0] },
		func(grad, z []float64) float64 { return 1 },
	)
	h := piecewise.Each(capped, 3)
	fmt.Println(h.Value([]float64{0.5, -0.5, 100}))
	// Output: 1.5
}

// Blocks may share components: this is |z₀ − z₁| + 2|z₁ − z₂|.
func ExampleBlock() {
	h := piecewise.Function{
		{Selection: piecewise.Distance{}, Index: []int{0, 1}, Weight: 1},
		{Selection: piecewise.Distance{}, Index: []int{1, 2}, Weight: 2},
	}
	fmt.Println(h.Value([]float64{1, 4, 2}))
	// Output: 7
}
