package kernel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func onEachPath(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	EachPath(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	})
}

// inBothTypes runs the two instances of a test on each path.
func inBothTypes(t *testing.T, double, single func(t *testing.T, random *rand.Rand)) {
	t.Run("float64", func(t *testing.T) { onEachPath(t, double) })
	t.Run("float32", func(t *testing.T) { onEachPath(t, single) })
}

// byType returns the first for float64 and the second for float32.
func byType[T Float](double, single float64) float64 {
	if isDouble[T]() {
		return double
	}
	return single
}

// integers returns small whole numbers, whose products sum exactly in any order.
func integers[T Float](random *rand.Rand, n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(random.IntN(41) - 20)
	}
	return values
}

// margin is how many entries follow a result, to show a write beyond its end.
const margin = 16

// eachShape covers every block size and remainder, and several slabs.
func eachShape(lanes int, f func(m, k, cols int)) {
	for m := 1; m <= 14; m++ {
		for _, k := range []int{1, 2, 3, 4, 5, 6, 11} {
			for cols := lanes; cols <= 9*lanes; cols += lanes {
				f(m, k, cols)
			}
		}
	}
	f(13, 170, 13*lanes)
	f(7, 80, 5*lanes)
	f(31, 9, 65*lanes)
	f(2, 133, 125*lanes)
}

func TestProducts(t *testing.T) { inBothTypes(t, testProducts[float64], testProducts[float32]) }

func testProducts[T Float](t *testing.T, random *rand.Rand) {
	eachShape(LanesOf[T](), func(m, k, cols int) {
		a := StridedOf[T]{integers[T](random, m*k), k, 1}
		if random.IntN(2) == 0 {
			a.RowStep, a.ColStep = 1, m
		}
		b, got := MatrixOf[T]{integers[T](random, k*cols), k, cols}, integers[T](random, m*cols+margin)
		want := slices.Clone(got)
		if random.IntN(2) == 0 {
			AddProduct(MatrixOf[T]{got, m, cols}, a, b)
		} else {
			Multiply(MatrixOf[T]{got, m, cols}, a, b)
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
}

func TestDots(t *testing.T) { inBothTypes(t, testDots[float64], testDots[float32]) }

func testDots[T Float](t *testing.T, random *rand.Rand) {
	eachShape(LanesOf[T](), func(m, k, cols int) {
		a, b := MatrixOf[T]{integers[T](random, m*cols), m, cols}, MatrixOf[T]{integers[T](random, k*cols), k, cols}
		got := integers[float64](random, m*k+margin)
		got[0] = 1 << 40 // Only float64 can add to this exactly.
		want := slices.Clone(got)
		AddDots(got, a, b)
		for at := range m * k {
			right := b.Row(at % k)
			for n, left := range a.Row(at / k) {
				want[at] += float64(left * right[n])
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("wrong result for %d and %d rows of %d", m, k, cols)
		}
	})
}

func TestOuterProducts(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		eachShape(Lanes, func(m, k, cols int) {
			a, b := Matrix{integers[float64](random, m*cols), m, cols}, Matrix{integers[float64](random, k*cols), k, cols}
			got, column := integers[float64](random, m*k+margin), random.IntN(cols)
			want := slices.Clone(got)
			OuterOfColumns(got, a, b, column, new(Matrix))
			for at := range m * k {
				want[at] = a.Row(at / k)[column] * b.Row(at % k)[column]
			}
			if !slices.Equal(got, want) {
				t.Fatalf("wrong result for %d and %d rows of %d", m, k, cols)
			}
		})
	})
}

func TestVectorsOfAnyLength(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := range 11 * Lanes {
			a, b := integers[float64](random, n+margin), integers[float64](random, n)
			want, wantDot := slices.Clone(a), 0.0
			for i := range b {
				want[i], wantDot = a[i]+3*b[i], wantDot+a[i]*b[i]
			}
			dot := Dot(a[:n], b)
			if AddScaled(a[:n], 3, b); dot != wantDot || !slices.Equal(a, want) {
				t.Fatalf("wrong result for %d entries", n)
			}
		}
	})
}

func TestSparseDotAndAdd(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := range 4 * Lanes {
			v, factors, rows := integers[float64](random, 40), integers[float64](random, n), make([]int32, n)
			want, wantDot := slices.Clone(v), 0.0
			for k, row := range random.Perm(len(v))[:n] {
				rows[k], want[row], wantDot = int32(row), v[row]+3*(factors[k]-2), wantDot+v[row]*(factors[k]-2)
			}
			dot := SparseDot(v, rows, factors, 2)
			if SparseAdd(v, 3, rows, factors, 2); dot != wantDot || !slices.Equal(v, want) {
				t.Fatalf("wrong result for %d entries", n)
			}
		}
	})
}

