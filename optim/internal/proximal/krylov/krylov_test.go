package krylov

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func diagonal(entries, gradient []float64, products *int) System {
	return System{
		Gradient:     gradient,
		Product:      func(dst, v []float64) error { *products++; floats.MulTo(dst, entries, v); return nil },
		Precondition: func(dst, v []float64) { copy(dst, v) },
	}
}

func TestIllConditionedSystemTakesAboutNProducts(t *testing.T) {
	const n = 30
	entries, gradient, products := floats.LogSpan(make([]float64, n), 1, 1e8), floats.Span(make([]float64, n), 1, 2), 0
	step, err := diagonal(entries, gradient, &products).Solve(1e-8, 100)
	for i, v := range step {
		if err != nil || products > n+3 || math.Abs(v*entries[i]+gradient[i]) > 1e-6 {
			t.Fatalf("after %d products, component %d is %g, want %g; error %v", products, i, v, -gradient[i]/entries[i], err)
		}
	}
}

func TestNegativeOrNoCurvatureLeadsDownhillToTheSphere(t *testing.T) {
	for _, entries := range [][]float64{{4, 1, -1}, {4, 1, 0}, {0, 0, 0}} {
		gradient := []float64{1, -1, 0.5}
		step, err := diagonal(entries, gradient, new(int)).Solve(1e-8, 7)
		if err != nil || math.Abs(floats.Norm(step, 2)-7) > 1e-12 || floats.Dot(step, gradient) >= 0 {
			t.Errorf("with curvatures %v the step is %v, error %v", entries, step, err)
		}
	}
}
