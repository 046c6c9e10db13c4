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

var (
	blackBoxMethods   = []string{"bundle", "bfgs", "bundle-newton"}
	kinkMethods       = append([]string{"dfo-vu"}, blackBoxMethods...)
	newtonTypeMethods = append([]string{"prox-newton"}, kinkMethods...)
)

func TestKinkMethodsReachKnownMinima(t *testing.T) {
	for _, problem := range []string{
		"maxq", "mxhilb", "chained-lq", "chained-cb3-1", "chained-cb3-2", "active-faces", "chained-mifflin",
		"chained-crescent-1", "maxquad", "ma-16", "nonsmooth-rosenbrock",
	} {
		in := catalogued(t, problem, 0)
		for _, name := range kinkMethods {
			result := runNamed(t, name, in.Problem, in.Start, 0)
			if result.Status != optim.Converged || math.Abs(result.Objective-in.Minimum) > 1e-6 {
				t.Errorf("%s on %s: %s at %v, want %v", name, problem, result.Status, result.Objective, in.Minimum)
			}
			if b := result.Bundle; name != "dfo-vu" && (b.Diameter > 1e-6 || b.Theta > 1e-6*math.Sqrt(float64(len(in.Start)))) {
				t.Errorf("%s on %s converged with %+v", name, problem, b)
			}
		}
	}
}

func TestBundleNewtonFindsTheNumberOfPieces(t *testing.T) {
	const n = 16
	for _, k := range []int{1, 3, 8, 13, n + 1} {
		for seed := range uint64(4) {
			in := problems.MaxQuartics(n, k, seed)
			result := runNamed(t, "bundle-newton", in.Problem, in.Start, 0)
			if result.Objective > 1e-12 || result.Bundle.Size != k || result.Subspaces == nil || *result.Subspaces != (optim.Subspaces{V: k - 1, U: n - k + 1}) {
				t.Errorf("k = %d, seed %d: f = %g with %+v and %+v", k, seed, result.Objective, result.Bundle, result.Subspaces)
			}
		}
	}
}

func TestBundleNewtonGainsDigitsOnItsFirstPhase(t *testing.T) {
	for seed := range uint64(4) {
		mixed := catalogued(t, "mixed-norm", 8+int(seed))
		for first, in := range map[string]problems.Instance{"bfgs": problems.AbsQuartics(16, 3+3*int(seed), seed), "bundle": mixed} {
			rough, fine := runNamed(t, first, in.Problem, in.Start, 0), runNamed(t, "bundle-newton", in.Problem, in.Start, 0)
			if fine.Status != optim.Converged || fine.Objective > rough.Objective/1000 {
				t.Errorf("%s, seed %d: %s at %g, and %s alone at %g", in.Name, seed, fine.Status, fine.Objective, first, rough.Objective)
			}
		}
	}
}

func TestBundleNewtonSolvesEigenvalueProblemsToRoundingError(t *testing.T) {
	for seed := range uint64(4) {
		in := problems.MaxEigenvalue(14, 8, seed)
		result := runNamed(t, "bundle-newton", in.Problem, in.Start, 0)
		// Multiplicity m gives a bundle of m(m + 1)/2.
		if result.Status != optim.Converged || !slices.Contains([]int{3, 6, 10, 15}, result.Bundle.Size) {
			t.Errorf("seed %d: %s with %+v", seed, result.Status, result.Bundle)
		}
		if other := runNamed(t, "bfgs", in.Problem, in.Start, 1e-12); other.Objective < result.Objective-1e-13 {
			t.Errorf("seed %d: f = %v, but bfgs reaches %v", seed, result.Objective, other.Objective)
		}
	}
}

func TestBundleNewtonIsNoWorseForAWrongHessian(t *testing.T) {
	in := catalogued(t, "mixed-norm", 8)
	for _, factor := range []float64{0, -1, 1e-9, 1e9, math.NaN()} {
		in.Problem.PhiHessian = func(dst, _, v []float64) error { floats.ScaleTo(dst, factor, v); return nil }
		if result := runNamed(t, "bundle-newton", in.Problem, in.Start, 0); result.Status != optim.Converged || result.Objective > 1e-9 {
			t.Errorf("with the Hessian %g·I: %s at %g", factor, result.Status, result.Objective)
		}
	}
}

