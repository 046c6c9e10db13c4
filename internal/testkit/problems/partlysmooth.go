package problems

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func init() {
	register("nonsmooth-rosenbrock", family{size: 2, build: nonsmoothRosenbrock})
	register("mixed-norm", family{size: 8, least: 2, build: mixedNorm})
}

// nonsmoothRosenbrock is Wylie's (3.8.1), (1 − x₁)²/8 + |x₂ − x₁²|. As in the
// dissertation, φ comes without its Hessian.
func nonsmoothRosenbrock(int) Instance {
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			grad[0], grad[1] = (x[0]-1)/4, 0
			return (1 - x[0]) * (1 - x[0]) / 8, nil
		},
		F: chain(2, func(a, b float64) (value, byA, byB float64) { return b - a*a, -2 * a, 1 }),
		H: piecewise.L1(1),
	}
	return Instance{Problem: p, Start: []float64{-1.2, 1}}
}

// mixedNorm is Wylie's (5.2.3), √(xᵀAx) + xᵀBx with A = diag(1, 0, 1, 0, …) and
// B = diag(1, 1/2², …, 1/n²). It is no maximum of finitely many pieces.
func mixedNorm(n int) Instance {
	curvatures := tabulate(n, func(i int) float64 { return 2 / float64(i) / float64(i) })
	var kinked []int
	for i := 0; i < n; i += 2 {
		kinked = append(kinked, i)
	}
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			return floats.Dot(floats.MulTo(grad, curvatures, x), x) / 2, nil
		},
		PhiHessian: func(dst, _, v []float64) error {
			floats.MulTo(dst, curvatures, v)
			return nil
		},
		Penalty: piecewise.Function{{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: kinked, Weight: 1}},
	}
	return Instance{Problem: p, Start: filled(n, 1)}
}
