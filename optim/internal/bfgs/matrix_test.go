package bfgs

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestEstimateMeetsTheSecantEquationOnMovedVariables(t *testing.T) {
	e := NewEstimate(4, 4)
	e.Update([]float64{1, 0, 0, 0}, []float64{2, 1, 1, 1})
	step, change := []float64{1, 0, 0, -1}, []float64{2, 7, 7, -3}
	e.Update(step, change)
	got := make([]float64, 4)
	for i := range got {
		got[i] = e.Row(i).Dot(step)
	}
	if want := []float64{2, 0, 0, -3}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("the product is %v, want %v", got, want)
	}
}

func TestBFGSStaysBoundedUnderNegativeCurvature(t *testing.T) {
	rng, b := rand.New(rand.NewPCG(1, 1)), New(2, 1)
	for range 200 {
		// The Hessian is [[-0.1, 1], [1, 1]], and the steps keep near the first axis.
		step := []float64{1, 1e-3 * rng.NormFloat64()}
		b.Update(step, []float64{-0.1*step[0] + step[1], step[0] + step[1]})
		if h := b.Entries(); !(h[0] > 0) || floats.Norm(h, math.Inf(1)) > 10 {
			t.Fatalf("the estimate is %v", h)
		}
	}
}
