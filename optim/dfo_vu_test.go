package optim_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func TestDFOVUSolvesMaxquad(t *testing.T) {
	in := catalogued(t, "maxquad", 0).DerivativeFree()
	result := runNamed(t, "dfo-vu", in.Problem, in.Start, 0)
	if result.Objective-in.Minimum > 1e-11 || *result.Subspaces != (optim.Subspaces{V: 3, U: 7}) || result.Evaluations > 1000 {
		t.Errorf("%+v with %+v", result, result.Subspaces)
	}
}

func TestDFOVUFindsTheDimensionOfV(t *testing.T) {
	for seed := range uint64(4) {
		for _, size := range [][2]int{{10, 2}, {10, 5}, {10, 7}, {20, 5}, {20, 15}} {
			in := problems.MaxQuadratics(size[0], size[1], seed).DerivativeFree()
			result := runNamed(t, "dfo-vu", in.Problem, in.Start, 0)
			if result.Objective > 1e-8 || result.Subspaces.V != size[1] || result.Evaluations > 800*size[0] {
				t.Errorf("n and dim V %v, seed %d: f = %g and %+v after %d evaluations", size, seed, result.Objective, result.Subspaces, result.Evaluations)
			}
		}
	}
}

func TestDFOVUPaysForNoPointTwiceWithAnyWorkers(t *testing.T) {
	var alone optim.Result
	for _, workers := range []int{1, 3} {
		in := catalogued(t, "maxquad", 0).DerivativeFree()
		var seen sync.Map
		eval := in.Problem.F.Eval
		in.Problem.F.Workers = workers
		in.Problem.F.Eval = func(ctx context.Context, z, x []float64) error {
			if _, again := seen.LoadOrStore(fmt.Sprint(x), true); again {
				t.Errorf("evaluated %v again", x)
			}
			return eval(ctx, z, x)
		}
		result, err := optim.Minimize(t.Context(), in.Problem, in.Start, nil, new(optim.DFOVU))
		if workers == 1 {
			alone = result
		}
		if err != nil || !slices.Equal(result.X, alone.X) || result.Evaluations != alone.Evaluations {
			t.Errorf("%d workers: %+v, error %v; one gave %+v", workers, result, err, alone)
		}
	}
}

func TestDFOVUOnRoundedValuesClaimsNoConvergence(t *testing.T) {
	for _, pieces := range []int{1, 3} {
		for seed := range uint64(5) {
			in := problems.MaxQuartics(5, pieces, seed).DerivativeFree()
			eval := in.Problem.F.Eval
			in.Problem.F.Eval = func(ctx context.Context, z, x []float64) error {
				err := eval(ctx, z, x)
				for i := range z {
					z[i] = math.Round(z[i]*1e6) / 1e6
				}
				return err
			}
			if result := runNamed(t, "dfo-vu", in.Problem, in.Start, 0); result.Status != optim.Stalled || result.Objective > 0.01 {
				t.Errorf("%d pieces, seed %d: %s at %g", pieces, seed, result.Status, result.Objective)
			}
		}
	}
}

func TestDFOVUWorksInADomainNarrowerThanItsFirstSpacing(t *testing.T) {
	p := optim.Problem{H: piecewise.L1(1), F: &optim.Map{Outputs: 1, Eval: func(_ context.Context, z, x []float64) error {
		z[0] = math.Asin(x[0] / 3e-4) // NaN outside
		return nil
	}}}
	if result := runNamed(t, "dfo-vu", p, []float64{2e-4}, 0); result.Status != optim.Converged || result.Objective > 1e-9 {
		t.Errorf("%+v", result)
	}
}
