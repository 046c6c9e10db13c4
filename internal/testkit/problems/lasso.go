package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func init() {
	build := func(n int) Instance { return DrawLasso(n, 1).Instance() }
	register("lasso", family{size: 3200, least: 16, most: 16_000, build: build})
}

// A Lasso is Wylie's (4.6.6), ‖Ax − b‖² + λ‖x‖₁.
type Lasso struct {
	Columns [][]float64 // of A
	Target  []float64   // b
	Lambda  float64
}

// DrawLasso draws 6n/16 normal measurements of a vector with n/16 nonzero
// entries, with noise of deviation 0.01. λ is the size to be expected of the
// noise's largest contribution to the gradient.
func DrawLasso(n int, seed uint64) Lasso {
	const noise = 0.01
	random, rows := newRandom(seed), 6*n/16
	l := Lasso{
		Columns: slices.Collect(slices.Chunk(gaussian(random, rows*n), rows)),
		Target:  gaussian(random, rows),
		Lambda:  2 * noise * math.Sqrt(2*float64(rows)*math.Log(float64(n))),
	}
	floats.Scale(noise, l.Target)
	for _, j := range random.Perm(n)[:n/16] {
		floats.AddScaled(l.Target, random.NormFloat64(), l.Columns[j])
	}
	return l
}

// Instance returns the problem, starting from zero. The gradient and the
// Hessian product share their code, so they cost every method the same.
func (l Lasso) Instance() Instance {
	n := len(l.Columns)
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			residual := floats.ScaleTo(make([]float64, len(l.Target)), -1, l.Target)
			l.thereAndBack(grad, residual, x)
			return floats.Dot(residual, residual), nil
		},
		PhiHessian: func(dst, _, v []float64) error {
			l.thereAndBack(dst, make([]float64, len(l.Target)), v)
			return nil
		},
		Penalty: piecewise.Scale(l.Lambda, piecewise.L1(n)),
	}
	return Instance{Name: "lasso", Problem: p, Start: make([]float64, n), Minimum: math.NaN()}
}

// thereAndBack adds Av to image, skipping the zeros of v, and overwrites dst
// with 2Aᵀ·image.
func (l Lasso) thereAndBack(dst, image, v []float64) {
	for j, column := range l.Columns {
		if v[j] != 0 {
			floats.AddScaled(image, v[j], column)
		}
	}
	for j, column := range l.Columns {
		dst[j] = 2 * floats.Dot(column, image)
	}
}