func TestGatherAndScatter(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n <= 70; n++ {
			const height, lists = 9, 4
			width, l := TableWidth(n), Lists{Starts: []int{0}}
			table, x := integers[float64](random, height*width), integers[float64](random, lists*width+margin)
			wantX, wantTable := slices.Clone(x), slices.Clone(table)
			clear(wantX[:lists*width])
			for i := range lists {
				for _, row := range random.Perm(height)[:(n+i)%6] {
					factor := float64(random.IntN(7) - 3)
					l.Rows, l.Factors = append(l.Rows, int32(row)), append(l.Factors, factor)
					for j := range width {
						wantX[i*width+j] += factor * table[row*width+j]
					}
				}
				l.Starts = append(l.Starts, len(l.Rows))
				for k := l.Starts[i]; k < len(l.Rows); k++ {
					for j := range width {
						wantTable[int(l.Rows[k])*width+j] += l.Factors[k] * wantX[i*width+j]
					}
				}
			}
			Gather(x, table, width, l.Part(0, 1))
			Gather(x[width:], table, width, l.Part(1, lists-1))
			Scatter(table, x, width, l)
			if !slices.Equal(x, wantX) || !slices.Equal(table, wantTable) {
				t.Fatalf("wrong result for %v at the width %d", l, width)
			}
		}
	})
}

// arguments spans, with both signs, every scale at which eˣ is a normal number.
func arguments[T Float](random *rand.Rand) []T {
	x, most, digits := make([]T, 30000+LanesOf[T]()), byType[T](700, 87), byType[T](300, 30)
	for i := range x {
		scales := [...]float64{1, 3, 10, 40, most, math.Pow(10, -20*random.Float64()), math.Pow(10, -digits*random.Float64())}
		x[i] = T(scales[i%len(scales)] * (2*random.Float64() - 1))
	}
	return x
}

// ulps returns a difference in units of the last place of T.
func ulps[T Float](got T, want float64) float64 {
	unit := math.Nextafter(math.Abs(want), math.Inf(1)) - math.Abs(want)
	return math.Abs(float64(got)-want) / (unit * byType[T](1, 1<<29))
}

func ofMagnitude[T Float](f func(dst, x []T)) func(dst, x []T) {
	return func(dst, x []T) {
		for i, v := range x {
			dst[i] = max(v, -v)
		}
		f(dst, dst)
	}
}

func TestFunctionsAreAccurate(t *testing.T) {
	inBothTypes(t, testAccuracy[float64], testAccuracy[float32])
}

func testAccuracy[T Float](t *testing.T, random *rand.Rand) {
	functions := []struct {
		name  string
		f     func(dst, x []T)
		want  func(float64) float64
		limit float64 // the references have up to two units of float64's error themselves
	}{
		{"exp", Exp[T], math.Exp, 4},
		{"tanh", Tanh[T], math.Tanh, byType[T](4, 6)},
		{"sigmoid", Sigmoid[T], func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }, 4},
		{"softplus", Softplus[T], func(x float64) float64 { return math.Log1p(math.Exp(x)) }, 4},
		{"relu", ReLU[T], func(x float64) float64 { return (x + math.Abs(x)) / 2 }, 0},
		{"log1p", ofMagnitude(Log1p[T]), func(x float64) float64 { return math.Log1p(math.Abs(x)) }, 4},
	}
	x := arguments[T](random)
	got := make([]T, len(x))
	for _, function := range functions {
		function.f(got, x)
		worst := 0.0
		for i, v := range x {
			want := function.want(float64(v))
			if worst = max(worst, ulps(got[i], want)); !(worst <= function.limit) {
				t.Fatalf("%s(%g) = %.17g, want %.17g", function.name, v, got[i], want)
			}
		}
		t.Logf("%s differs by at most %.2g ulp", function.name, worst)
	}
}

func TestFunctionsAtExtremes(t *testing.T) {
	inBothTypes(t, testExtremes[float64], testExtremes[float32])
}

func testExtremes[T Float](t *testing.T, _ *rand.Rand) {
	inf, nan, huge := math.Inf(1), math.NaN(), byType[T](math.MaxFloat64, math.MaxFloat32)
	least, small, power := byType[T](5e-324, 0x1p-149), byType[T](1e-300, 0x1p-100), byType[T](900, 120)
	x := []float64{-inf, -huge, -800, 0, 800, huge, inf, nan}
	functions := []struct {
		name    string
		f       func(dst, x []T)
		x, want []float64
	}{
		{"exp", Exp[T], x, []float64{0, 0, 0, 1, inf, inf, inf, nan}},
		{"tanh", Tanh[T], x, []float64{-1, -1, -1, 0, 1, 1, 1, nan}},
		{"sigmoid", Sigmoid[T], x, []float64{0, 0, 0, 0.5, 1, 1, 1, nan}},
		{"softplus", Softplus[T], x, []float64{0, 0, 0, math.Ln2, 800, huge, inf, nan}},
		{"relu", ReLU[T], x, []float64{0, 0, 0, 0, 800, huge, inf, nan}},
		{"log1p", Log1p[T], []float64{0, least, small, 1, 3, 0x1p100, math.Exp2(power), nan},
			[]float64{0, least, small, math.Ln2, 2 * math.Ln2, 100 * math.Ln2, power * math.Ln2, nan}},
	}
	got := make([]T, LanesOf[T]())
	for _, function := range functions {
		Convert(got[:len(x)], function.x)
		function.f(got, got)
		for i, want := range function.want {
			if cmp.Compare(got[i], T(want)) != 0 && (want == math.Trunc(want) || !(ulps(got[i], want) <= 1)) {
				t.Errorf("%s(%g) = %g, want %g", function.name, function.x[i], got[i], want)
			}
		}
	}
}

