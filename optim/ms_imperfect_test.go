package optim_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// roundedCB2 is Charalambous and Bandler's problem, with each input rounded to its step.
func roundedCB2(steps ...float64) problems.Instance {
	return blackBox(piecewise.Max(3), 3, []float64{2, 2}, func(z, x []float64) {
		x = slices.Clone(x)
		for j, step := range steps {
			x[j] = step * math.Round(x[j]/step)
		}
		a, b := x[0], x[1]
		z[0], z[1], z[2] = a*a+b*b*b*b, (2-a)*(2-a)+(2-b)*(2-b), 2*math.Exp(b-a)
	})
}

func TestARoundedInputIsFound(t *testing.T) {
	for _, step := range []float64{1, 0.25, 0.1, 0.037, 1e-3} {
		// The relaxed minimum is at 1.139, so the best value is one of the two around it.
		want := math.Inf(1)
		for _, k := range []float64{math.Floor(1.139 / step), math.Ceil(1.139 / step)} {
			in := roundedCB2()
			in.Problem.Lower, in.Problem.Upper = []float64{k * step, -9}, []float64{k * step, 9}
			want = min(want, solveInstance(t, in, nil).Objective)
		}
		found := requireConverged(t, roundedCB2(step), want, 1e-9)
		if !slices.Equal(found.MinStep, []float64{step, 0}) {
			t.Errorf("the steps are %v, want %v and 0", found.MinStep, step)
		}
		declared := roundedCB2(step)
		declared.Problem.MinStep = []float64{step, 0}
		if told := requireConverged(t, declared, want, 1e-9); told.Evaluations >= found.Evaluations {
			t.Errorf("declaring a step of %v took %d evaluations, and finding it %d", step, told.Evaluations, found.Evaluations)
		}
	}
}

func TestAStepThatIsTooFineDoesNotHideBetterValues(t *testing.T) {
	in := roundedCB2(0.1)
	in.Problem.MinStep = []float64{0.001, 0}
	requireConverged(t, in, 1.95616, 1e-6)
}

func TestOneRoundedInputAmongMany(t *testing.T) {
	for _, n := range valueRouteSizes {
		for _, step := range []float64{0.1, 1e-4} {
			requireConverged(t, blackBox(piecewise.L1(n), n, slices.Repeat([]float64{1}, n), func(z, x []float64) {
				floats.AddConst(-2, z[:copy(z, x)])
				z[0] = step*math.Round(x[0]/step) + x[1]/2 - 3
			}), 0, 1e-12)
		}
	}
}

// Single steps do not show that two rounded variables are at their best together.
func TestTwoRoundedInputsStallNearTheMinimum(t *testing.T) {
	got := solveInstance(t, roundedCB2(0.01, 0.001), nil)
	if got.Status != optim.Stalled || got.Objective > 1.955 || !slices.Equal(got.MinStep, []float64{0.01, 0.001}) {
		t.Errorf("%s at f = %v with the steps %v", got.Status, got.Objective, got.MinStep)
	}
}

func TestAPlateauIsLeftByItsEnd(t *testing.T) {
	// At a rate of 100 the curve has long since levelled off, and F does not see the rate.
	in := blackBox(piecewise.Squares(6), 6, []float64{200, 100}, func(z, x []float64) {
		for i := range z {
			z[i] = x[0]*(1-math.Exp(-x[1]*float64(i+1))) - 210*(1-math.Exp(-0.5*float64(i+1)))
		}
	})
	requireConverged(t, in, 0, 1e-15)
}

func TestAnUnusedVariableDoesNotPreventConvergence(t *testing.T) {
	requireConverged(t, blackBox(piecewise.L1(2), 2, []float64{1, 0, 5}, func(z, x []float64) { z[0], z[1] = x[0]-3, 1 }), 1, 1e-12)
}

func TestTheEdgeOfAFailingRegionIsFollowed(t *testing.T) {
	failing := func(in problems.Instance, fails func(x []float64) bool) problems.Instance {
		return afterEval(in, func(_, x []float64) error {
			if fails(x) {
				return errors.New("diverged")
			}
			return nil
		})
	}
	// The way down leads into the region, although the minimum lies outside it.
	detour := problems.Instance{Start: []float64{0, 1, 1}}
	detour.Problem = optim.Problem{H: piecewise.L1(3), F: affineMap([][]float64{{1, 0, 0}, {3, 12, 6}, {0, 0, 1}}, []float64{5, 33, 1})}
	bothWays(t, failing(detour, func(x []float64) bool { return x[1]+x[2]/2 > 1.7 }), func(t *testing.T, in problems.Instance) {
		requireConverged(t, in, 0, 1e-12)
	})
	// The point of a disc that is nearest to (3, 1) is on the edge, and not stationary.
	disc := problems.Instance{Start: []float64{-0.5, 0.5}}
	disc.Problem = optim.Problem{H: piecewise.Squares(2), F: affineMap([][]float64{{1, 0}, {0, 1}}, []float64{3, 1})}
	bothWays(t, failing(disc, func(x []float64) bool { return floats.Norm(x, 2) > 1 }), func(t *testing.T, in problems.Instance) {
		got, want := solveInstance(t, in, nil), math.Pow(math.Sqrt(10)-1, 2)
		if got.Status != optim.Stalled || got.Objective > want+1e-3 {
			t.Errorf("%s at f = %v, want a stall at %v", got.Status, got.Objective, want)
		}
	})
}

func TestRandomNoiseIsAveragedOut(t *testing.T) {
	// The rational minimax fit PBC1 of Lukšan and Vlček (2000), whose minimum is 0.022340.
	in := blackBox(piecewise.LInf(30), 30, []float64{0, -1, 10, 1, 10}, func(z, x []float64) {
		for i := range z {
			at := 2*float64(i)/29 - 1
			z[i] = (x[0]+at*(x[1]+at*x[2]))/(1+at*(x[3]+at*x[4])) - math.Hypot(8*at-1, 1)*math.Atan(8*at)/(8*at)
		}
	})
	in.Minimum = 0.02234
	for seed := range uint64(3) {
		random := rand.New(rand.NewPCG(seed, 1))
		got := solveInstance(t, afterEval(in, func(z, _ []float64) error {
			for i := range z {
				z[i] += 1e-3 * random.NormFloat64()
			}
			return nil
		}), nil)
		if gap := gapAt(t, in, got.X); got.Status != optim.Stalled || gap > 0.002 || got.Noise < 1e-4 || got.Noise > 1e-2 {
			t.Errorf("seed %d: %s at an error of %g, with a noise of %g", seed, got.Status, gap, got.Noise)
		}
	}
}

func TestAnExactSimulationConvergesAndHasNoNoise(t *testing.T) {
	got := solveInstance(t, blackBox(piecewise.L1(15), 15, []float64{250, 5e-4}, func(z, x []float64) {
		for i := range z {
			at := float64(50 * (i + 1))
			z[i] = x[0]*(1-math.Exp(-x[1]*at)) - 240*(1-math.Exp(-5.5e-4*at)) - 0.1*math.Sin(at)
		}
	}), nil)
	if got.Status != optim.Converged || got.Noise != 0 || got.MinStep != nil {
		t.Errorf("%s, with a noise of %g and the steps %v", got.Status, got.Noise, got.MinStep)
	}
}
