package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/vec"
)

// densely returns a matrix's inputs with the sparse ones written out, and how many those are.
func densely(t *testing.T, m *Matrix, rows int) (inputs [][]float64, sparse int) {
	inputs = slices.Clone(m.Inputs)
	for j, c := range m.Sparse {
		if c == nil {
			continue
		}
		if inputs[j] != nil || !slices.IsSorted(c.Rows) || len(c.Rows) != len(c.Values) {
			t.Fatalf("input %d is stored as %v and %+v", j, inputs[j], c)
		}
		inputs[j], sparse = slices.Repeat([]float64{c.Rest}, rows), sparse+1
		for i, row := range c.Rows {
			inputs[j][row] = c.Values[i]
		}
	}
	return inputs, sparse
}

func mostlyZeros(rows int) *Table {
	random := rand.New(rand.NewPCG(1, 2))
	column := func(name string, value func() float64) *Column {
		values := make([]float64, rows)
		for i := range values {
			values[i] = value()
		}
		return NumberColumn(name, values)
	}
	towns := make([]string, rows)
	for i := range towns {
		if i%70 > 0 {
			towns[i] = fmt.Sprint("town ", max(0, random.IntN(40)-10))
		}
	}
	columns := []*Column{TextColumn("town", towns), column("dense", random.NormFloat64)}
	for j := range 30 {
		columns = append(columns, column(fmt.Sprint("x", j), func() float64 {
			if u := random.Float64(); u < 0.01 && j%3 == 0 {
				return math.NaN()
			} else if u < 0.05 {
				return random.NormFloat64()
			}
			return 0
		}))
	}
	return must(NewTable(append(columns, column("w", random.Float64), column("y", random.NormFloat64))...))
}

func TestSparseStorageChangesNoValue(t *testing.T) {
	table := mostlyZeros(300)
	unpacked := must(table.Select(vec.UpTo(300)))
	for _, c := range unpacked.columns {
		c.data = c.data.Dense()
	}
	d, reference := must(Prepare(table, Roles{Weights: "w"})).WithDerivedInputs(), must(Prepare(unpacked, Roles{Weights: "w"})).WithDerivedInputs()
	random := rand.New(rand.NewPCG(3, 4))
	repeated := make([]int, 200)
	for i := range repeated {
		repeated[i] = random.IntN(300)
	}
	var reused *Matrix
	for _, rows := range [][]int{d.Rows(), must(d.HalfSample(nil, 1)), repeated} {
		e := must(d.Learn(rows, ScaleAll))
		dense, want := must(e.Encode(nil, d, rows)), must(must(reference.Learn(rows, ScaleAll)).Encode(nil, reference, rows))
		if dense.Sparse != nil || !floats.EqualApprox(slices.Concat(dense.Inputs...), slices.Concat(want.Inputs...), 1e-12) {
			t.Errorf("a table's storage changes its inputs")
		}
		reused = must(e.EncodeSparse(reused, d, rows))
		applied := must(e.ApplySparse(must(table.Select(rows)), nil))
		for _, m := range []*Matrix{reused, &applied.Matrix} {
			if got, sparse := densely(t, m, len(rows)); !reflect.DeepEqual(got, dense.Inputs) || sparse < 55 || m.Sparse[0] != nil {
				t.Errorf("%d sparse inputs, which must equal the dense ones and leave out the commonest town", sparse)
			}
		}
	}
}

func TestFewSparseInputsStayDense(t *testing.T) {
	d := must(Prepare(mostlyZeros(300), Roles{Drop: []string{"town"}}))
	if m := must(must(d.Learn(nil, ScaleAll)).EncodeSparse(nil, d, nil)); m.Sparse != nil {
		t.Errorf("30 inputs were stored sparsely")
	}
}

// wideTable has a target, and columns that each have a few nonzeros.
func wideTable(rows, columns, perColumn int) *Table {
	random := rand.New(rand.NewPCG(5, 6))
	targets := make([]float64, rows)
	for i := range targets {
		targets[i] = float64(random.IntN(2))
	}
	all := []*Column{NumberColumn("label", targets)}
	for j := range columns {
		var c SparseColumn
		for k := range perColumn {
			c.Rows, c.Values = append(c.Rows, int32(k*(rows/perColumn)+random.IntN(rows/perColumn))), append(c.Values, random.Float64())
		}
		all = append(all, must(SparseNumberColumn(fmt.Sprint("x", j), rows, c)))
	}
	return must(NewTable(all...))
}

func TestMemoryAndLimitsFollowTheNonzeros(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	d := must(Prepare(wideTable(200_000, 3000, 10), Roles{})) // 4.8 GB if it were dense.
	e := must(d.Learn(nil, ScaleAll))
	must(e.EncodeSparse(nil, d, nil))
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 60<<20 {
		t.Errorf("allocated %d MB", (after.TotalAlloc-before.TotalAlloc)>>20)
	}
	_, err := e.Encode(nil, d, nil)
	wantError(t, err, "limit")
}

func TestSparseNumberColumn(t *testing.T) {
	c := must(SparseNumberColumn("x", 30, SparseColumn{Rows: []int32{1, 2}, Values: []float64{5, math.NaN()}, Rest: 2}))
	if c.Len() != 30 || c.Text(0) != "2" || c.Text(1) != "5" || !c.Missing(2) {
		t.Errorf("got %v", must(c.Floats()))
	}
	for _, rows := range [][]int32{{2, 1}, {1, 1}, {-1, 1}, {1, 30}, {1}} {
		_, err := SparseNumberColumn("x", 30, SparseColumn{Rows: rows, Values: []float64{1, 2}})
		wantError(t, err, `"x"`, "Rows")
	}
}

// BenchmarkSparseFolds prepares a table of the shape of LIBSVM's rcv1, and encodes its five folds.
func BenchmarkSparseFolds(b *testing.B) {
	table := wideTable(20_000, 47_000, 32)
	b.ReportAllocs()
	for b.Loop() {
		d := must(Prepare(table, Roles{})).WithDerivedInputs()
		var kept []*Matrix
		var encodings []*Encoding
		for _, fold := range must(d.Folds(nil, 5, 1)) {
			e := must(d.Learn(fold.Train, ScaleAll))
			encodings, kept = append(encodings, e), append(kept, must(e.EncodeSparse(nil, d, fold.Train)), must(e.EncodeSparse(nil, d, fold.Test)))
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapAlloc>>20), "live-MB")
		runtime.KeepAlive([]any{d, kept, encodings})
	}
}
