package optim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// One size takes the route with quadratic models, and one that with differences.
var valueRouteSizes = []int{5, 36}

// byValues returns a problem of the catalogue without its Jacobian.
func byValues(t *testing.T, name string, n int) problems.Instance {
	t.Helper()
	in, err := problems.New(name, n)
	if err != nil {
		t.Fatal(err)
	}
	return in.DerivativeFree()
}

// afterEval returns the instance with a function run after each evaluation of F.
func afterEval(in problems.Instance, after func(z, x []float64) error) problems.Instance {
	f, eval := *in.Problem.F, in.Problem.F.Eval
	f.Eval = func(ctx context.Context, z, x []float64) error { return errors.Join(eval(ctx, z, x), after(z, x)) }
	in.Problem.F = &f
	return in
}

func solveInstance(t *testing.T, in problems.Instance, settings *optim.Settings) optim.Result {
	t.Helper()
	result, err := optim.Minimize(t.Context(), in.Problem, in.Start, settings, new(optim.ManifoldSampling))
	if err != nil {
		t.Fatalf("%s, n = %d: %v", in.Name, len(in.Start), err)
	}
	return result
}

// gapAt recomputes f at x, and returns its relative distance from the minimum.
func gapAt(t *testing.T, in problems.Instance, x []float64) float64 {
	t.Helper()
	p, z := in.Problem, make([]float64, in.Problem.F.Outputs)
	var smooth float64
	err := p.F.Eval(t.Context(), z, x)
	if p.Phi != nil && err == nil {
		smooth, err = p.Phi(make([]float64, len(x)), x)
	}
	if err != nil {
		t.Fatal(err)
	}
	return math.Abs(smooth+p.H.Value(z)+p.Penalty.Value(x)-in.Minimum) / max(1, math.Abs(in.Minimum))
}

func TestValuesSolveTable1(t *testing.T) {
	for _, name := range problems.Table1() {
		for _, n := range []int{2, 5, 10, 100} {
			in := byValues(t, name, n)
			result := solveInstance(t, in, nil)
			if name == "chained-crescent-2" && result.Objective > 1 {
				in.Minimum = 2 // a local minimum
			}
			if gap := gapAt(t, in, result.X); gap > 1e-9 || result.Status != optim.Converged || result.Evaluations > 60*(n+1) {
				t.Errorf("%s, n = %d: %s at an error of %g after %d evaluations", name, n, result.Status, gap, result.Evaluations)
			}
		}
	}
}

func TestValuesSolveTheExamples(t *testing.T) {
	for name, accuracy := range map[string]float64{"ma-16": 1e-10, "ma-17": 1e-12, "ma-18": 1e-12, "maxquad": 1e-12} {
		in := byValues(t, name, 0)
		if result := solveInstance(t, in, nil); gapAt(t, in, result.X) > accuracy || result.Status != optim.Converged {
			t.Errorf("%s: %s at %v, want %v", name, result.Status, result.Objective, in.Minimum)
		}
	}
}

// randomBox gives each variable no bound, one, two, two very near or two equal.
func randomBox(random *rand.Rand, n int) (lower, upper []float64) {
	for range n {
		from := random.NormFloat64()
		interval := [][2]float64{
			{math.Inf(-1), math.Inf(1)}, {from, math.Inf(1)}, {math.Inf(-1), from},
			{from, from + 1}, {from, from + 1e-5}, {from, from},
		}[random.IntN(6)]
		lower, upper = append(lower, interval[0]), append(upper, interval[1])
	}
	return lower, upper
}

// On a convex problem, the route with a Jacobian gives an independent minimum.
func TestValuesKeepWithinBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 40 {
		name := []string{"maxq", "chained-lq", "chained-cb3-1", "chained-cb3-2", "chained-mifflin"}[trial%5]
		in, err := problems.New(name, valueRouteSizes[trial%2])
		if err != nil {
			t.Fatal(err)
		}
		lower, upper := randomBox(random, len(in.Start))
		in.Problem.Lower, in.Problem.Upper = lower, upper
		in.Minimum = solveInstance(t, in, nil).Objective
		result := solveInstance(t, afterEval(in.DerivativeFree(), func(_, x []float64) error {
			for j, v := range x {
				if !(lower[j] <= v && v <= upper[j]) {
					t.Fatalf("trial %d: x[%d] = %v is outside [%v, %v]", trial, j, v, lower[j], upper[j])
				}
			}
			return nil
		}), nil)
		if gap := gapAt(t, in, result.X); gap > 1e-9 || result.Status == optim.Budget {
			t.Errorf("trial %d, %s: %s at an error of %g", trial, name, result.Status, gap)
		}
	}
}

func TestValuesWithEveryVariableFixed(t *testing.T) {
	for _, n := range valueRouteSizes {
		in := byValues(t, "chained-lq", n)
		in.Problem.Lower, in.Problem.Upper = in.Start, in.Start
		if result := solveInstance(t, in, nil); result.Status != optim.Converged || result.Evaluations != 1 {
			t.Errorf("n = %d: %s after %d evaluations, want convergence after 1", n, result.Status, result.Evaluations)
		}
	}
}