func TestBundleNewtonWithoutHessiansTakesFirstOrderSteps(t *testing.T) {
	in := catalogued(t, "nonsmooth-rosenbrock", 0)
	rough, fine := runNamed(t, "bfgs", in.Problem, in.Start, 0), runNamed(t, "bundle-newton", in.Problem, in.Start, 0)
	if fine.Subspaces == nil || fine.Subspaces.V != 1 || fine.Objective > rough.Objective/10 {
		t.Errorf("f = %g with %+v, and bfgs alone reaches %g", fine.Objective, fine.Subspaces, rough.Objective)
	}
}

// In other units f is scale·f(x − shift) + offset.
func TestKinkMethodsDoNotDependOnUnits(t *testing.T) {
	for _, c := range []struct{ scale, shift, offset float64 }{{1e4, 0, 0}, {1e-3, 0, 0}, {1, 1000, 0}, {1, 0, 1e4}} {
		in := problems.MaxQuartics(8, 4, 1)
		inner := in.Problem.F
		back := func(x []float64) []float64 { x = slices.Clone(x); floats.AddConst(-c.shift, x); return x }
		p := optim.Problem{H: piecewise.Scale(c.scale, in.Problem.H), F: &optim.Map{
			Outputs: inner.Outputs,
			Eval: func(ctx context.Context, z, x []float64) error {
				defer floats.AddConst(c.offset, z)
				return inner.Eval(ctx, z, back(x))
			},
			Jacobian: func(values, x []float64) error { return inner.Jacobian(values, back(x)) },
		}}
		floats.AddConst(c.shift, in.Start)
		for _, name := range kinkMethods {
			result := runNamed(t, name, p, in.Start, 0)
			if gap := result.Objective/c.scale - c.offset; gap > 1e-5 || result.Status == optim.Budget {
				t.Errorf("%s with %+v: %s, %g above the minimum", name, c, result.Status, gap)
			}
		}
	}
}

func TestKinkMethodsStartOnKinks(t *testing.T) {
	// |x₀| + 2|x₁ − x₀| − 1.5x₁ + x₁²/2 has its minimum, −1/8, at (1/2, 1/2).
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			grad[0], grad[1] = 0, x[1]-1.5
			return x[1] * (x[1]/2 - 1.5), nil
		},
		Penalty: append(piecewise.L1(1), piecewise.Block{Selection: piecewise.Distance{}, Index: []int{0, 1}, Weight: 2}),
	}
	for _, name := range kinkMethods {
		for _, start := range [][]float64{{0, 0}, {0.5, 0.5}, {0, 1.5}} {
			if result := runNamed(t, name, p, start, 0); result.Status != optim.Converged || result.Objective > -0.125+1e-6 {
				t.Errorf("%s from %v: %+v", name, start, result)
			}
		}
		if result := runNamed(t, name, optim.Problem{H: piecewise.L1(1)}, []float64{0}, 0); result.Status != optim.Converged || result.X[0] != 0 {
			t.Errorf("%s from the minimiser of |x|: %+v", name, result)
		}
	}
}

// The gradients of this saw cancel between any two teeth, so Θ alone would vanish
// long before a minimum.
func TestBlackBoxConvergenceNeedsASmallDiameter(t *testing.T) {
	saw := optim.Problem{Phi: func(grad, x []float64) (float64, error) {
		offset := x[0] - math.Round(x[0])
		grad[0] = math.Copysign(1, offset)
		return math.Abs(offset), nil
	}}
	for _, name := range blackBoxMethods {
		if result := runNamed(t, name, saw, []float64{0.37}, 0); result.Status != optim.Converged || result.Objective > 1e-6 {
			t.Errorf("%s: %+v", name, result)
		}
	}
}

