package optim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// This size is beyond the dense program, which would refuse it.
func TestSparseJacobiansOfManyVariables(t *testing.T) {
	const n = 5001
	for _, name := range []string{"broyden-tridiagonal", "chained-lq", "chained-crescent-1"} {
		in := catalogued(t, name, n)
		if got := requireConverged(t, in, in.Minimum, 1e-10*max(1, math.Abs(in.Minimum))); got.Evaluations > 30 {
			t.Errorf("%s took %d evaluations", name, got.Evaluations)
		}
	}
}

// The slopes at the start understate the scales of this problem a hundred thousand times.
func TestABoundaryValueProblemFromZero(t *testing.T) {
	// Bratu's u″ + 2·exp(u) = 0, whose lower solution has u(½) = 0.32895 to five digits.
	const n = 999
	in := catalogued(t, "broyden-tridiagonal", n)
	f, source := in.Problem.F, func(u float64) float64 { return 2 * math.Exp(u) / ((n + 1) * (n + 1)) }
	f.Eval = func(_ context.Context, z, x []float64) error {
		for i, row := range f.Pattern {
			z[i] = 3*x[i] - floats.Sum(x[row[0]:][:len(row)]) - source(x[i])
		}
		return nil
	}
	f.Jacobian = func(values, x []float64) error {
		for i, row := range f.Pattern {
			copy(values, []float64{-1, -1, -1})
			values[i-row[0]], values = 2-source(x[i]), values[len(row):]
		}
		return nil
	}
	clear(in.Start)
	for _, in.Problem.H = range []piecewise.Function{piecewise.L1(n), piecewise.Squares(n)} {
		if got := solveInstance(t, in, &optim.Settings{MaxEvaluations: 15}); got.Status != optim.Converged || math.Abs(got.X[n/2]-0.32895) > 1e-5 {
			t.Errorf("%s with u(½) = %v", got.Status, got.X[n/2])
		}
	}
}

// One long row, while it is the largest, must not make every other piece long too.
func TestOneLongRowAmongShortOnes(t *testing.T) {
	in := catalogued(t, "active-faces", 1000)
	in.Problem.H = piecewise.LInf(in.Problem.F.Outputs)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	requireConverged(t, in, 0, 1e-10)
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 50<<20 {
		t.Errorf("it allocated %d MiB", (after.TotalAlloc-before.TotalAlloc)>>20)
	}
}

// A Standardized problem takes the dense program, which gives an independent minimum.
func TestSparseAndDenseStepsAgree(t *testing.T) {
	const n = 301
	for name, change := range map[string]func(p *optim.Problem){
		"bounded": func(p *optim.Problem) { p.Lower, p.Upper = randomBox(rand.New(rand.NewPCG(1, 2)), n) },
		"with L1": func(p *optim.Problem) { p.Penalty = piecewise.Scale(2.5, piecewise.L1(n/2)) },
		"minimax": func(p *optim.Problem) { p.H = piecewise.Max(p.F.Outputs) },
	} {
		in := catalogued(t, "chained-lq", n)
		change(&in.Problem)
		dense := in
		dense.Problem.Standardized = true
		want := solveInstance(t, dense, nil)
		in.Name = name
		got := requireConverged(t, in, want.Objective, 1e-9*math.Abs(want.Objective))
		for j, v := range want.X {
			if (v == 0) != (got.X[j] == 0) {
				t.Fatalf("%s: x[%d] = %v, want %v", name, j, got.X[j], v)
			}
		}
	}
}
