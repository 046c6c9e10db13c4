package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// These are equations (16), (17) and (18) of Ma's thesis. It draws their starts
// at random; here each has a fixed one in the basin of its least minimum.
func init() {
	register("ma-16", family{size: 3, build: func(int) Instance { return normPlusValley(1, 0.7731795996) }})
	register("ma-17", family{size: 3, build: func(int) Instance { return normPlusValley(-1, math.Sqrt(5)/4) }})
	register("ma-18", family{size: 2, build: func(int) Instance { return fiveWells() }})
}

// normPlusValley is ‖x‖₂ + |(x₂ − x₁²)² + sign·(1 − x₁)²| + |x₃|.
func normPlusValley(sign complex128, minimum float64) Instance {
	var f formula = func(z, x []complex128) {
		z[0], z[1] = square(x[1]-x[0]*x[0])+sign*square(1-x[0]), x[2]
	}
	norm := func(grad, x []float64) (float64, error) {
		length := floats.Norm(x, 2)
		clear(grad)
		if length > 0 {
			floats.ScaleTo(grad, 1/length, x)
		}
		return length, nil
	}
	p := optim.Problem{Phi: norm, F: f.asMap(2), H: piecewise.L1(2)}
	return Instance{Problem: p, Start: []float64{1, -1, 1}, Minimum: minimum}
}

// fiveWells is −exp(−‖x‖²) + Σ|1 − zᵢ²| at z = ((x₂ − x₁²)², (1 − x₁)²). Its
// local minima are (0, ±1), the least, and (0, 0), (2, 3) and (2, 5).
func fiveWells() Instance {
	var f formula = func(z, x []complex128) { z[0], z[1] = square(x[1]-x[0]*x[0]), square(1-x[0]) }
	well := func(grad, x []float64) (float64, error) {
		depth := math.Exp(-floats.Dot(x, x))
		floats.ScaleTo(grad, 2*depth, x)
		return -depth, nil
	}
	p := optim.Problem{Phi: well, F: f.asMap(2), H: piecewise.DoubleWell(2)}
	return Instance{Problem: p, Start: []float64{-0.5, 2}, Minimum: -1 / math.E}
}

func square(v complex128) complex128 { return v * v }
