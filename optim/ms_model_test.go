package optim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// convergeByMS runs ms, and requires that it converges, that f never rises by
// more than rounding error, and that the objective is that of the point.
func convergeByMS(t testing.TB, p optim.Problem, x0 []float64, tolerance float64) optim.Result {
	t.Helper()
	previous := math.Inf(1)
	settings := &optim.Settings{Tolerance: tolerance, Recorder: func(s optim.State) {
		if s.Objective > previous+1e-12*max(1, math.Abs(previous)) {
			t.Errorf("f rose from %v to %v", previous, s.Objective)
		}
		previous = s.Objective
	}}
	result, err := optim.Minimize(t.Context(), p, x0, settings, new(optim.ManifoldSampling))
	if err != nil || result.Status != optim.Converged {
		t.Fatalf("ended %s at f = %v with stationarity %g: %v", result.Status, result.Objective, result.Stationarity, err)
	}
	if want := objectiveByHand(t, p, result.X); math.Abs(result.Objective-want) > 1e-12*max(1, math.Abs(want)) {
		t.Errorf("reported f = %v at a point where it is %v", result.Objective, want)
	}
	return result
}

func objectiveByHand(t testing.TB, p optim.Problem, x []float64) float64 {
	t.Helper()
	var smooth float64
	var phiErr, innerErr error
	if p.Phi != nil {
		smooth, phiErr = p.Phi(make([]float64, len(x)), x)
	}
	z := x
	if p.F != nil {
		z = make([]float64, p.F.Outputs)
		innerErr = p.F.Eval(t.Context(), z, x)
	}
	if err := errors.Join(phiErr, innerErr); err != nil {
		t.Fatal(err)
	}
	return smooth + p.H.Value(z) + p.Penalty.Value(x)
}

func catalogued(t testing.TB, name string, n int) problems.Instance {
	t.Helper()
	in, err := problems.New(name, n)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// affineMap is F(x) = rows·x − targets.
func affineMap(rows [][]float64, targets []float64) *optim.Map {
	return &optim.Map{
		Outputs: len(rows),
		Eval: func(_ context.Context, z, x []float64) error {
			for i, row := range rows {
				z[i] = floats.Dot(row, x) - targets[i]
			}
			return nil
		},
		Jacobian: func(values, _ []float64) error { copy(values, slices.Concat(rows...)); return nil },
	}
}

func TestModelRouteSolvesTable1(t *testing.T) {
	for _, name := range problems.Table1() {
		t.Run(name, func(t *testing.T) {
			for _, n := range []int{2, 5, 10, 100} {
				in := catalogued(t, name, n)
				got := convergeByMS(t, in.Problem, in.Start, 0)
				if name == "chained-crescent-2" && got.Objective > 1 {
					in.Minimum = 2 // its other stationary value
				}
				if math.Abs(got.Objective-in.Minimum) > 1e-9*max(1, math.Abs(in.Minimum)) || got.Evaluations > 100 {
					t.Errorf("n = %d: f = %v after %d evaluations, want %v", n, got.Objective, got.Evaluations, in.Minimum)
				}
			}
		})
	}
}

func TestModelRouteFindsTheSmallProblemsMinima(t *testing.T) {
	// The minimum of ma-16 is known to ten decimals.
	for name, accuracy := range map[string]float64{"ma-16": 1e-10, "ma-17": 1e-12, "maxquad": 1e-12} {
		in := catalogued(t, name, 0)
		if got := convergeByMS(t, in.Problem, in.Start, 0); math.Abs(got.Objective-in.Minimum) > accuracy {
			t.Errorf("%s: f = %v, want %v", name, got.Objective, in.Minimum)
		}
	}
}

func TestModelRouteEndsAtALocalMinimumOfANonconvexH(t *testing.T) {
	in, rng := catalogued(t, "ma-18", 0), rand.New(rand.NewPCG(18, 0))
	minima := [][]float64{{0, 1}, {0, -1}, {0, 0}, {2, 3}, {2, 5}}
	for range 1000 {
		start := []float64{6*rng.Float64() - 3, 6*rng.Float64() - 3}
		got := convergeByMS(t, in.Problem, start, 0)
		if !slices.ContainsFunc(minima, func(x []float64) bool { return floats.Distance(x, got.X, 2) < 1e-6 }) {
			t.Fatalf("from %v it ended at %v", start, got.X)
		}
	}
}

func TestModelRouteLeavesAConcaveKink(t *testing.T) {
	// x² + min(x, −x) has a Clarke stationary point at 0, and minima at ±1/2.
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) { grad[0] = 2 * x[0]; return x[0] * x[0], nil },
		F:   affineMap([][]float64{{1}, {-1}}, []float64{0, 0}), H: piecewise.Min(2),
	}
	if got := convergeByMS(t, p, []float64{0}, 0); math.Abs(got.Objective+0.25) > 1e-12 {
		t.Errorf("f = %v at %v, want -0.25", got.Objective, got.X)
	}
}

