package sampling

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

func linearised(t *testing.T, s Structure, p Point) *Model {
	t.Helper()
	s.Variables, s.Outputs = len(p.X), len(p.Z)
	m := New(s)
	if !m.Linearise(p) {
		t.Fatal("a finite point was refused")
	}
	return m
}

func mustSolve(t *testing.T, m *Model, curvature []float64, limits Limits) Step {
	t.Helper()
	step, ok := m.Solve(curvature, limits)
	if !ok {
		t.Fatal("the model was not solved")
	}
	return step
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestStepIsTheSoftThreshold(t *testing.T) {
	m := linearised(t, Structure{Penalty: piecewise.L1(4)}, Point{X: []float64{0, 0, 0.3, 2}, Gradient: []float64{0.5, -3, 0, 5}})
	step := mustSolve(t, m, nil, Limits{Damping: 1})
	wantClose(t, "the end", step.X, []float64{0, 2, 0, -2}, 1e-15)
	if step.X[0] != 0 || step.X[2] != 0 {
		t.Errorf("the zeros of %v are not exact", step.X)
	}
	wantClose(t, "the decrease", []float64{step.Decrease}, []float64{24.3}, 1e-14)
}

func TestStepFindsUnsampledKinks(t *testing.T) {
	// max(z₀, z₁) with z = (1 + x, −x) has its kink at −1/2.
	at := Point{X: []float64{0}, Z: []float64{1, 0}, Jacobian: []float64{1, -1}}
	m := linearised(t, Structure{H: piecewise.Max(2)}, at)
	step := mustSolve(t, m, []float64{0.2}, Limits{})
	wantClose(t, "the end", step.X, []float64{-0.5}, 1e-15)
	wantClose(t, "d", step.Weights, []float64{0.55, 0.45}, 1e-15)
	wantClose(t, "the generator", m.Generator(make([]float64, 1)), []float64{1}, 0)
	wantClose(t, "g within reach of the kink", m.LeastNorm(make([]float64, 1), 0.6), []float64{0}, 1e-15)
	wantClose(t, "g out of its reach", m.LeastNorm(make([]float64, 1), 0.4), []float64{1}, 0)
}

func TestCurvatureOfPiecesMakesANewtonStep(t *testing.T) {
	quadratic := piecewise.MaxOf(func(grad, z []float64) float64 {
		grad[0], grad[1] = 2*z[0]+z[1], z[0]+4*z[1]
		return z[0]*z[0] + z[0]*z[1] + 2*z[1]*z[1]
	})
	// z = (x₀ + x₁ + 3, x₁ + 1), with a sparse Jacobian.
	s := Structure{H: piecewise.Whole(quadratic, 2), Pattern: [][]int{{0, 1}, {1}}}
	m := linearised(t, s, Point{X: []float64{0, 0}, Z: []float64{3, 1}, Jacobian: []float64{1, 1, 1}})
	wantClose(t, "the end", mustSolve(t, m, nil, Limits{}).X, []float64{-2, -1}, 1e-8)
}

func TestCorrectionFollowsACurvedKink(t *testing.T) {
	// −x₁ + 10·|x₀² + x₁² − 1|, from (1, 0) on the circle.
	circle := func(x []float64) []float64 { return []float64{floats.Dot(x, x) - 1} }
	at := Point{X: []float64{1, 0}, Gradient: []float64{0, -1}, Z: []float64{0}, Jacobian: []float64{2, 0}}
	m := linearised(t, Structure{H: piecewise.Scale(10, piecewise.L1(1))}, at)
	step := mustSolve(t, m, nil, Limits{Damping: 10})
	wantClose(t, "the tangent step", step.X, []float64{1, 0.1}, 1e-15)
	corrected, _ := m.Correct(circle(step.X))
	wantClose(t, "the corrected step", corrected.X, []float64{0.995, 0.1}, 1e-15)
}
