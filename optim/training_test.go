package optim

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

// randomLasso is least squares with correlated columns, plus λ‖x‖₁.
func randomLasso(seed uint64, rows, n int, lambda float64) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	design, targets, all := make([][]float64, rows), make([]float64, rows), make([]int, rows)
	for i := range design {
		shared := random.NormFloat64()
		for range n {
			design[i] = append(design[i], shared+random.NormFloat64())
		}
		targets[i], all[i] = 2*design[i][0]-design[i][n/2]+random.NormFloat64(), i
	}
	batch := func(grad, x []float64, samples []int) (loss float64, _ error) {
		clear(grad)
		for _, i := range samples {
			residual := floats.Dot(design[i], x) - targets[i]
			floats.AddScaled(grad, residual/float64(len(samples)), design[i])
			loss += residual * residual / float64(2*len(samples))
		}
		return loss, nil
	}
	return Problem{
		Phi:     func(grad, x []float64) (float64, error) { return batch(grad, x, all) },
		Batches: &Batches{Samples: rows, Phi: batch},
		Penalty: piecewise.Scale(lambda, piecewise.L1(n)),
	}
}

// lassoViolation recomputes f and the worst violation of the optimality
// conditions at x.
func lassoViolation(p Problem, lambda float64, x []float64) (objective, violation float64) {
	grad := make([]float64, len(x))
	loss, _ := p.Phi(grad, x)
	for i, v := range x {
		least, most := grad[i]-lambda, grad[i]+lambda // the subdifferential
		if v > 0 {
			least = most
		} else if v < 0 {
			most = least
		}
		lower, upper := p.normalized().Bounds(i)
		if v > lower {
			violation = max(violation, least)
		}
		if v < upper {
			violation = max(violation, -most)
		}
	}
	return loss + lambda*floats.Norm(x, 1), violation
}

func trainingMethods() []Optimizer {
	return []Optimizer{new(ManifoldSampling), new(Prox), new(ISTA), &ProxAdam{Batch: 8}, new(GradientDescent), new(Adam)}
}

func TestLassoOptimalityConditions(t *testing.T) {
	const lambda, tolerance = 0.2, 1e-9
	for seed := range uint64(6) {
		n := 1 + 3*int(seed)
		p, start := randomLasso(seed, 40, n, lambda), slices.Repeat([]float64{0.5}, n)
		var minimum float64
		for k, method := range trainingMethods() {
			last := math.Inf(1)
			settings := &Settings{Tolerance: tolerance, Recorder: func(s State) {
				if s.Objective > last*(1+1e-14) {
					t.Errorf("%s: f rose from %v to %v", method.Name(), last, s.Objective)
				}
				last = s.Objective
			}}
			result, err := Minimize(t.Context(), p, start, settings, method)
			if err != nil {
				t.Fatal(err)
			}
			objective, violation := lassoViolation(p, lambda, result.X)
			if k == 0 {
				minimum = objective
			}
			baseline := method.Name() == "gd" || method.Name() == "adam"
			if math.Abs(objective-result.Objective) > 1e-13 || math.Abs(violation-result.Stationarity) > 1e-13 ||
				(result.Status == Converged) != (violation <= tolerance) || !baseline && violation > tolerance ||
				math.Abs(objective-minimum) > 1e-4 {
				t.Errorf("%s, seed %d: %+v, but f is %v of %v and the violation %g", method.Name(), seed, result, objective, minimum, violation)
			}
		}
	}
}

func TestLinearTimeRouteKeepsWithinBounds(t *testing.T) {
	const n, lambda = 8, 0.1
	for seed := range uint64(20) {
		free := randomLasso(seed, 30, n, lambda)
		p := free
		p.Lower, p.Upper = []float64{0, 0, -1, 0.2, -0.3, 0, -1, 0.5}, []float64{1, 9, 0, 1, 0.3, 0, -0.1, 0.5}
		p.Phi = func(grad, x []float64) (float64, error) {
			for i, v := range x {
				if v < p.Lower[i] || v > p.Upper[i] {
					t.Fatalf("evaluated at %v", x)
				}
			}
			return free.Phi(grad, x)
		}
		result, err := Minimize(t.Context(), p, slices.Repeat([]float64{3}, n), nil, nil)
		if _, violation := lassoViolation(p, lambda, result.X); err != nil || violation > 1e-6 {
			t.Errorf("seed %d: %+v violates the conditions by %g, error %v", seed, result, violation, err)
		}
	}
}

