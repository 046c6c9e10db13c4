package problems

import (
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func init() {
	register("broyden-tridiagonal", family{size: 10, least: 1, most: maxSparseSize, build: broydenTridiagonal})
}

// broydenTridiagonal is the one-norm of Broyden's (1965) system of equations.
func broydenTridiagonal(n int) Instance {
	pattern, all := make([][]int, n), indices(n)
	for i := range pattern {
		pattern[i] = all[max(i-1, 0):min(i+2, n)]
	}
	// The slope of row i in variable j, but for the square on the diagonal.
	coefficient := func(i, j int) float64 { return [...]float64{-1, 3, -2}[j-i+1] }
	eval := func(z, x []float64) {
		for i, row := range pattern {
			z[i] = 1 - 2*x[i]*x[i]
			for _, j := range row {
				z[i] += coefficient(i, j) * x[j]
			}
		}
	}
	jacobian := func(values, x []float64) {
		for i, row := range pattern {
			for k, j := range row {
				if values[k] = coefficient(i, j); j == i {
					values[k] -= 4 * x[i]
				}
			}
			values = values[len(row):]
		}
	}
	return Instance{Problem: optim.Problem{F: smoothMap(n, pattern, eval, jacobian), H: piecewise.L1(n)}, Start: filled(n, -1)}
}
