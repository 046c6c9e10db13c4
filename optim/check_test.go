package optim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// checkedProblem supplies every kind of derivative. The one that fault names
// has a slip of a tenth of a percent.
func checkedProblem(fault string) optim.Problem {
	slip := func(part string) float64 {
		if part == fault {
			return 1.001
		}
		return 1
	}
	square := func(grad, z []float64) float64 {
		grad[1] = 2 * z[1] * slip("piece")
		return z[1] * z[1]
	}
	first := func(grad, z []float64) float64 {
		grad[0] = 1
		return z[0]
	}
	return optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			grad[0], grad[1] = math.Cos(x[0]), math.Exp(x[1])*slip("gradient")
			return math.Sin(x[0]) + math.Exp(x[1]), nil
		},
		PhiHessian: func(dst, x, v []float64) error {
			dst[0], dst[1] = -math.Sin(x[0])*v[0]*slip("hessian"), math.Exp(x[1])*v[1]*slip("gradient")
			return nil
		},
		F: &optim.Map{
			Outputs: 2,
			Eval: func(_ context.Context, z, x []float64) error {
				z[0], z[1] = x[0]*x[1], x[1]*x[1]*x[1]
				return nil
			},
			Pattern: [][]int{{1, 0}, {1}},
			Jacobian: func(values, x []float64) error {
				copy(values, []float64{x[0] * slip("jacobian"), x[1], 3 * x[1] * x[1]})
				return nil
			},
			Pullback: func(dst, x, d []float64) error {
				dst[0], dst[1] = d[0]*x[1]*slip("pullback"), d[0]*x[0]+3*d[1]*x[1]*x[1]
				return nil
			},
		},
		H: piecewise.Whole(piecewise.Select(func(z []float64) float64 {
			return max(z[0]*slip("value"), z[1]*z[1])
		}, first, square), 2),
		Penalty: piecewise.L1(2),
	}
}

func TestCheckDerivativesNamesTheFault(t *testing.T) {
	gap := checkedProblem("")
	gap.F.Pattern[1] = nil
	idle := optim.Problem{Phi: func(grad, x []float64) (float64, error) {
		grad[0] = 1
		return x[0], nil
	}}
	for want, p := range map[string]optim.Problem{
		"entry 1 of Phi's gradient":                                 checkedProblem("gradient"),
		"entry 0 of PhiHessian's product":                           checkedProblem("hessian"),
		"row 0, column 1 of the Jacobian is 0.7007":                 checkedProblem("jacobian"),
		"entry 0 of Pullback's product":                             checkedProblem("pullback"),
		"entry 1 of the gradient of piece 1 in block 0 of H":        checkedProblem("piece"),
		"no piece in block 0 of H":                                  checkedProblem("value"),
		"row 1, column 1 of the Jacobian, which Pattern leaves out": gap,
		"entry 1 of Phi's gradient is NaN, or was not written":      idle,
	} {
		err := optim.CheckDerivatives(t.Context(), p, []float64{0.7, -0.4})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line with %q", err, want)
		}
	}
}

func TestCheckDerivativesPassesRightOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		scale := math.Pow(10, 8*random.Float64()-6)
		x := []float64{scale * random.NormFloat64(), scale * random.NormFloat64()}
		if err := optim.CheckDerivatives(t.Context(), checkedProblem(""), x); err != nil {
			t.Fatalf("at %v: %v", x, err)
		}
	}
}

func TestCheckDerivativesKeepsToTheBounds(t *testing.T) {
	for fault, faulty := range map[string]bool{"": false, "gradient": true} {
		p := checkedProblem(fault)
		p.Lower, p.Upper = []float64{0.5, 1 - 1e-5}, []float64{0.5, 1}
		phi := p.Phi
		p.Phi = func(grad, x []float64) (float64, error) {
			if x[0] != 0.5 || x[1] < p.Lower[1] || x[1] > 1 {
				t.Errorf("evaluated at %v", x)
			}
			return phi(grad, x)
		}
		for _, x := range [][]float64{{0, 0}, {3, 3}} {
			if err := optim.CheckDerivatives(t.Context(), p, x); (err != nil) != faulty {
				t.Errorf("fault %q from %v: got %v", fault, x, err)
			}
		}
	}
}

func TestCheckDerivativesCopesWithSmallScalesAndFailures(t *testing.T) {
	outside := errors.New("outside the domain")
	for factor, faulty := range map[float64]bool{1: false, 1.01: true} {
		p := optim.Problem{Phi: func(grad, x []float64) (float64, error) {
			if x[0] <= 0 {
				return 0, outside
			}
			grad[0] = factor / x[0]
			return math.Log(x[0]), nil
		}}
		if err := optim.CheckDerivatives(t.Context(), p, []float64{1e-8}); (err != nil) != faulty {
			t.Errorf("factor %g: got %v", factor, err)
		}
		if err := optim.CheckDerivatives(t.Context(), p, []float64{-1}); !errors.Is(err, outside) {
			t.Errorf("got %v, want the function's own error", err)
		}
	}
}