func TestBudgetsAndCancellation(t *testing.T) {
	lasso, start := randomLasso(1, 40, 12, 0.01), make([]float64, 12)
	for _, method := range trainingMethods() {
		for _, budget := range []int{1, 2, 7} {
			result, err := Minimize(t.Context(), lasso, start, &Settings{MaxEvaluations: budget}, method)
			objective, _ := lassoViolation(lasso, 0.01, result.X)
			if err != nil || result.Status != Budget || result.Evaluations != budget || math.Abs(objective-result.Objective) > 1e-13 {
				t.Errorf("%s with %d evaluations: %+v, error %v", method.Name(), budget, result, err)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		stopAtTwo := func(s State) {
			if s.Iterations == 2 {
				cancel()
			}
		}
		result, err := Minimize(ctx, lasso, start, &Settings{Recorder: stopAtTwo}, method)
		if cancel(); err != nil || result.Status != Interrupted || result.Iterations != 2 {
			t.Errorf("%s cancelled: %+v, error %v", method.Name(), result, err)
		}
	}
}

func TestFailedEvaluations(t *testing.T) {
	outside := errors.New("outside the domain")
	barrier := Problem{Penalty: piecewise.L1(1), Phi: func(grad, x []float64) (float64, error) {
		if x[0] <= 5 {
			return 0, outside
		}
		grad[0] = -0.01 / (x[0] - 5)
		return -0.01 * math.Log(x[0]-5), nil
	}}
	for _, method := range []Optimizer{new(ManifoldSampling), new(Prox), new(GradientDescent), new(Adam)} {
		result, err := Minimize(t.Context(), barrier, []float64{8}, nil, method)
		if err != nil || math.Abs(result.X[0]-5.01) > 1e-6 || result.Failures == 0 {
			t.Errorf("%s: %+v, error %v; want 5.01 after some failures", method.Name(), result, err)
		}
		if _, err := Minimize(t.Context(), barrier, []float64{1}, nil, method); !errors.Is(err, outside) {
			t.Errorf("%s from outside the domain: error %v", method.Name(), err)
		}
	}
}

func TestDivergenceAtAFixedRateIsAnError(t *testing.T) {
	_, err := Minimize(t.Context(), randomLasso(1, 20, 4, 0.1), make([]float64, 4), nil, &GradientDescent{Rate: 100})
	if err == nil || !strings.Contains(err.Error(), "learning rate 100") {
		t.Errorf("error %v", err)
	}
}

func TestRefusalNamesAnAlternative(t *testing.T) {
	p := randomLasso(1, 20, 2, 0.1)
	p.Lower = []float64{0, 0}
	_, err := Minimize(t.Context(), p, []float64{1, 1}, nil, new(Prox))
	if refusal, ok := errors.AsType[*UnsupportedError](err); !ok || refusal.Alternatives[0] != "ms" {
		t.Errorf("error %v", err)
	}
}

func TestBadProblemsAreNamed(t *testing.T) {
	good := randomLasso(1, 20, 2, 0.1)
	for want, test := range map[string]struct {
		problem Problem
		start   []float64
	}{
		"starting point is empty": {good, nil},
		"holds a NaN":             {good, []float64{0, math.NaN()}},
		"uses component 1":        {good, []float64{0}},
		"problem is empty":        {Problem{}, []float64{0}},
		"holds no point":          {Problem{Phi: good.Phi, Lower: []float64{0, 2}, Upper: []float64{1, 1}}, []float64{0, 0}},
		"positive Outputs":        {Problem{F: &Map{}, H: piecewise.L1(1)}, []float64{0}},
	} {
		if _, err := Minimize(t.Context(), test.problem, test.start, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if err := new(Prox).Step(t.Context()); err == nil {
		t.Error("Step before Start gave no error")
	}
}

func TestLinearTimeIterationAllocatesNothing(t *testing.T) {
	const n = 60
	p := randomLasso(3, 50, n, 1e-4)
	p.Penalty = append(p.Penalty, piecewise.Block{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: []int{1, 2, 3}, Weight: 0.01})
	var ms ManifoldSampling
	if err := ms.Start(t.Context(), p, make([]float64, n), nil); err != nil {
		t.Fatal(err)
	}
	// One run of many steps, since AllocsPerRun rounds its mean down.
	allocations := testing.AllocsPerRun(1, func() {
		for range 40 {
			if err := ms.Step(t.Context()); err != nil {
				t.Error(err)
			}
		}
	})
	if allocations != 0 || ms.State().Iterations != 80 {
		t.Errorf("%v allocations, after %d iterations", allocations, ms.State().Iterations)
	}
}