func TestNewtonTypeMethodsKeepToBudgets(t *testing.T) {
	in := problems.DrawLasso(16, 1).Instance()
	for _, name := range newtonTypeMethods {
		method, _ := optim.New(name)
		needed := runNamed(t, name, in.Problem, in.Start, 0).Evaluations
		for budget := 1; budget < needed; budget += 1 + budget/3 {
			result, err := optim.Minimize(t.Context(), in.Problem, in.Start, &optim.Settings{MaxEvaluations: budget}, method)
			f := objectiveByHand(t, in.Problem, result.X)
			if err != nil || result.Evaluations > budget || result.Status == optim.Stalled || math.Abs(f/result.Objective-1) > 1e-13 {
				t.Errorf("%s with %d evaluations: %+v, error %v", name, budget, result, err)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		result, err := optim.Minimize(ctx, in.Problem, in.Start, &optim.Settings{Recorder: func(optim.State) { cancel() }}, method)
		if err != nil || result.Status != optim.Interrupted {
			t.Errorf("%s cancelled: %+v, error %v", name, result, err)
		}
	}
}

func TestNewtonTypeMethodsStayWhereFIsDefined(t *testing.T) {
	outside := errors.New("outside the domain")
	barrier := optim.Problem{Penalty: piecewise.L1(1), Phi: func(grad, x []float64) (float64, error) {
		if x[0] <= 5 {
			return 0, outside
		}
		grad[0] = -0.01 / (x[0] - 5)
		return -0.01 * math.Log(x[0]-5), nil
	}}
	for _, name := range newtonTypeMethods {
		if result := runNamed(t, name, barrier, []float64{8}, 0); math.Abs(result.X[0]-5.01) > 1e-5 {
			t.Errorf("%s: %+v, want 5.01", name, result)
		}
		method, _ := optim.New(name)
		if _, err := optim.Minimize(t.Context(), barrier, []float64{1}, nil, method); !errors.Is(err, outside) {
			t.Errorf("%s from outside the domain: error %v", name, err)
		}
	}
}

func TestNewtonTypeMethodsNeverConvergeWithoutAMinimum(t *testing.T) {
	slide := optim.Problem{Penalty: piecewise.L1(2), Phi: func(grad, x []float64) (float64, error) {
		if math.IsNaN(floats.Sum(x) * 0) {
			t.Errorf("evaluated at %v", x)
		}
		grad[0], grad[1] = -2, 0.5
		return floats.Dot(grad, x), nil
	}}
	for _, name := range newtonTypeMethods {
		if result := runNamed(t, name, slide, []float64{1, 1}, 0); result.Status == optim.Converged || result.Objective > -1e3 {
			t.Errorf("%s: %+v", name, result)
		}
	}
}

func TestNewtonTypeMethodsRefuseWhatTheyCannotSolve(t *testing.T) {
	maxquad, bounded := catalogued(t, "maxquad", 0), problems.DrawLasso(16, 1).Instance().Problem
	bounded.Lower = make([]float64, 16)
	for _, c := range []struct {
		names   []string
		problem optim.Problem
		reason  string
	}{
		{newtonTypeMethods, bounded, "bounds"},
		{blackBoxMethods, maxquad.DerivativeFree().Problem, "no Jacobian"},
		{[]string{"prox-newton"}, maxquad.Problem, "no proximal map"},
		{[]string{"prox-newton"}, optim.Problem{H: piecewise.LInf(3)}, "is zero"},
		{[]string{"dfo-vu"}, catalogued(t, "max-eigenvalue", 4).Problem, "pieces"},
		{[]string{"dfo-vu"}, catalogued(t, "mixed-norm", 0).Problem, "not a maximum"},
		{[]string{"dfo-vu"}, optim.Problem{H: piecewise.Min(3)}, "not the largest"},
		{[]string{"dfo-vu"}, optim.Problem{H: piecewise.CensoredL1([]float64{-40}, []float64{1})}, "not the largest"},
	} {
		for _, name := range c.names {
			method, _ := optim.New(name)
			if err := method.Check(c.problem); err == nil || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("%s: error %v, want one with %q", name, err, c.reason)
			}
		}
	}
	for _, name := range kinkMethods {
		method, _ := optim.New(name)
		_, err := optim.Minimize(t.Context(), optim.Problem{H: piecewise.L1(60000)}, make([]float64, 60000), nil, method)
		if err == nil || !strings.Contains(err.Error(), "not 60000") {
			t.Errorf("%s with 60000 variables: error %v", name, err)
		}
	}
}

// Small whole coefficients breed ties, duplicate pieces and flat directions.
func TestKinkMethodsAgreeWithManifoldSamplingOnDegenerateProblems(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 6))
		n, m := 1+random.IntN(5), 1+random.IntN(7)
		whole := func(count int) (values []float64) {
			for range count {
				values = append(values, float64(random.IntN(5)-2))
			}
			return values
		}
		p := optim.Problem{
			F: affineMap(slices.Collect(slices.Chunk(whole(m*n), n)), whole(m)),
			H: []piecewise.Function{piecewise.L1(m), piecewise.LInf(m), piecewise.MaxSquares(m)}[seed%3],
		}
		start := whole(n)
		want := runNamed(t, "ms", p, start, 1e-9).Objective
		for _, name := range kinkMethods {
			if got := runNamed(t, name, p, start, 0); got.Status != optim.Converged || math.Abs(got.Objective-want) > 1e-5 {
				t.Errorf("%s, seed %d: %s at %v with stationarity %g, want %v", name, seed, got.Status, got.Objective, got.Stationarity, want)
			}
		}
	}
}
