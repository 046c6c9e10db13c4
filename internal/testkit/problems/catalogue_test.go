package problems

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

func mustNew(t *testing.T, name string, n int) Instance {
	t.Helper()
	in, err := New(name, n)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func innerAt(t *testing.T, in Instance, x []float64) []float64 {
	t.Helper()
	z := make([]float64, in.Problem.F.Outputs)
	if err := in.Problem.F.Eval(t.Context(), z, x); err != nil {
		t.Fatal(err)
	}
	return z
}

func smoothAt(t *testing.T, in Instance, x []float64) (value float64, grad []float64) {
	t.Helper()
	grad = make([]float64, len(x))
	if in.Problem.Phi == nil {
		return 0, grad
	}
	value, err := in.Problem.Phi(grad, x)
	if err != nil {
		t.Fatal(err)
	}
	return value, grad
}

func TestObjectivesAtKnownPoints(t *testing.T) {
	for _, c := range []struct {
		name      string
		atStart   float64
		minimiser []float64
	}{
		{"maxq", 100, filled(10, 0)},
		{"mxhilb", 7381.0 / 2520, filled(10, 0)},
		{"chained-lq", 9, filled(10, math.Sqrt2/2)},
		{"chained-cb3-1", 180, filled(10, 1)},
		{"chained-cb3-2", 180, filled(10, 1)},
		{"active-faces", math.Log(11), filled(10, 0)},
		{"chained-mifflin", 9 * 4.75, []float64{1, 0}},
		{"chained-crescent-1", 5*4.25 + 4*7.75, filled(10, 0)},
		{"chained-crescent-2", 5*4.25 + 4*7.75, filled(10, 0)},
		{"maxquad", 5337.066429311362, nil},
		{"ma-16", math.Sqrt(3) + 5, nil},
		{"ma-17", math.Sqrt(3) + 5, []float64{0.5, -0.25, 0}},
		{"ma-18", -math.Exp(-4.25) + math.Pow(1.75, 4) + math.Pow(1.5, 4) - 2, []float64{0, 1}},
	} {
		objective := func(in Instance, x []float64) float64 {
			smooth, _ := smoothAt(t, in, x)
			return smooth + in.Problem.H.Value(innerAt(t, in, x))
		}
		in := mustNew(t, c.name, 0)
		if got := objective(in, in.Start); !scalar.EqualWithinRel(got, c.atStart, 1e-14) {
			t.Errorf("%s is %v at its start, want %v", c.name, got, c.atStart)
		}
		if c.minimiser != nil {
			in = mustNew(t, c.name, len(c.minimiser))
			if got := objective(in, c.minimiser); math.Abs(got-in.Minimum) > 1e-13 {
				t.Errorf("%s is %v at its minimiser, want %v", c.name, got, in.Minimum)
			}
		}
	}
}

func TestCompositeDerivativesMatchDifferences(t *testing.T) {
	names := append(Table1(), "maxquad", "ma-16", "ma-17", "ma-18")
	for row := range MoreWildCount {
		names = append(names, MoreWildName(row+1))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range names {
		in := mustNew(t, name, 0)
		f, n := in.Problem.F, len(in.Start)
		x := tabulate(n, func(i int) float64 { return in.Start[i-1] + 0.01*random.Float64() })
		want := mat.NewDense(f.Outputs, n, nil)
		fd.Jacobian(want, func(z, x []float64) { copy(z, innerAt(t, in, x)) }, x, &fd.JacobianSettings{Formula: fd.Central})
		values := make([]float64, f.Outputs*n)
		if f.Pattern != nil {
			values = values[:len(slices.Concat(f.Pattern...))]
		}
		if err := f.Jacobian(values, x); err != nil {
			t.Fatal(err)
		}
		for i := range f.Outputs {
			row, columns := make([]float64, n), indices(n)
			if f.Pattern != nil {
				columns = f.Pattern[i]
			}
			for _, j := range columns {
				row[j], values = values[0], values[1:]
			}
			if floats.Distance(row, want.RawRowView(i), 2) > 1e-5*(1+floats.Norm(row, 2)) {
				t.Errorf("%s: row %d is %v, want %v", name, i, row, want.RawRowView(i))
			}
		}
		phi := func(x []float64) float64 { value, _ := smoothAt(t, in, x); return value }
		if _, grad := smoothAt(t, in, x); !floats.EqualApprox(grad, fd.Gradient(nil, phi, x, nil), 1e-5) {
			t.Errorf("%s: the gradient of φ, %v, does not match differences", name, grad)
		}
	}
}

func TestMoreWildMatchesBenDFO(t *testing.T) {
	file, err := os.Open("testdata/morewild.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil || len(records) != MoreWildCount || len(moreWildTable()) != MoreWildCount {
		t.Fatalf("%d records for %d problems, error %v", len(records), len(moreWildTable()), err)
	}
	checksum := func(v []float64) float64 {
		return floats.Dot(v, tabulate(len(v), func(i int) float64 { return float64(i) }))
	}
	for r, record := range records {
		in := mustNew(t, MoreWildName(r+1), 0)
		x0, n := in.Start, len(in.Start)
		x1 := tabulate(n, func(i int) float64 { return x0[i-1] + 0.1*float64(i)/float64(n) })
		got := []float64{
			float64(r + 1), float64(n), float64(in.Problem.F.Outputs),
			checksum(x0), checksum(innerAt(t, in, x0)), checksum(innerAt(t, in, x1)),
		}
		for k, field := range record {
			if want, err := strconv.ParseFloat(field, 64); err != nil || !scalar.EqualWithinRel(got[k], want, 1e-11) {
				t.Errorf("%s: column %d is %v, want %s", in.Name, k+1, got[k], field)
			}
		}
	}
}

func TestNewNamesTheWayOut(t *testing.T) {
	for _, c := range []struct {
		name string
		n    int
		want string
	}{
		{"rosenbrok", 0, "mw-1 to mw-53, mxhilb"},
		{"maxquad", 5, "exactly 10 variables"},
		{"chained-lq", 1, "from 2 to"},
		{"maxq", -3, "from 1 to"},
		{"maxq", 1 << 30, "from 1 to"},
	} {
		if _, err := New(c.name, c.n); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("New(%q, %d) gave %v, want a mention of %q", c.name, c.n, err, c.want)
		}
	}
	if names := Names(); slices.Index(names, "mw-10") != slices.Index(names, "mw-9")+1 {
		t.Errorf("the names are out of order: %v", names)
	}
}

func TestDerivativeFreeLeavesTheOriginal(t *testing.T) {
	in := mustNew(t, "chained-mifflin", 0)
	blind := in.DerivativeFree()
	if blind.Problem.F.Jacobian != nil || blind.Problem.Phi == nil || in.Problem.F.Jacobian == nil {
		t.Error("only the copy should lose its Jacobian, and φ should stay")
	}
}