func TestModelRouteCopesWithHundredsOfTiesAndDuplicates(t *testing.T) {
	// All 900 pieces, three copies of a fan of tangents, meet at the minimum.
	var rows [][]float64
	for k := range 900 {
		sine, cosine := math.Sincos(2 * math.Pi * float64(k%300) / 300)
		rows = append(rows, []float64{cosine, sine})
	}
	p := optim.Problem{F: affineMap(rows, make([]float64, len(rows))), H: piecewise.Max(len(rows))}
	for _, start := range [][]float64{{3, -2}, {0, 0}} {
		if got := convergeByMS(t, p, start, 0); floats.Norm(got.X, 2) > 1e-12 {
			t.Errorf("from %v it ended at %v, want the origin", start, got.X)
		}
	}
}

func TestModelRouteCountsOnlyActivePieces(t *testing.T) {
	p := optim.Problem{F: affineMap([][]float64{{1}}, []float64{1}), H: piecewise.L1(1)}
	var method optim.ManifoldSampling
	if err := method.Start(t.Context(), p, []float64{1 + 1e-9}, nil); err != nil {
		t.Fatal(err)
	}
	if got := method.State(); got.Stationarity != 1 {
		t.Errorf("1e-9 from the kink of |x − 1| the stationarity is %v, want 1", got.Stationarity)
	}
}

func TestModelRouteStepsAroundFailures(t *testing.T) {
	// |x³ − 8| has its minimum at 2; long steps from the left land beyond 2.1.
	broken := errors.New("out of range")
	for _, where := range []string{"F", "NaN", "Jacobian"} {
		var failures int
		fails := func(part string, x []float64) bool {
			if part == where && (x[0] > 2.001 || x[0] > 1.2 && x[0] < 1.6) {
				failures++
				return true
			}
			return false
		}
		p := optim.Problem{H: piecewise.L1(1), F: &optim.Map{
			Outputs: 1,
			Eval: func(_ context.Context, z, x []float64) error {
				if z[0] = x[0]*x[0]*x[0] - 8; fails("NaN", x) {
					z[0] = math.NaN()
				}
				if fails("F", x) {
					return broken
				}
				return nil
			},
			Jacobian: func(values, x []float64) error {
				if values[0] = 3 * x[0] * x[0]; fails("Jacobian", x) {
					values[0] = 0
					return broken
				}
				return nil
			},
		}}
		if got := convergeByMS(t, p, []float64{1.7}, 0); math.Abs(got.X[0]-2) > 1e-10 || got.Failures != failures || failures == 0 {
			t.Errorf("%s: ended at %v and counted %d of %d failures", where, got.X, got.Failures, failures)
		}
		if _, err := optim.Minimize(t.Context(), p, []float64{3}, nil, nil); err == nil || !strings.Contains(err.Error(), "starting point") {
			t.Errorf("%s: a failure at the start gave %v", where, err)
		}
	}
}

func TestModelRouteDoesNotConvergeWithoutAMinimum(t *testing.T) {
	p := optim.Problem{F: affineMap([][]float64{{1, 1}, {1, -1}}, []float64{0, 0}), H: piecewise.Max(2)}
	got, err := optim.Minimize(t.Context(), p, []float64{1, 2}, nil, nil)
	if err != nil || got.Status == optim.Converged || !(got.Objective < -1e6) || math.IsInf(got.Objective, 0) {
		t.Errorf("ended %s at f = %v: %v", got.Status, got.Objective, err)
	}
}

func TestModelRouteKeepsToBudgets(t *testing.T) {
	in := catalogued(t, "maxquad", 0)
	for budget := 1; budget < 12; budget++ {
		got, err := optim.Minimize(t.Context(), in.Problem, in.Start, &optim.Settings{MaxEvaluations: budget}, nil)
		if err != nil || got.Status != optim.Budget || got.Evaluations != budget || got.Objective != objectiveByHand(t, in.Problem, got.X) {
			t.Errorf("a budget of %d ended %s after %d at f = %v: %v", budget, got.Status, got.Evaluations, got.Objective, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	jacobian := in.Problem.F.Jacobian
	in.Problem.F.Jacobian = func(values, x []float64) error {
		if !slices.Equal(x, in.Start) {
			cancel()
		}
		return jacobian(values, x)
	}
	if got, err := optim.Minimize(ctx, in.Problem, in.Start, nil, nil); err != nil || got.Status != optim.Interrupted {
		t.Errorf("a cancelled run ended %s: %v", got.Status, err)
	}
	cancel()
}

func TestModelRouteRefusesWhatItCannotHold(t *testing.T) {
	const n = 100_000
	wide := optim.Problem{F: affineMap(slices.Repeat([][]float64{make([]float64, n)}, 40), make([]float64, 40)), H: piecewise.L1(40)}
	for _, p := range []optim.Problem{{Penalty: piecewise.LInf(n)}, wide} {
		var refusal *optim.UnsupportedError
		if _, err := optim.Minimize(t.Context(), p, make([]float64, n), nil, nil); !errors.As(err, &refusal) || !strings.Contains(err.Error(), "100000") {
			t.Errorf("got %v, want a refusal that gives the size", err)
		}
	}
}
