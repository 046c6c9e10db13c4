package optim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// forEachAccepting runs a test on each method that takes the problem.
func forEachAccepting(t *testing.T, p optim.Problem, test func(t *testing.T, method optim.Optimizer)) {
	for _, name := range optim.Names() {
		method, err := optim.New(name)
		if err != nil {
			t.Fatal(err)
		}
		if optim.Supports(method, p) == nil {
			t.Run(name, func(t *testing.T) { test(t, method) })
		}
	}
}

func TestNothingIsEvaluatedAfterCancellation(t *testing.T) {
	p := optim.Problem{Phi: bowlAt(3), Penalty: piecewise.L1(10)}
	forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var calls int
		p.Phi = func(grad, x []float64) (float64, error) {
			if calls++; calls == 2 {
				cancel()
			}
			return bowlAt(3)(grad, x)
		}
		result, err := optim.Minimize(ctx, p, make([]float64, 10), nil, method)
		if err != nil || calls != 2 || result.Evaluations != 2 {
			t.Errorf("%d calls, %d counted, error %v; want 2", calls, result.Evaluations, err)
		}
	})
}

func TestAFailedGradientNeverLeadsToANaNPoint(t *testing.T) {
	p := optim.Problem{Phi: bowlAt(3), Penalty: piecewise.L1(2)}
	forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
		var calls int
		p.Phi = func(grad, x []float64) (float64, error) {
			if slices.ContainsFunc(x, math.IsNaN) {
				t.Fatalf("asked for %v", x)
			}
			value, err := bowlAt(3)(grad, x)
			if calls++; calls%2 == 0 {
				grad[0] = math.NaN()
			}
			return value, err
		}
		if _, err := optim.Minimize(t.Context(), p, []float64{9, -9}, &optim.Settings{MaxEvaluations: 300}, method); err != nil {
			t.Error(err)
		}
	})
}

func TestOverflowLeavesNoNaNInTheResult(t *testing.T) {
	dome := func(grad, x []float64) (float64, error) {
		grad[0], grad[1] = -x[0], -x[1]
		return -x[0]*x[0]/2 - x[1]*x[1]/2, nil
	}
	p := optim.Problem{Phi: dome, Penalty: piecewise.L1(2)}
	forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
		result, err := optim.Minimize(t.Context(), p, []float64{3, 1}, &optim.Settings{MaxEvaluations: 1000}, method)
		if err != nil || !(result.Stationarity > 1) || !(result.Objective < -1) {
			t.Errorf("f = %v, stationarity %v, error %v", result.Objective, result.Stationarity, err)
		}
	})
}

func TestNearbyGradientsDoNotCertifyASteepPoint(t *testing.T) {
	// The minimum, 0, is 3e-8 from the start, where f is 3.
	p := optim.Problem{F: affineMap([][]float64{{1e8}}, []float64{3}), H: piecewise.L1(1)}
	for _, name := range []string{"bundle", "bfgs", "bundle-newton"} {
		if result := runNamed(t, name, p, []float64{0}, 1e-6); result.Objective > 1e-3 {
			t.Errorf("%s ended %s at f = %v", name, result.Status, result.Objective)
		}
	}
}

// A choosyOptimizer is a user's own, and refuses everything.
type choosyOptimizer struct{ optim.Optimizer }

func (choosyOptimizer) Check(optim.Problem) error { return errors.New("it is choosy") }

func TestMinimizeRefuses(t *testing.T) {
	bowl := optim.Problem{Phi: bowlAt(1)}
	for want, c := range map[string]struct {
		problem  optim.Problem
		settings *optim.Settings
		method   optim.Optimizer
	}{
		"an F but no H":            {problem: optim.Problem{F: affineMap([][]float64{{1}}, []float64{3}), Penalty: piecewise.L1(1)}},
		"tolerance must be finite": {problem: bowl, settings: &optim.Settings{Tolerance: math.Inf(1)}},
		"it is choosy; use ms":     {problem: bowl, method: choosyOptimizer{new(optim.BFGS)}},
	} {
		if _, err := optim.Minimize(t.Context(), c.problem, []float64{0}, c.settings, c.method); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v; want %q", err, want)
		}
	}
	if err := optim.Supports(nil, bowl); err != nil {
		t.Errorf("the default method refuses a bowl: %v", err)
	}
}

func TestWrappersCanKeepTheShortcuts(t *testing.T) {
	inherits := struct{ *optim.ManifoldSampling }{new(optim.ManifoldSampling)}
	hides := struct{ optim.Optimizer }{new(optim.ManifoldSampling)}
	if !optim.TakesShortcuts(inherits) || !optim.TakesShortcuts(forwarder{inherits}) {
		t.Error("a wrapper of ms has lost the shortcuts")
	}
	if optim.TakesShortcuts(hides) || optim.TakesShortcuts(forwarder{new(optim.Prox)}) {
		t.Error("a method that did not ask for the shortcuts gets them")
	}
}

type forwarder struct{ optim.Optimizer }

func (f forwarder) TakesShortcuts() bool { return optim.TakesShortcuts(f.Optimizer) }

func TestAnEvaluationCanAbortTheRun(t *testing.T) {
	p := optim.Problem{Phi: bowlAt(3), Penalty: piecewise.L1(10)}
	forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
		var calls int
		fatal := fmt.Errorf("%w: the licence has expired", optim.ErrAbort)
		p.Phi = func(grad, x []float64) (float64, error) {
			if calls++; calls == 2 {
				return 0, fatal
			}
			return bowlAt(3)(grad, x)
		}
		result, err := optim.Restarts{Count: 2}.Minimize(t.Context(), p, make([]float64, 10), nil, method)
		if err != fatal || calls != 2 || result.Status != optim.Stalled || result.Objective != 45 {
			t.Errorf("%s at f = %v after %d calls, error %v", result.Status, result.Objective, calls, err)
		}
	})
}

func TestEveryMethodStopsAtATargetAndGivesF(t *testing.T) {
	for _, p := range []optim.Problem{threeLines(piecewise.L1(3)).Problem, {Phi: bowlAt(3), Penalty: piecewise.Scale(0.1, piecewise.L1(2))}} {
		forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
			var reached int
			got, err := optim.Restarts{Count: 2}.Minimize(t.Context(), p, []float64{9, -9}, &optim.Settings{StopAt: new(2.0), Recorder: func(s optim.State) {
				if s.Objective <= 2 {
					reached++
				}
			}}, method)
			if err != nil || got.Status != optim.Target || got.Objective > 2 || reached != 1 {
				t.Fatalf("%s at f = %v after %d states on target, error %v", got.Status, got.Objective, reached, err)
			}
			var want []float64
			if p.F != nil {
				want = []float64{got.X[0] - 3, got.X[1] - 4, got.X[0] + got.X[1] - 7}
			}
			if !slices.Equal(got.Outputs, want) {
				t.Errorf("the outputs are %v, want %v", got.Outputs, want)
			}
		})
	}
}
