package difference

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// counted evaluates f and counts the points.
func counted(count *int, f func(x []float64) []float64) Evaluate {
	return func(points [][]float64) (values [][]float64, _ error) {
		for _, x := range points {
			*count++
			values = append(values, f(x))
		}
		return values, nil
	}
}

func unbounded(x []float64) *Estimator {
	return New(x, slices.Repeat([]float64{math.Inf(-1)}, len(x)), slices.Repeat([]float64{math.Inf(1)}, len(x)))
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
	e := New(x, []float64{0.5, 0, -2, 0}, []float64{1, 1, 0, 1})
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

func TestUncertaintyCoversTheError(t *testing.T) {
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
				bound := e.Uncertainty([]float64{1})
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

func TestCalibrateCorrectsMisleadingStarts(t *testing.T) {
	want := []float64{1, 1e-6, 1, 1e-6, 1e4}
	f := func(x []float64) []float64 {
		z := floats.DivTo(make([]float64, len(x)), x, want)
		floats.AddConst(1, z)
		return z
	}
	x := []float64{1, 1e-6, 1e-10, 0, 1e4}
	e := unbounded(x)
	if err := e.Calibrate(counted(new(int), f), x, f(x), 0.01); err != nil {
		t.Fatal(err)
	}
	for j, v := range x {
		if scale := e.Scale(j, v); math.Abs(math.Log10(scale/want[j])) > 2 {
			t.Errorf("variable %d has scale %g, want %g within a factor of 100", j, scale, want[j])
		}
	}
}

func TestCalibrateKeepsTheScaleAtAMinimum(t *testing.T) {
	x, count := []float64{0}, 0
	e := unbounded(x)
	square := counted(&count, func(x []float64) []float64 { return []float64{x[0] * x[0]} })
	if err := e.Calibrate(square, x, []float64{0}, 0.01); err != nil || e.Scale(0, 0) != 1 || count > 2 {
		t.Errorf("the scale is %g after %d probes (error %v), want 1 after 2", e.Scale(0, 0), count, err)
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
			if miss, bound := math.Abs(got[0]-math.Cos(v)), e.Uncertainty([]float64{1}); miss > 2*bound || bound > 0.1 {
				t.Errorf("at %g, rounded to 1/%g: the error is %g and its estimate %g", v, digits, miss, bound)
			}
		}
	}
}
