package optim_test

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

var wholeCatalogue = flag.Bool("whole", false, "rescale the larger problems without a Jacobian too, which takes a quarter of a minute")

// blackBox returns the problem h(F(x)) for an F that has no Jacobian and cannot fail.
func blackBox(h piecewise.Function, outputs int, start []float64, f func(z, x []float64)) problems.Instance {
	eval := func(_ context.Context, z, x []float64) error { f(z, x); return nil }
	return problems.Instance{Start: start, Problem: optim.Problem{H: h, F: &optim.Map{Outputs: outputs, Eval: eval}}}
}

// bothWays runs a test with the instance's Jacobian and without.
func bothWays(t *testing.T, in problems.Instance, test func(t *testing.T, in problems.Instance)) {
	t.Run("with a Jacobian", func(t *testing.T) { test(t, in) })
	t.Run("without", func(t *testing.T) { test(t, in.DerivativeFree()) })
}

// requireConverged runs ms, and requires that it converges within accuracy of a value.
func requireConverged(t *testing.T, in problems.Instance, want, accuracy float64) optim.Result {
	t.Helper()
	result := solveInstance(t, in, nil)
	if result.Status != optim.Converged || !(math.Abs(result.Objective-want) <= accuracy) {
		t.Errorf("%s from %.4g: %s at f = %v, want %v", in.Name, in.Start[:min(len(in.Start), 5)], result.Status, result.Objective, want)
	}
	return result
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, exact := range []bool{true, false} {
		random := rand.New(rand.NewPCG(14, 0))
		unit := func() float64 { return math.Pow(10, 18*random.Float64()-9) }
		var runs, same int
		for _, name := range problems.Names() {
			in := catalogued(t, name, 0)
			if in.Problem.F == nil || len(in.Problem.Penalty) > 0 || !exact && !*wholeCatalogue && len(in.Start) > 6 {
				continue
			}
			units, factor := make([]float64, len(in.Start)), unit()
			for j := range units {
				units[j] = unit()
			}
			plain, scaled := in, in.InUnits(units, factor)
			if !exact {
				plain, scaled = plain.DerivativeFree(), scaled.DerivativeFree()
			}
			want, got := solveInstance(t, plain, nil).Objective, solveInstance(t, scaled, nil)
			size := max(1, math.Abs(want))
			if runs++; math.Abs(got.Objective/factor-want) <= 1e-6*size {
				same++
			}
			if got.Status != optim.Converged {
				continue
			}
			if in.Problem.Constraints > 0 {
				if math.Abs(got.Objective/factor-in.Minimum) > 1e-6*size || got.Violation > 1e-6*factor {
					t.Errorf("%s, Jacobian %t: converged at f = %v with a violation of %g", name, exact, got.Objective/factor, got.Violation/factor)
				}
			} else if slope, err := problems.Stationarity(t.Context(), in.Problem, floats.DivTo(units, got.X, units), 1e-7*size); err != nil || slope > 1e-3*size {
				t.Errorf("%s, Jacobian %t: converged at f = %v, where the true slope is %g (error %v)", name, exact, got.Objective/factor, slope, err)
			}
		}
		if t.Logf("Jacobian %t: %d of %d reach the same minimum", exact, same, runs); 100*same < 95*runs {
			t.Fail()
		}
	}
}

// threeLines is (a − 3, b − 4, a + b − 7), which vanishes at (3, 4).
func threeLines(h piecewise.Function, start ...float64) problems.Instance {
	return problems.Instance{Start: start, Problem: optim.Problem{H: h, F: affineMap([][]float64{{1, 0}, {0, 1}, {1, 1}}, []float64{3, 4, 7})}}
}

func TestLinearProblemsInSIUnits(t *testing.T) {
	for _, h := range []piecewise.Function{piecewise.L1(3), piecewise.LInf(3), piecewise.Squares(3)} {
		for _, start := range []float64{1, 0} {
			for _, units := range [][]float64{{1e-12, 1e3}, {1e-9, 1e9}} {
				bothWays(t, threeLines(h, start, start).InUnits(units, 1), func(t *testing.T, in problems.Instance) { requireConverged(t, in, 0, 1e-12) })
			}
		}
	}
}

