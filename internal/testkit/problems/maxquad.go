package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func init() { register("maxquad", family{size: 10, build: maxquad}) }

// maxquad is Lemaréchal's maximum of five convex quadratics xᵀAₖx − bₖᵀx. Four
// of them are active at the minimum.
func maxquad(n int) Instance {
	const pieces = 5
	var matrices [pieces][][]float64
	var linear [pieces][]float64
	for piece := range pieces {
		k := float64(piece + 1)
		matrices[piece] = maxquadMatrix(n, k)
		linear[piece] = tabulate(n, func(i int) float64 { return math.Exp(float64(i)/k) * math.Sin(float64(i)*k) })
	}
	eval := func(z, x []float64) {
		clear(z)
		for k, matrix := range matrices {
			for i, row := range matrix {
				z[k] += x[i] * (floats.Dot(row, x) - linear[k][i])
			}
		}
	}
	jacobian := func(values, x []float64) {
		for k, matrix := range matrices {
			for i, row := range matrix {
				values[k*n+i] = 2*floats.Dot(row, x) - linear[k][i]
			}
		}
	}
	p := optim.Problem{F: smoothMap(pieces, nil, eval, jacobian), H: piecewise.Max(pieces)}
	return Instance{Problem: p, Start: filled(n, 1), Minimum: -0.84140833459641814}
}

// maxquadMatrix returns the rows of Aₖ, which is symmetric and diagonally dominant.
func maxquadMatrix(n int, k float64) [][]float64 {
	rows := make([][]float64, n)
	for r := range rows {
		rows[r] = tabulate(n, func(column int) float64 {
			i, j := float64(min(r+1, column)), float64(max(r+1, column))
			return math.Exp(i/j) * math.Cos(i*j) * math.Sin(k)
		})
		rows[r][r] = 0
		rows[r][r] = float64(r+1)/10*math.Abs(math.Sin(k)) + floats.Norm(rows[r], 1)
	}
	return rows
}
