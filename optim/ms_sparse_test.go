package optim_test

import (
	"math"
	"math/rand/v2"
	"testing"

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
