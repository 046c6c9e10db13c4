// Package friedman generates the first regression problem of Friedman,
// "Multivariate Adaptive Regression Splines" (1991), for tests and benchmarks.
package friedman

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/crease/crease/datasets"
)

// Relevant is the number of inputs that matter: x1 to x5.
const Relevant = 5

// Table returns columns x1, x2, …, uniform on [0, 1), and
//
//	y = 10 sin(π x1 x2) + 20 (x3 − ½)² + 10 x4 + 5 x5 + noise·N(0, 1).
//
// With the same seed, a longer table starts with the rows of a shorter one.
func Table(rows, inputs int, noise float64, seed uint64) (*datasets.Table, error) {
	if rows < 0 || inputs < Relevant {
		return nil, fmt.Errorf("cannot make %d rows of %d inputs: the problem needs at least %d inputs", rows, inputs, Relevant)
	}
	draw := func(stream int, next func(*rand.Rand) float64) []float64 {
		random := rand.New(rand.NewPCG(seed, rand.NewPCG(seed, uint64(stream)).Uint64()))
		values := make([]float64, rows)
		for i := range values {
			values[i] = next(random)
		}
		return values
	}
	var x [Relevant][]float64
	var columns []*datasets.Column
	for j := range inputs {
		values := draw(j+1, (*rand.Rand).Float64)
		if j < Relevant {
			x[j] = values
		}
		columns = append(columns, datasets.NumberColumn("x"+strconv.Itoa(j+1), values))
	}
	y := draw(0, (*rand.Rand).NormFloat64)
	for i, e := range y {
		y[i] = 10*math.Sin(math.Pi*x[0][i]*x[1][i]) + 20*(x[2][i]-0.5)*(x[2][i]-0.5) + 10*x[3][i] + 5*x[4][i] + noise*e
	}
	return datasets.NewTable(append(columns, datasets.NumberColumn("y", y))...)
}
