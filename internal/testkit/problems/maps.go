package problems

import (
	"context"

	"github.com/crease/crease/optim"
)

// smoothMap makes a Map of functions that cannot fail. A nil pattern is dense.
func smoothMap(outputs int, pattern [][]int, eval, jacobian func(dst, x []float64)) *optim.Map {
	return &optim.Map{
		Outputs:  outputs,
		Pattern:  pattern,
		Eval:     func(_ context.Context, z, x []float64) error { eval(z, x); return nil },
		Jacobian: func(values, x []float64) error { jacobian(values, x); return nil },
	}
}

// A link is a smooth function of two neighbouring variables, with its partial
// derivatives.
type link func(a, b float64) (value, byA, byB float64)

// chain returns the map that applies every link to every pair of neighbours,
// pair after pair.
func chain(n int, links ...link) *optim.Map {
	pattern := make([][]int, (n-1)*len(links))
	for row := range pattern {
		i := row / len(links)
		pattern[row] = []int{i, i + 1}
	}
	eval := func(z, x []float64) {
		for row, pair := range pattern {
			z[row], _, _ = links[row%len(links)](x[pair[0]], x[pair[1]])
		}
	}
	jacobian := func(values, x []float64) {
		for row, pair := range pattern {
			_, values[2*row], values[2*row+1] = links[row%len(links)](x[pair[0]], x[pair[1]])
		}
	}
	return smoothMap(len(pattern), pattern, eval, jacobian)
}

// summedChain returns the map with one component for each link: its sum over
// all pairs of neighbours.
func summedChain(n int, links ...link) *optim.Map {
	eval := func(z, x []float64) {
		for k, l := range links {
			z[k] = l.sum(nil, x)
		}
	}
	jacobian := func(values, x []float64) {
		for k, l := range links {
			l.sum(values[k*n:(k+1)*n], x)
		}
	}
	return smoothMap(len(links), nil, eval, jacobian)
}

// sum adds the link over all pairs of neighbours and overwrites grad, unless
// it is nil, with the gradient.
func (l link) sum(grad, x []float64) float64 {
	clear(grad)
	var total float64
	for i := range len(x) - 1 {
		value, byA, byB := l(x[i], x[i+1])
		total += value
		if grad != nil {
			grad[i] += byA
			grad[i+1] += byB
		}
	}
	return total
}

// A formula is an analytic map. It takes complex numbers so that a tiny
// imaginary step gives its derivatives to rounding error, with no subtraction.
type formula func(z, x []complex128)

// asMap returns the formula as a Map with a dense Jacobian.
func (f formula) asMap(outputs int) *optim.Map {
	const step = 0x1p-200
	at := func(x []float64, column int, step float64) []complex128 {
		both := make([]complex128, outputs+len(x))
		z, point := both[:outputs], both[outputs:]
		for j, v := range x {
			point[j] = complex(v, 0)
		}
		point[column] += complex(0, step)
		f(z, point)
		return z
	}
	eval := func(z, x []float64) {
		for i, v := range at(x, 0, 0) {
			z[i] = real(v)
		}
	}
	jacobian := func(values, x []float64) {
		for j := range x {
			for i, v := range at(x, j, step) {
				values[i*len(x)+j] = imag(v) / step
			}
		}
	}
	return smoothMap(outputs, nil, eval, jacobian)
}

// tabulate returns entry(1), …, entry(n): the papers count from 1.
func tabulate[T float64 | complex128](n int, entry func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = entry(i + 1)
	}
	return values
}

// filled returns a point whose n entries are all the same.
func filled(n int, value float64) []float64 {
	return tabulate(n, func(int) float64 { return value })
}

// indices returns 0, …, n − 1.
func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
