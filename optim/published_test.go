package optim_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func forEachPublished(t *testing.T, test func(t *testing.T, method optim.Optimizer)) {
	for _, name := range []string{"ms-classic", "ms4pl-1", "ms4pl-2"} {
		method, err := optim.New(name)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { test(t, method) })
	}
}

// descend runs a method, and checks that its objective never rises and is the
// true one at the end.
func descend(t *testing.T, method optim.Optimizer, p optim.Problem, x0 []float64, budget int) optim.Result {
	t.Helper()
	last := math.Inf(1)
	result, err := optim.Minimize(t.Context(), p, x0, &optim.Settings{MaxEvaluations: budget, Recorder: func(s optim.State) {
		if s.Objective > last {
			t.Errorf("the objective rose from %g to %g", last, s.Objective)
		}
		last = s.Objective
	}}, method)
	if err != nil {
		t.Fatal(err)
	}
	want := p.Penalty.Value(result.X)
	if p.Phi != nil {
		phi, _ := p.Phi(make([]float64, len(x0)), result.X)
		want += phi
	}
	if p.F != nil {
		z := make([]float64, p.F.Outputs)
		_ = p.F.Eval(t.Context(), z, result.X)
		want += p.H.Value(z)
	}
	if math.Abs(result.Objective-want) > 1e-12*math.Abs(want) {
		t.Errorf("reported %v, but the objective is %v", result.Objective, want)
	}
	return result
}

func TestPublishedMethodsFindKnownMinima(t *testing.T) {
	sizes := map[string]int{"ma-16": 0, "ma-18": 0, "maxquad": 0}
	for _, name := range problems.Table1() {
		sizes[name] = 2
	}
	forEachPublished(t, func(t *testing.T, method optim.Optimizer) {
		for name, n := range sizes {
			in, err := problems.New(name, n)
			if err != nil {
				t.Fatal(err)
			}
			for _, in := range []problems.Instance{in, in.DerivativeFree()} {
				if got := descend(t, method, in.Problem, in.Start, 0); got.Status != optim.Converged || math.Abs(got.Objective-in.Minimum) > 1e-5 {
					t.Errorf("%s, Jacobian %t: %s at %g, want %g", name, in.Problem.F.Jacobian != nil, got.Status, got.Objective, in.Minimum)
				}
			}
		}
	})
}

// At zero 2¹¹⁰ selection functions are active. The minimiser of
// ½‖x − a‖² + ‖x‖₁ is a shrunk by 1.
func TestPublishedMethodsCopeWithManyTies(t *testing.T) {
	const n = 110
	forEachPublished(t, func(t *testing.T, method optim.Optimizer) {
		for _, first := range []float64{0.5, 3} {
			a := slices.Repeat([]float64{-0.5}, n)
			a[0] = first
			p := optim.Problem{Penalty: piecewise.L1(n), Phi: func(grad, x []float64) (value float64, _ error) {
				for i := range x {
					grad[i] = x[i] - a[i]
					value += grad[i] * grad[i] / 2
				}
				return value, nil
			}}
			got := descend(t, method, p, make([]float64, n), 200)
			if got.Status != optim.Converged || math.Abs(got.X[0]-max(first-1, 0)) > 1e-5 || piecewise.LInf(n-1).Value(got.X[1:]) > 1e-12 {
				t.Errorf("a₀ = %g: %s at %v", first, got.Status, got.X)
			}
		}
	})
}

// The minimum of |x₀² − 0.01| + |x₁ − 2| + |x₁|/2 is 1, at (±0.1, 2).
func TestPublishedMethodsAvoidFailuresOnAnyNumberOfWorkers(t *testing.T) {
	forEachPublished(t, func(t *testing.T, method optim.Optimizer) {
		var results []optim.Result
		for _, workers := range []int{1, 3} {
			results = append(results, descend(t, method, optim.Problem{
				H:       piecewise.L1(2),
				Penalty: piecewise.Function{{Selection: piecewise.Kink{Left: -1, Right: 1}, Index: []int{1}, Weight: 0.5}},
				F: &optim.Map{Outputs: 2, Workers: workers, Eval: func(_ context.Context, z, x []float64) error {
					if z[0], z[1] = x[0]*x[0]-0.01, x[1]-2; x[0] > 1.01 || x[1] > 2.01 {
						return errors.New("out of range")
					}
					return nil
				}},
			}, []float64{1, -1}, 0))
		}
		if got := results[0]; got.Failures == 0 || math.Abs(got.Objective-1) > 1e-5 || !slices.Equal(got.X, results[1].X) {
			t.Errorf("got %+v", results)
		}
	})
}

func TestPublishedMethodsDoNotTrustRoundedValues(t *testing.T) {
	p := optim.Problem{H: piecewise.Max(1), F: &optim.Map{Outputs: 1, Eval: func(_ context.Context, z, x []float64) error {
		z[0] = math.Round(x[0] / 100)
		return nil
	}}}
	forEachPublished(t, func(t *testing.T, method optim.Optimizer) {
		if got := descend(t, method, p, []float64{0}, 0); got.Status != optim.Stalled {
			t.Errorf("status %s, want stalled", got.Status)
		}
	})
}

func TestPublishedMethodsRefuseBounds(t *testing.T) {
	forEachPublished(t, func(t *testing.T, method optim.Optimizer) {
		if method.Check(optim.Problem{Penalty: piecewise.L1(1), Lower: []float64{0}}) == nil {
			t.Error("bounds were accepted")
		}
	})
}