func TestValuesSurviveFailures(t *testing.T) {
	for _, n := range valueRouteSizes {
		in, random := byValues(t, "chained-cb3-2", n), rand.New(rand.NewPCG(5, 6))
		for kind, fails := range map[string]func(x []float64) bool{
			"beyond the start":   func(x []float64) bool { return floats.Max(x) > 2 },
			"beyond the minimum": func(x []float64) bool { return floats.Min(x) < 0.7 },
			"one time in seven":  func([]float64) bool { return random.IntN(7) == 0 },
		} {
			result := solveInstance(t, afterEval(in, func(z, x []float64) error {
				if !slices.Equal(x, in.Start) && fails(x) {
					z[0] = math.NaN()
				}
				return nil
			}), nil)
			if gap := gapAt(t, in, result.X); gap > 1e-9 || result.Status != optim.Converged {
				t.Errorf("n = %d, failing %s: %s at an error of %g", n, kind, result.Status, gap)
			}
		}
	}
}

func TestValuesWhenOnlyTheStartSucceeds(t *testing.T) {
	crash := errors.New("the mesh is tangled")
	for _, n := range valueRouteSizes {
		in := byValues(t, "chained-lq", n)
		broken := afterEval(in, func(_, x []float64) error {
			if slices.Equal(x, in.Start) {
				return nil
			}
			return crash
		})
		if result := solveInstance(t, broken, nil); result.Status != optim.Stalled || result.Failures != result.Evaluations-1 {
			t.Errorf("n = %d: got %+v, want a stall with one success", n, result.State)
		}
		if _, err := optim.Minimize(t.Context(), broken.Problem, make([]float64, n), nil, nil); !errors.Is(err, crash) {
			t.Errorf("n = %d: a failed start gave %v", n, err)
		}
	}
}

func TestValuesDoNotDependOnWorkers(t *testing.T) {
	for _, n := range valueRouteSizes {
		asked := func(workers int) (map[string]int, []float64) {
			var lock sync.Mutex
			points := map[string]int{}
			in := afterEval(byValues(t, "chained-mifflin", n), func(_, x []float64) error {
				lock.Lock()
				defer lock.Unlock()
				points[fmt.Sprint(x)]++
				return nil
			})
			in.Problem.F.Workers = workers
			return points, solveInstance(t, in, nil).X
		}
		alone, end := asked(1)
		if together, other := asked(4); !reflect.DeepEqual(alone, together) || !slices.Equal(end, other) {
			t.Errorf("n = %d: four workers asked for other points than one", n)
		}
	}
}

func TestValuesReturnTheBestWithinAnyBudget(t *testing.T) {
	for _, n := range valueRouteSizes {
		for budget := 1; budget < 7*n; budget += 1 + n/8 {
			in := byValues(t, "chained-cb3-2", n)
			calls, best := 0, math.Inf(1)
			result := solveInstance(t, afterEval(in, func(z, _ []float64) error {
				calls, best = calls+1, min(best, in.Problem.H.Value(z))
				return nil
			}), &optim.Settings{MaxEvaluations: budget})
			in.Minimum = result.Objective
			// The points of a difference are no candidates.
			if calls != budget || result.Evaluations != budget || result.Objective > best*(1+1e-4) || gapAt(t, in, result.X) > 1e-15 {
				t.Errorf("n = %d, budget %d: %d calls, best %v, but the result is %+v", n, budget, calls, best, result.State)
			}
		}
	}
}

func TestValuesStopWhenCancelled(t *testing.T) {
	for _, n := range valueRouteSizes {
		for _, last := range []int{2, n + 4, 4 * n} {
			ctx, cancel := context.WithCancel(t.Context())
			var calls int
			in := afterEval(byValues(t, "chained-cb3-2", n), func(_, _ []float64) error {
				if calls++; calls == last {
					cancel()
				}
				return ctx.Err()
			})
			result, err := optim.Minimize(ctx, in.Problem, in.Start, nil, nil)
			if cancel(); err != nil || result.Status != optim.Interrupted || calls != last {
				t.Errorf("n = %d: %s and %v after %d calls, want an interruption after %d", n, result.Status, err, calls, last)
			}
		}
	}
}

func TestValuesOfFewDigits(t *testing.T) {
	for _, n := range valueRouteSizes {
		for _, name := range []string{"chained-lq", "chained-cb3-2"} {
			for _, digits := range []int{4, 6, 10} {
				in := byValues(t, name, n)
				result := solveInstance(t, afterEval(in, func(z, _ []float64) (err error) {
					for i := 0; i < len(z) && err == nil; i++ {
						z[i], err = strconv.ParseFloat(strconv.FormatFloat(z[i], 'g', digits, 64), 64)
					}
					return err
				}), nil)
				if gap := gapAt(t, in, result.X); gap > math.Pow10(2-digits) || result.Evaluations > 200*(n+1) {
					t.Errorf("%s, n = %d, %d digits: an error of %g after %d evaluations", name, n, digits, gap, result.Evaluations)
				}
			}
		}
	}
}

