package generators

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

func randomPoint(random *rand.Rand) []float64 {
	return []float64{3 * random.NormFloat64(), 3 * random.NormFloat64(), 3 * random.NormFloat64()}
}

func TestSearchesRiseAsFastAsANonconvexFunction(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		h := piecewise.CensoredL1(randomPoint(random), randomPoint(random))
		from, to := randomPoint(random), randomPoint(random)
		for _, found := range []Tangent{Steeper(h, from, to), Crossing(h, from, to)} {
			gradient := found.Gradient(h, 3)
			if rise, want := floats.Dot(gradient, to)-floats.Dot(gradient, from), h.Value(to)-h.Value(from); rise < want-1e-12 {
				t.Fatalf("from %v to %v the selection rises by %g and h by %g", from, to, rise, want)
			}
		}
	}
}

func TestHullOfTiesMatchesAllTheirCombinations(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		smooth, rows := randomPoint(random), [][]float64{randomPoint(random), randomPoint(random), randomPoint(random)}
		pullback := func(gradient []float64) []float64 {
			pulled := make([]float64, 3)
			for i, row := range rows {
				floats.AddScaled(pulled, gradient[i], row)
			}
			return pulled
		}
		var listed [][]float64
		for _, signs := range [][]float64{{1, 1, 1}, {1, -1, 1}, {-1, 1, 1}, {-1, -1, 1}} {
			listed = append(listed, floats.AddTo(make([]float64, 3), smooth, pullback(signs)))
		}
		want, _ := qp.LeastNorm(listed)

		var hull Hull
		h := piecewise.L1(3)
		hull.Reset(h, []float64{0, 0, 2}, slices.Clone(smooth), pullback)
		got, weights := hull.LeastNorm()
		if !floats.EqualApprox(got, want, 1e-10) || !floats.EqualApprox(floats.AddTo(make([]float64, 3), smooth, pullback(weights)), want, 1e-10) {
			t.Fatalf("got %v with weights %v, want %v", got, weights, want)
		}
		if hull.Add(TangentAt(h, []float64{-1, 1, 1}, nil)) || !hull.Add(TangentAt(h, []float64{1, 1, -1}, nil)) {
			t.Fatal("known and new selection functions are confused")
		}
	}
}