func TestAScaleIsFoundFromAStartOfZero(t *testing.T) {
	// Shor's problem, from Lukšan and Vlček's collection (2000), whose minimum is 22.600162.
	centres := strings.Fields("00000 21113 12112 14122 32101 02101 11111 10121 00210 11200")
	weights := []float64{1, 5, 10, 2, 4, 3, 1.7, 2.5, 6, 3.5}
	for _, unit := range []float64{1e-9, 1e9, 1e15} {
		requireConverged(t, blackBox(piecewise.Max(10), 10, []float64{0, 0, 0, 0, 1}, func(z, x []float64) {
			clear(z)
			for i, centre := range centres {
				for j, v := range append([]float64{x[0] / unit}, x[1:]...) {
					z[i] += weights[i] * math.Pow(v-float64(centre[j]-'0'), 2)
				}
			}
		}), 22.600162, 1e-6)
	}
}

func TestATinyStartIsNoScale(t *testing.T) {
	for _, tiny := range []float64{1e-300, 1e-50, 1e-20, 1e-14, 1e-9, 1e-5} {
		in := threeLines(piecewise.L1(3), 0, 0)
		in.Problem.Lower = []float64{tiny, tiny}
		bothWays(t, in, func(t *testing.T, in problems.Instance) { requireConverged(t, in, 0, 1e-12) })
	}
}

// Near the origin this F is as small as x, so nothing at the start shows the scales.
func TestScalesAreFoundAgainOnceOutgrown(t *testing.T) {
	in := byValues(t, "maxquad", 0)
	floats.Scale(1e-7, in.Start)
	if got := requireConverged(t, in, in.Minimum, 1e-9); got.Evaluations > 1000 {
		t.Errorf("it took %d evaluations", got.Evaluations)
	}
}

func TestAGivenScaleStands(t *testing.T) {
	in, furthest := threeLines(piecewise.L1(3), 500, 0).DerivativeFree(), 0.0
	in.Problem.Scale = []float64{2, 0}
	solveInstance(t, afterEval(in, func(_, x []float64) error {
		furthest = max(furthest, math.Abs(x[0]-500))
		return nil
	}), &optim.Settings{MaxEvaluations: 3})
	if math.Abs(furthest-0.02) > 1e-9 {
		t.Errorf("the first probes moved the variable by %v, want a hundredth of its scale", furthest)
	}
	// Without an F the measure is absolute, and this start meets it, unless a scale is given.
	p := threeLines(nil, 0).Problem
	p.F, p.Scale, p.Phi = nil, []float64{1e9}, func(grad, x []float64) (float64, error) {
		grad[0] = 2e-9 * (x[0]/1e9 - 3)
		return 1 + math.Pow(x[0]/1e9-3, 2), nil
	}
	requireConverged(t, problems.Instance{Problem: p, Start: []float64{0}}, 1, 1e-12)
}

func TestStandardizedProblemsKeepTheAbsoluteMeasure(t *testing.T) {
	in := threeLines(piecewise.Scale(5, piecewise.L1(3)), 100, 100)
	in.Problem.Standardized = true
	if got := solveInstance(t, in, &optim.Settings{MaxEvaluations: 1}).Stationarity; got != 10 {
		t.Errorf("the stationarity is %v where the gradient is (10, 10)", got)
	}
}

func TestASmoothMinimumOfZeroConverges(t *testing.T) {
	for _, start := range []float64{math.Sqrt2, 7, 1e4} {
		in := blackBox(piecewise.Max(1), 1, []float64{start}, func(z, x []float64) { z[0] = math.Pow(x[0]*x[0]-2, 2) })
		in.Problem.F.Jacobian = func(values, x []float64) error { values[0] = 4 * x[0] * (x[0]*x[0] - 2); return nil }
		requireConverged(t, in, 0, 1e-13)
		requireConverged(t, in.DerivativeFree(), 0, 1e-9)
	}
}

func TestRestartsKeepToTheScales(t *testing.T) {
	var largest float64
	in := afterEval(threeLines(piecewise.L1(3), 1, 1).InUnits([]float64{1e-12, 1e-12}, 1), func(_, x []float64) error {
		largest = max(largest, floats.Norm(x, math.Inf(1)))
		return nil
	})
	if _, err := (optim.Restarts{Count: 4}).Minimize(t.Context(), in.Problem, in.Start, nil, nil); err != nil || largest > 1e-9 {
		t.Errorf("a variable of about 1e-12 was moved to %g, error %v", largest, err)
	}
}
