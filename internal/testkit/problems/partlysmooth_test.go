package problems

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
)

func TestPartlySmoothDerivativesMatchDifferences(t *testing.T) {
	for name, n := range map[string]int{
		"max-quartics": 8, "abs-quartics": 8, "max-quadratics": 8, "nonsmooth-rosenbrock": 2,
		"mixed-norm": 7, "max-eigenvalue": 9, "lasso": 32,
	} {
		if err := optim.CheckDerivatives(t.Context(), mustNew(t, name, n).Problem, gaussian(newRandom(7), n)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRandomMaximaHaveEveryPieceActiveAtZero(t *testing.T) {
	const n, k = 9, 5
	for _, in := range []Instance{MaxQuartics(n, k, 2), MaxQuadratics(n, k-1, 2)} {
		origin := make([]float64, n)
		if least, err := Stationarity(t.Context(), in.Problem, origin, 0); err != nil || least > 1e-14 || floats.Norm(innerAt(t, in, origin), math.Inf(1)) != 0 {
			t.Errorf("%s: the least subgradient at 0 is %v, error %v", in.Name, least, err)
		}
		// Without any one of the pieces, 0 is not stationary.
		block := &in.Problem.H[0]
		for all, gone := block.Index, 0; gone < k; gone++ {
			block.Index = slices.Delete(slices.Clone(all), gone, gone+1)
			if least, err := Stationarity(t.Context(), in.Problem, origin, 0); err != nil || least < 1e-3 {
				t.Errorf("%s without piece %d: the least subgradient at 0 is %v, error %v", in.Name, gone, least, err)
			}
		}
	}
}

func TestDenseProblemsRefuseHugeSizes(t *testing.T) {
	if _, err := New("max-quartics", 100_000); err == nil || !strings.Contains(err.Error(), "to 300") {
		t.Errorf("error %v", err)
	}
}
