package difference

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/ms/scale"
)

// counted evaluates f and counts the points.
func counted(count *int, f func(x []float64) []float64) scale.Evaluate {
	return func(points [][]float64) (values [][]float64, _ error) {
		for _, x := range points {
			*count++
			values = append(values, f(x))
		}
		return values, nil
	}
}

func unbounded(x []float64) *Estimator {
	return New(scale.New(x, slices.Repeat([]float64{math.Inf(-1)}, len(x)), slices.Repeat([]float64{math.Inf(1)}, len(x)), nil))
}

// chained has the components xᵢ·exp(xᵢ₊₁).
func chained(x []float64) (z []float64) {
	for i, v := range x[1:] {
		z = append(z, x[i]*math.Exp(v))
	}
	return z
}

func chainedJacobian(x []float64) []float64 {
	n := len(x)
	values := make([]float64, (n-1)*n)
	for i, v := range x[1:] {
		values[i*n+i], values[i*n+i+1] = math.Exp(v), x[i]*math.Exp(v)
	}
	return values
}

func TestCentralDifferencesKeepTheirOrderAtBounds(t *testing.T) {
	x := []float64{0.5, 1, -1, 0.3}
	e := New(scale.New(x, []float64{0.5, 0, -2, 0}, []float64{1, 1, 0, 1}, nil))
	got := make([]float64, 12)
	if err := e.Jacobian(counted(new(int), chained), got, x, chained(x), Central); err != nil {
		t.Fatal(err)
	}
	if want := chainedJacobian(x); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestForwardDifferencesLearnSparsity(t *testing.T) {
	// At the origin half of the entries are zero by chance.
	x := make([]float64, 20)
	e, got := unbounded(x), make([]float64, 19*20)
	var counts []int
	for range 5 {
		var count int
		if err := e.Jacobian(counted(&count, chained), got, x, chained(x), Forward); err != nil {
			t.Fatal(err)
		}
		if !floats.EqualApprox(got, chainedJacobian(x), 1e-6) {
			t.Errorf("at %v the Jacobian is wrong", x[0])
		}
		counts = append(counts, count)
		floats.AddConst(0.1, x)
	}
	if want := []int{20, 20, 20, 2, 2}; !slices.Equal(counts, want) {
		t.Errorf("the Jacobians took %v evaluations, want %v", counts, want)
	}
}

func TestErrorsCoverTheError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []float64{1e-12, 1e-8, 1e-4} {
		for kind, distort := range map[string]func(v float64) float64{
			"noise":    func(v float64) float64 { return v + size*random.NormFloat64() },
			"rounding": func(v float64) float64 { return size * math.Round(v/size) },
		} {
			evaluate := counted(new(int), func(x []float64) []float64 { return []float64{distort(chained(x)[0])} })
			const trials = 50
			var misses int
			for range trials {
				x := []float64{1 + random.Float64(), 0.5 + random.Float64()/2}
				e, z, got := unbounded(x), []float64{distort(chained(x)[0])}, make([]float64, 2)
				if e.MeasureNoise(evaluate, x, z) != nil || e.Jacobian(evaluate, got, x, z, Central) != nil {
					t.Fatal("an error without a cause")
				}
				bound := floats.Max(e.Errors([]float64{1}))
				if floats.Distance(got, chainedJacobian(x), math.Inf(1)) > bound || bound > 100*math.Pow(size, 2.0/3) {
					misses++
				}
			}
			if misses > trials/5 {
				t.Errorf("%s of %g: the bound was too tight or too loose in %d of %d trials", kind, size, misses, trials)
			}
		}
	}
}

// This F bends within a millionth of the size of x, and no calibration says so.
func TestBendsAreNotTakenForNoise(t *testing.T) {
	for _, digits := range []float64{1e16, 1e7} {
		evaluate := counted(new(int), func(x []float64) []float64 { return []float64{math.Round(digits*math.Sin(x[0])) / digits} })
		for _, v := range []float64{301, 1e4, 1e6} {
			x, got := []float64{v}, make([]float64, 1)
			e, z := unbounded(x), []float64{math.Round(digits*math.Sin(v)) / digits}
			if e.MeasureNoise(evaluate, x, z) != nil || e.Jacobian(evaluate, got, x, z, Central) != nil {
				t.Fatal("an error without a cause")
			}
			if miss, bound := math.Abs(got[0]-math.Cos(v)), floats.Max(e.Errors([]float64{1})); miss > 2*bound || bound > 0.1 {
				t.Errorf("at %g, rounded to 1/%g: the error is %g and its estimate %g", v, digits, miss, bound)
			}
		}
	}
}

func TestVerifyPaysOnlyForWhatItNeeds(t *testing.T) {
	x := []float64{0.7, 1.3, -0.4}
	printed := func(x []float64) []float64 {
		z := chained(x)
		return []float64{math.Round(1e6*z[0]) / 1e6, math.Round(1e6*z[1]) / 1e6}
	}
	for _, c := range []struct {
		f           func(x []float64) []float64
		second      []float64
		least, most int
		noisy       bool
	}{{chained, make([]float64, 6), 5, 5, false}, {chained, nil, 8, 8, false}, {printed, make([]float64, 6), 20, 60, true}} {
		e, got, count := unbounded(x), make([]float64, 6), 0
		_, err := e.Verify(counted(&count, c.f), got, x, c.f(x), c.second)
		miss, bound := floats.Distance(got[:3], chainedJacobian(x)[:3], math.Inf(1)), floats.Max(e.Errors([]float64{1, 0}))
		if err != nil || count < c.least || count > c.most || miss > bound || (e.Excess([]float64{1, 0}) > 0) != c.noisy {
			t.Errorf("%d evaluations, want %d to %d; an error of %g, estimated at %g; %v", count, c.least, c.most, miss, bound, err)
		}
	}
}
