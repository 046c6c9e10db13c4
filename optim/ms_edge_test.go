package optim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// bowlAt returns ‖x − centre‖²/2, with the same centre in each variable.
func bowlAt(centre float64) func(grad, x []float64) (float64, error) {
	return func(grad, x []float64) (value float64, _ error) {
		for i, v := range x {
			grad[i] = v - centre
			value += grad[i] * grad[i] / 2
		}
		return value, nil
	}
}

// requireMinimum runs ms with and without the Jacobian.
func requireMinimum(t *testing.T, p optim.Problem, x0 []float64, want float64) {
	t.Helper()
	byValue := *p.F
	byValue.Jacobian = nil
	for _, f := range []*optim.Map{p.F, &byValue} {
		p.F = f
		result, err := optim.Minimize(t.Context(), p, x0, nil, nil)
		if err != nil || result.Status != optim.Converged || math.Abs(result.Objective-want) > 1e-9 {
			t.Errorf("Jacobian %t: %s at f = %v, error %v; want %v", f.Jacobian != nil, result.Status, result.Objective, err, want)
		}
	}
}

func TestMSLeavesAConcaveKinkWhoseOtherSideFalls(t *testing.T) {
	// Each variable adds x²/2 + min(0, x). Forty take the route with differences.
	for _, n := range []int{1, 40} {
		rows := slices.Collect(slices.Chunk(make([]float64, n*n), n))
		for i, row := range rows {
			row[i] = -1
		}
		p := optim.Problem{Phi: bowlAt(0), F: affineMap(rows, make([]float64, n)), H: piecewise.Each(piecewise.Kink{Right: -1}, n)}
		requireMinimum(t, p, make([]float64, n), -0.5*float64(n))
	}
}

func TestMSSeesThroughKinksThatCancel(t *testing.T) {
	h := piecewise.Sum(piecewise.Min(2), piecewise.Max(2))
	requireMinimum(t, optim.Problem{Phi: bowlAt(1), F: affineMap([][]float64{{1}, {-1}}, []float64{0, 0}), H: h}, []float64{0}, 0)
}

func TestMSConvergesOnTheApexOfANorm(t *testing.T) {
	// The weighted median of three points in the plane is the heavy one.
	var h piecewise.Function
	for k, weight := range []float64{3, 1, 1} {
		h = append(h, piecewise.Block{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: []int{2 * k, 2*k + 1}, Weight: weight})
	}
	f := affineMap(slices.Repeat([][]float64{{1, 0}, {0, 1}}, 3), []float64{1, 1, 2, 1, 1, 2})
	requireMinimum(t, optim.Problem{F: f, H: h}, []float64{5, -3}, 2)
}

func TestMSLeavesAStartThatIsMerelyFlat(t *testing.T) {
	f := affineMap([][]float64{{1e-8}, {1e-8}, {1e-8}}, []float64{1, 2, 7})
	requireMinimum(t, optim.Problem{F: f, H: piecewise.L1(3)}, []float64{0}, 6)
}

func TestMSFitsInAnyUnits(t *testing.T) {
	// A minimax fit of a·exp(−bt) + c + dt, with each parameter in a unit of its own.
	fit := func(units []float64) float64 {
		const points = 25
		f := &optim.Map{Outputs: points}
		f.Eval = func(_ context.Context, z, x []float64) error {
			p := floats.DivTo(make([]float64, 4), x, units)
			for i := range z {
				at := float64(i) / 6
				z[i] = p[0]*math.Exp(-p[1]*at) + p[2] + p[3]*at - 3*math.Exp(-1.3*at) - 0.05*math.Sin(float64(i*i))
			}
			return nil
		}
		f.Jacobian = func(values, x []float64) error {
			for i := range points {
				at := float64(i) / 6
				decay := math.Exp(-x[1] / units[1] * at)
				floats.DivTo(values[4*i:4*i+4], []float64{decay, -at * x[0] / units[0] * decay, 1, at}, units)
			}
			return nil
		}
		start := floats.MulTo(make([]float64, 4), []float64{2, 2, 1, 0.1}, units)
		return convergeByMS(t, optim.Problem{F: f, H: piecewise.MaxSquares(points)}, start, 1e-6).Objective
	}
	want := fit([]float64{1, 1, 1, 1})
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		units := make([]float64, 4)
		for j := range units {
			units[j] = math.Pow(10, 12*random.Float64()-6)
		}
		if got := fit(units); math.Abs(got-want) > 1e-6*want {
			t.Errorf("in units %v f = %v, want %v", units, got, want)
		}
	}
}
