package kernel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func onEachPath(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	EachPath(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	})
}

// integers returns small whole numbers, whose products sum exactly in any order.
func integers(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(random.IntN(41) - 20)
	}
	return values
}

// margin is how many entries follow a result, to show a write beyond its end.
const margin = 16

// eachShape covers every block size and remainder, and several slabs.
func eachShape(f func(m, k, cols int)) {
	for m := 1; m <= 14; m++ {
		for _, k := range []int{1, 2, 3, 4, 5, 11} {
			for cols := Lanes; cols <= 9*Lanes; cols += Lanes {
				f(m, k, cols)
			}
		}
	}
	f(13, 170, 104)
	f(7, 80, 40)
	f(31, 9, 520)
	f(2, 133, 1000)
}

func TestProducts(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		eachShape(func(m, k, cols int) {
			a := Strided{integers(random, m*k), k, 1}
			if random.IntN(2) == 0 {
				a.RowStep, a.ColStep = 1, m
			}
			b, got := Matrix{integers(random, k*cols), k, cols}, integers(random, m*cols+margin)
			want := slices.Clone(got)
			if random.IntN(2) == 0 {
				AddProduct(Matrix{got, m, cols}, a, b)
			} else {
				Multiply(Matrix{got, m, cols}, a, b)
				clear(want[:m*cols])
			}
			for at := range m * cols {
				for j := range k {
					want[at] += a.Data[at/cols*a.RowStep+j*a.ColStep] * b.Data[j*cols+at%cols]
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("wrong product of %d×%d and %d×%d", m, k, k, cols)
			}
		})
	})
}

func TestDotsAndOuterProducts(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		eachShape(func(m, k, cols int) {
			a, b := Matrix{integers(random, m*cols), m, cols}, Matrix{integers(random, k*cols), k, cols}
			dots, column := integers(random, m*k+margin), random.IntN(cols)
			outer, wantDots, wantOuter := slices.Clone(dots), slices.Clone(dots), slices.Clone(dots)
			AddDots(dots, a, b)
			OuterOfColumns(outer, a, b, column, new(Matrix))
			for at := range m * k {
				left, right := a.Row(at/k), b.Row(at%k)
				wantOuter[at] = left[column] * right[column]
				for n := range cols {
					wantDots[at] += left[n] * right[n]
				}
			}
			if !slices.Equal(dots, wantDots) || !slices.Equal(outer, wantOuter) {
				t.Fatalf("wrong result for %d and %d rows of %d", m, k, cols)
			}
		})
	})
}

// arguments spans every scale from 1e-300 to 700, of both signs.
func arguments(random *rand.Rand) []float64 {
	x := make([]float64, 30000+Lanes)
	for i := range x {
		x[i] = [...]float64{1, 3, 40, 700, math.Pow(10, -20*random.Float64()), math.Pow(10, -300*random.Float64())}[i%6] * (2*random.Float64() - 1)
	}
	return x
}

func ulps(got, want float64) float64 {
	return math.Abs(got-want) / (math.Nextafter(math.Abs(want), math.Inf(1)) - math.Abs(want))
}

func ofMagnitude(f func(dst, x []float64)) func(dst, x []float64) {
	return func(dst, x []float64) {
		for i, v := range x {
			dst[i] = math.Abs(v)
		}
		f(dst, dst)
	}
}

func TestFunctionsAreAccurate(t *testing.T) {
	const limit = 4 // the references have up to two units of error themselves
	functions := []struct {
		name string
		f    func(dst, x []float64)
		want func(float64) float64
	}{
		{"exp", Exp, math.Exp},
		{"tanh", Tanh, math.Tanh},
		{"sigmoid", Sigmoid, func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }},
		{"softplus", Softplus, func(x float64) float64 { return math.Log1p(math.Exp(x)) }},
		{"relu", ReLU, func(x float64) float64 { return (x + math.Abs(x)) / 2 }},
		{"log1p", ofMagnitude(Log1p), func(x float64) float64 { return math.Log1p(math.Abs(x)) }},
	}
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		x := arguments(random)
		got := make([]float64, len(x))
		for _, function := range functions {
			function.f(got, x)
			worst := 0.0
			for i, v := range x {
				if worst = max(worst, ulps(got[i], function.want(v))); !(worst <= limit) {
					t.Fatalf("%s(%g) = %.17g, want %.17g", function.name, v, got[i], function.want(v))
				}
			}
			t.Logf("%s differs by at most %g ulp", function.name, worst)
		}
	})
}