func TestArithmeticAndSlopes(t *testing.T) {
	inBothTypes(t, testArithmetic[float64], testArithmetic[float32])
}

func testArithmetic[T Float](t *testing.T, random *rand.Rand) {
	functions := []struct {
		name string
		f    func(dst, a, b []T)
		want func(a, b float64) float64
	}{
		{"add", Add[T], func(a, b float64) float64 { return a + b }},
		{"sub", Sub[T], func(a, b float64) float64 { return a - b }},
		{"mul", Mul[T], func(a, b float64) float64 { return a * b }},
		{"max", Max[T], math.Max},
		{"scale", func(dst, a, _ []T) { Scale(dst, a, 3) }, func(a, _ float64) float64 { return 3 * a }},
		{"fill", func(dst, _, _ []T) { Fill(dst, 3) }, func(_, _ float64) float64 { return 3 }},
		{"sigmoid slope", SigmoidSlope[T], func(d, y float64) float64 { return d * (y - y*y) }},
		{"tanh slope", TanhSlope[T], func(d, y float64) float64 { return d * (1 - y*y) }},
		{"softplus slope", SoftplusSlope[T], func(d, y float64) float64 { return d * (1 - math.Exp(-y)) }},
		{"relu slope", ReLUSlope[T], func(d, y float64) float64 { return d * min(y, 1) }},
	}
	for n := 0; n <= 10*LanesOf[T](); n += LanesOf[T]() {
		a, b := integers[T](random, n), integers[T](random, n)
		ReLU(b, b)
		for _, function := range functions {
			got := integers[T](random, n+margin)
			beyond := slices.Clone(got[n:])
			function.f(got[:n], a, b)
			for i := range n {
				if want := function.want(float64(a[i]), float64(b[i])); !(ulps(got[i], want) <= 3) {
					t.Fatalf("%s(%g, %g) = %g, want %g", function.name, a[i], b[i], got[i], want)
				}
			}
			if !slices.Equal(got[n:], beyond) {
				t.Fatalf("%s writes beyond %d entries", function.name, n)
			}
		}
	}
}

func TestConvertRoundsAsGoDoes(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		x := arguments[float64](random)
		for n := range 5 * Lanes {
			narrow, wide := make([]float32, n+1), make([]float64, n+1)
			Convert(narrow[:n], x[:n])
			Convert(wide[:n], narrow[:n])
			for i, v := range append(x[:n:n], 0) {
				if narrow[i] != float32(v) || wide[i] != float64(float32(v)) {
					t.Fatalf("%g, at %d of %d, becomes %g and then %g", v, i, n, narrow[i], wide[i])
				}
			}
		}
	})
}

func TestSubnormalsAreFlushedOnlyWithin(t *testing.T) {
	if active.swapControl == nil {
		t.Skip("this path leaves subnormal numbers alone")
	}
	tiny := func() float32 {
		x := slices.Repeat([]float32{0x1p-70}, LanesOf[float32]())
		Mul(x, x, x)
		return x[0]
	}
	var within float32
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	WithoutSubnormals(func() { within = tiny() })
	if after := tiny(); within != 0 || after != 0x1p-140 {
		t.Errorf("the square of 2⁻⁷⁰ is %g within and %g after", within, after)
	}
}

func TestMismatchedSizesNeverReachTheAssembly(t *testing.T) {
	small, large := Matrix{make([]float64, 8), 1, 8}, Matrix{make([]float64, 32), 2, 16}
	for name, call := range map[string]func(){
		"unpadded":      func() { Exp(large.Data[:7], large.Data[:7]) },
		"short operand": func() { Add(large.Data, large.Data, small.Data) },
		"short weights": func() { Multiply(large, Strided{small.Data[:3], 2, 1}, large) },
		"row beyond":    func() { Gather(small.Data, large.Data, 8, Lists{[]int{0, 1}, []int32{4}, []float64{1}}) },
		"negative row":  func() { Scatter(large.Data, small.Data, 8, Lists{[]int{0, 1}, []int32{-1}, []float64{1}}) },
		"list beyond":   func() { Gather(small.Data, large.Data, 4, Lists{[]int{0, 9, 1}, []int32{0}, []float64{1}}) },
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