// Near its minimum this F is rounded to a constant, so its differences vanish.
func TestValuesDoNotTakeRoundingForConvergence(t *testing.T) {
	for _, n := range valueRouteSizes {
		eval := func(_ context.Context, z, x []float64) error {
			z[0] = math.Round(1e4*(1+floats.Dot(x, x))) / 1e4
			return nil
		}
		in := problems.Instance{Start: floats.Span(make([]float64, n), 1, 2)}
		in.Problem = optim.Problem{F: &optim.Map{Outputs: 1, Eval: eval}, H: piecewise.Max(1)}
		result := solveInstance(t, in, nil)
		if slope := 2 * floats.Norm(result.X, math.Inf(1)); result.Status != optim.Stalled || result.Stationarity < slope/2 || slope > 0.1 {
			t.Errorf("n = %d: %s with a stationarity of %g, where the slope is %g", n, result.Status, result.Stationarity, slope)
		}
	}
}

func TestValuesOfBadlyScaledVariables(t *testing.T) {
	for _, n := range valueRouteSizes {
		for _, start := range []float64{2, 0, 1e-9} {
			in, units := byValues(t, "chained-cb3-1", n), make([]float64, n)
			for j := range units {
				// A start near zero hides a variable's size, unless F shows it.
				if units[j] = math.Pow10(-3 * (j % 3)); start == 2 {
					units[j] = math.Pow10(6 * (j%3 - 1))
				}
				in.Start[j] = start * units[j]
			}
			eval := in.Problem.F.Eval
			in.Problem.F.Eval = func(ctx context.Context, z, x []float64) error {
				return eval(ctx, z, floats.DivTo(make([]float64, n), x, units))
			}
			if result := solveInstance(t, in, nil); gapAt(t, in, result.X) > 1e-9 || result.Evaluations > 40*(n+1) {
				t.Errorf("n = %d, from %g: %v after %d evaluations, want %v", n, start, result.Objective, result.Evaluations, in.Minimum)
			}
		}
	}
}

func TestValuesOfVariablesOnAnOffset(t *testing.T) {
	for _, n := range valueRouteSizes {
		for _, offset := range []float64{300, 1e6} {
			in := byValues(t, "chained-cb3-2", n)
			floats.AddConst(offset, in.Start)
			eval := in.Problem.F.Eval
			in.Problem.F.Eval = func(ctx context.Context, z, x []float64) error {
				moved := slices.Clone(x)
				floats.AddConst(-offset, moved)
				return eval(ctx, z, moved)
			}
			if result := solveInstance(t, in, nil); gapAt(t, in, result.X) > 1e-9 || result.Evaluations > 100*(n+1) {
				t.Errorf("n = %d, offset %g: %v after %d evaluations, want %v", n, offset, result.Objective, result.Evaluations, in.Minimum)
			}
		}
	}
}

// The minimum of Σ (xⱼ − aⱼ)² + |xⱼ| is a shrunk by ½.
func TestValuesWithAPenaltyGiveExactZeros(t *testing.T) {
	for _, n := range append(valueRouteSizes, 1) {
		aim := floats.Span(make([]float64, n+1), 0.3, -2.1)[:n]
		eval := func(_ context.Context, z, x []float64) error {
			z[0] = math.Pow(floats.Distance(x, aim, 2), 2)
			return nil
		}
		in := problems.Instance{Start: slices.Repeat([]float64{1}, n)}
		in.Problem = optim.Problem{F: &optim.Map{Outputs: 1, Eval: eval}, H: piecewise.Max(1), Penalty: piecewise.L1(n)}
		result := solveInstance(t, in, nil)
		for j, a := range aim {
			if want := math.Copysign(max(math.Abs(a)-0.5, 0), a); math.Abs(result.X[j]-want) > 1e-6 || (want == 0) != (result.X[j] == 0) {
				t.Errorf("n = %d: x[%d] = %v, want %v", n, j, result.X[j], want)
			}
		}
	}
}

func TestValuesEndWhereThereIsNoMinimum(t *testing.T) {
	for _, n := range valueRouteSizes {
		eval := func(_ context.Context, z, x []float64) error {
			if z[0] = floats.Sum(x); floats.HasNaN(x) || math.IsInf(floats.Norm(x, math.Inf(1)), 0) {
				t.Fatalf("n = %d: F was evaluated at %v", n, x)
			}
			return nil
		}
		in := problems.Instance{Start: make([]float64, n)}
		in.Problem = optim.Problem{F: &optim.Map{Outputs: 1, Eval: eval}, H: piecewise.Max(1)}
		if result := solveInstance(t, in, nil); result.Status == optim.Converged || !(result.Objective < -1e6) {
			t.Errorf("n = %d: %s at %v", n, result.Status, result.Objective)
		}
	}
}