func TestFunctionsAtExtremes(t *testing.T) {
	inf, nan, huge := math.Inf(1), math.NaN(), math.MaxFloat64
	x := []float64{-inf, -huge, -800, 0, 800, huge, inf, nan}
	functions := []struct {
		name    string
		f       func(dst, x []float64)
		x, want []float64
	}{
		{"exp", Exp, x, []float64{0, 0, 0, 1, inf, inf, inf, nan}},
		{"tanh", Tanh, x, []float64{-1, -1, -1, 0, 1, 1, 1, nan}},
		{"sigmoid", Sigmoid, x, []float64{0, 0, 0, 0.5, 1, 1, 1, nan}},
		{"softplus", Softplus, x, []float64{0, 0, 0, math.Ln2, 800, huge, inf, nan}},
		{"relu", ReLU, x, []float64{0, 0, 0, 0, 800, huge, inf, nan}},
		{"log1p", Log1p, []float64{0, 5e-324, 1e-300, 1, 3, 0x1p100, 0x1p900, nan},
			[]float64{0, 5e-324, 1e-300, math.Ln2, 2 * math.Ln2, 100 * math.Ln2, 900 * math.Ln2, nan}},
	}
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		got := make([]float64, Lanes)
		for _, function := range functions {
			function.f(got, function.x)
			for i, want := range function.want {
				if cmp.Compare(got[i], want) != 0 && (want == 0 || !(ulps(got[i], want) <= 1)) {
					t.Errorf("%s(%g) = %g, want %g", function.name, function.x[i], got[i], want)
				}
			}
		}
	})
}

func TestArithmeticAndSlopes(t *testing.T) {
	functions := []struct {
		name string
		f    func(dst, a, b []float64)
		want func(a, b float64) float64
	}{
		{"add", Add, func(a, b float64) float64 { return a + b }},
		{"sub", Sub, func(a, b float64) float64 { return a - b }},
		{"mul", Mul, func(a, b float64) float64 { return a * b }},
		{"max", Max, math.Max},
		{"scale", func(dst, a, _ []float64) { Scale(dst, a, 3) }, func(a, _ float64) float64 { return 3 * a }},
		{"fill", func(dst, _, _ []float64) { Fill(dst, 3) }, func(_, _ float64) float64 { return 3 }},
		{"sigmoid slope", SigmoidSlope, func(d, y float64) float64 { return d * (y - y*y) }},
		{"tanh slope", TanhSlope, func(d, y float64) float64 { return d * (1 - y*y) }},
		{"softplus slope", SoftplusSlope, func(d, y float64) float64 { return d * (1 - math.Exp(-y)) }},
		{"relu slope", ReLUSlope, func(d, y float64) float64 { return d * min(y, 1) }},
	}
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := 0; n <= 10*Lanes; n += Lanes {
			a, b := integers(random, n), integers(random, n)
			ReLU(b, b)
			for _, function := range functions {
				got := integers(random, n+margin)
				want := slices.Clone(got)
				function.f(got[:n], a, b)
				for i := range n {
					want[i] = function.want(a[i], b[i])
				}
				if !floats.EqualApprox(got, want, 1e-15) {
					t.Fatalf("%s gives %v, want %v", function.name, got, want)
				}
			}
		}
	})
}

func TestMismatchedSizesNeverReachTheAssembly(t *testing.T) {
	small, large := Matrix{make([]float64, 8), 1, 8}, Matrix{make([]float64, 32), 2, 16}
	for name, call := range map[string]func(){
		"unpadded":      func() { Exp(large.Data[:7], large.Data[:7]) },
		"short operand": func() { Add(large.Data, large.Data, small.Data) },
		"short weights": func() { Multiply(large, Strided{small.Data[:3], 2, 1}, large) },
		"unequal rows":  func() { AddDots(large.Data, large, small) },
		"short result":  func() { AddDots(small.Data[:3], large, large) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("the call went through")
				}
			}()
			call()
		})
	}
}
