package optim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func TestConstrainedProblemsReachTheirPublishedOptima(t *testing.T) {
	for _, name := range problems.Constrained() {
		bothWays(t, catalogued(t, name, 0), func(t *testing.T, in problems.Instance) {
			got := requireConverged(t, in, in.Minimum, 1e-7*math.Abs(in.Minimum))
			if got.Infeasible || got.Violation != max(floats.Max(got.Outputs[1:]), 0) || got.Violation > 1e-6 || got.Outputs[0] != got.Objective {
				t.Errorf("%s: f = %v and a violation of %g, where F is %v", name, got.Objective, got.Violation, got.Outputs)
			}
		})
	}
}

// withinBall asks for the point nearest to (2, …, 2) whose length is at most 1.
func withinBall(n int) problems.Instance {
	in := blackBox(piecewise.Squares(n), n+1, make([]float64, n), func(z, x []float64) {
		floats.AddConst(-2, z[:copy(z, x)])
		z[n] = floats.Dot(x, x) - 1
	})
	f := in.Problem.F
	for j := range n {
		f.Pattern = append(f.Pattern, []int{j})
	}
	f.Pattern = append(f.Pattern, slices.Concat(f.Pattern...))
	f.Jacobian = func(values, x []float64) error {
		floats.ScaleTo(values[copy(values, slices.Repeat([]float64{1}, n)):], 2, x)
		return nil
	}
	in.Problem.Constraints, in.Minimum = 1, math.Pow(2*math.Sqrt(float64(n))-1, 2)
	return in
}

func TestLeastSquaresUnderAConstraintOnEveryRoute(t *testing.T) {
	for _, in := range []problems.Instance{withinBall(3), withinBall(400), withinBall(3).DerivativeFree(), withinBall(40).DerivativeFree()} {
		requireConverged(t, in, in.Minimum, 1e-9*in.Minimum)
	}
}

func TestConstraintsOnPhiAlone(t *testing.T) {
	// Two opposite constraints make a + b = 1 an equation, and each has a unit of its own.
	p := optim.Problem{Phi: bowlAt(3), F: affineMap([][]float64{{1e6, 1e6}, {-1e-6, -1e-6}}, []float64{1e6, -1e-6}), Constraints: 2}
	bothWays(t, problems.Instance{Problem: p, Start: []float64{-4, 2}}, func(t *testing.T, in problems.Instance) { requireConverged(t, in, 6.25, 1e-9) })
}

func TestConflictingConstraintsNeverConverge(t *testing.T) {
	p := optim.Problem{H: piecewise.Squares(1), F: affineMap([][]float64{{1}, {1}, {-1}}, []float64{0, 1, -1.001}), Constraints: 2}
	bothWays(t, problems.Instance{Problem: p, Start: []float64{5}}, func(t *testing.T, in problems.Instance) {
		got := solveInstance(t, in, &optim.Settings{StopAt: new(100.0)})
		if got.Status != optim.Stalled || !got.Infeasible || got.Violation < 4e-4 || got.Violation > 0.0011 || got.Objective != got.X[0]*got.X[0] {
			t.Errorf("got %+v, want a stall between 1 and 1.001", got.State)
		}
	})
}

func TestOnlyMSTakesConstraintsAndScales(t *testing.T) {
	constrained, scaled := withinBall(2).Problem, threeLines(piecewise.L1(3)).Problem
	scaled.Scale = []float64{1, 1}
	for _, p := range []optim.Problem{constrained, scaled} {
		forEachAccepting(t, p, func(t *testing.T, method optim.Optimizer) {
			if method.Name() != "ms" {
				t.Error("it takes the problem, and would ignore a part of it")
			}
		})
	}
}

func TestBadConstraintsAndScalesAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(p *optim.Problem){
		"has 4 constraints":                func(p *optim.Problem) { p.Constraints = 4 },
		"has -1 constraints":               func(p *optim.Problem) { p.Constraints = -1 },
		"uses component 2":                 func(p *optim.Problem) { p.Constraints = 1 },
		"Problem.Scale has 1 numbers":      func(p *optim.Problem) { p.Scale = []float64{1} },
		"Problem.MinStep holds -1":         func(p *optim.Problem) { p.MinStep = []float64{0, -1} },
		"only for an F without a Jacobian": func(p *optim.Problem) { p.MinStep = []float64{0, 1} },
	} {
		p := threeLines(piecewise.L1(3)).Problem
		spoil(&p)
		if _, err := optim.Minimize(t.Context(), p, []float64{0, 0}, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
