package problems

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/qp"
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
		origin, jacobian := make([]float64, n), mat.NewDense(k, n, nil)
		if err := in.Problem.F.Jacobian(jacobian.RawMatrix().Data, origin); err != nil {
			t.Fatal(err)
		}
		slopes := make([][]float64, k)
		for i := range slopes {
			slopes[i] = jacobian.RawRowView(i)
		}
		least, weights := qp.LeastNorm(slopes)
		if floats.Norm(least, 2) > 1e-14 || floats.Min(weights) == 0 || floats.Norm(innerAt(t, in, origin), math.Inf(1)) != 0 {
			t.Errorf("%s: the least subgradient at 0 is %v, with weights %v", in.Name, least, weights)
		}
	}
}

func TestDenseProblemsRefuseHugeSizes(t *testing.T) {
	if _, err := New("max-quartics", 100_000); err == nil || !strings.Contains(err.Error(), "to 300") {
		t.Errorf("error %v", err)
	}
}
