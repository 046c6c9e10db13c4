package nn

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// thinOut makes most rows of most inputs alike, and returns the same data with
// those inputs stored as sparse. Some list no row, and some list many.
func (f fixture) thinOut() Data {
	data := f.data
	data.Inputs, data.Sparse = slices.Clone(data.Inputs), make([]*SparseColumn, len(data.Inputs))
	for i, dense := range f.data.Inputs {
		if i%7 == 3 {
			continue
		}
		column, density := &SparseColumn{Rest: f.random.NormFloat64() / 4}, [...]float64{0.04, 0, 0.02, 0.5, 0.01}[i%5]
		for row, value := range dense {
			if f.random.Float64() < density {
				column.Rows, column.Values = append(column.Rows, int32(row)), append(column.Values, value)
			} else {
				dense[row] = column.Rest
			}
		}
		data.Inputs[i], data.Sparse[i] = nil, column
	}
	return data
}

// derivatives returns a smooth problem's value, gradient, Hessian product and, if
// it has batches, one's value and gradient.
func derivatives(t *testing.T, problem optim.Problem, x []float64) [][]float64 {
	direction, gradient, product := slices.Clone(x), slices.Clone(x), slices.Clone(x)
	slices.Reverse(direction)
	value, err := problem.Phi(gradient, x)
	must(t, err)
	must(t, problem.PhiHessian(product, x, direction))
	results := [][]float64{{value}, gradient, product}
	if problem.Batches != nil {
		gradient = slices.Clone(x)
		value, err = problem.Batches.Phi(gradient, x, []int{9, 0, 9, problem.Batches.Samples - 1, 4})
		must(t, err)
		results = append(results, []float64{value}, gradient)
	}
	return results
}

func wantNear(t *testing.T, got, want [][]float64, tolerance float64) {
	t.Helper()
	for k := range want {
		if gap := floats.Distance(got[k], want[k], 2) / floats.Norm(want[k], 2); !(gap <= tolerance) {
			t.Errorf("result %d is off by %g, relatively", k, gap)
		}
	}
}

// eachStorageCase runs a test on networks of each depth, on one tile and on several chunks.
func eachStorageCase(t *testing.T, test func(t *testing.T, f fixture, sparse Data)) {
	cox := task{loss: losses.Cox{}, outputs: 1}
	for k, of := range []task{squaredTask, softmaxTask, cox} {
		for j, widths := range [][]int{{400}, {400, 10}, {400, 37, 3}, {6, 130}} {
			activation, rows := Activation((k+j)%3), []int{37, 2003, 37}[(k+j)%3]
			t.Run(fmt.Sprint(of.loss.Name(), widths), func(t *testing.T) {
				f := newFixture(t, of, activation, rows, widths...)
				floats.Scale(0.3, f.Params)
				if of.loss == cox.loss {
					f.data.MoreTargets = [][]float64{slices.Repeat([]float64{1}, rows)}
					floats.AddConst(10, f.data.Targets)
				}
				data := f.thinOut()
				if _, _, kept := splitInputs(f.stack(t).core(), data, false); (kept == nil) != (widths[0] < leastSparse) {
					t.Fatal("the case does not test the storage that it should")
				}
				test(t, f, data)
			})
		}
	}
}

func TestSparseEqualsDenseOnAnyThreads(t *testing.T) {
	eachStorageCase(t, func(t *testing.T, f fixture, data Data) {
		var results [][][]float64
		for threads := 1; threads <= 2; threads++ {
			problem, err := f.Problem(data, f.loss, threads)
			must(t, err)
			results = append(results, derivatives(t, problem, f.Params))
		}
		wantNear(t, results[0], derivatives(t, f.problem(t, 1), f.Params), 1e-12)
		wantNear(t, results[1], results[0], 0)

		got, err := f.PredictData(data)
		must(t, err)
		want, err := f.Predict(f.data.Inputs, len(data.Targets))
		must(t, err)
		wantNear(t, got, want, 1e-13)
	})
}

func TestFloat32IsNearFloat64(t *testing.T) {
	eachStorageCase(t, func(t *testing.T, f fixture, sparse Data) {
		want := derivatives(t, f.problem(t, 1), f.Params)
		for _, data := range []Data{f.data, sparse} {
			var results [][][]float64
			for threads := 1; threads <= 2; threads++ {
				problem, err := f.Float32Problem(data, f.loss, threads)
				must(t, err)
				results = append(results, derivatives(t, problem, f.Params))
			}
			wantNear(t, results[0], want, 1e-5)
			wantNear(t, results[1], results[0], 0)
			if slices.Equal(results[0][1], want[1]) {
				t.Error("the gradient has every digit of float64's")
			}
		}
	})
}

func TestSparseInputsWithKinks(t *testing.T) {
	f := newFixture(t, kinkedTasks[0], Tanh, 40, 70, 3)
	sparse, err := f.Float32Problem(f.thinOut(), f.loss, 1)
	must(t, err)
	var results [][][]float64
	for _, problem := range []optim.Problem{sparse, f.problem(t, 1)} {
		z, jacobian := make([]float64, 40), make([]float64, 40*len(f.Params))
		must(t, problem.F.Eval(context.Background(), z, f.Params))
		must(t, problem.F.Jacobian(jacobian, f.Params))
		results = append(results, [][]float64{z, jacobian})
	}
	wantNear(t, results[0], results[1], 0)
}

// Dense, this table would take 80 GB.
func TestSparseInputsAreNotExpanded(t *testing.T) {
	const size = 100_000
	data := Data{Inputs: make([][]float64, size), Targets: make([]float64, size)}
	for i := range size {
		data.Sparse = append(data.Sparse, &SparseColumn{Rows: []int32{int32(i)}, Values: []float64{1}})
	}
	n := &Network{Widths: []int{size, 1}, Params: slices.Repeat([]float64{1}, size+1)}
	problem, err := n.Problem(data, Squared{}, 1)
	must(t, err)
	value, err := problem.Phi(make([]float64, size+1), n.Params)
	if must(t, err); math.Abs(value-2) > 1e-12 {
		t.Errorf("every output is 2, but the loss is %g", value)
	}
}

func TestSelectAndPrefix(t *testing.T) {
	f := newFixture(t, squaredTask, Tanh, 200, 8)
	data, inputs := f.thinOut(), []int{7, 3, 0}
	data.Offsets = data.Targets
	part := data.Select(inputs).Prefix(90)
	for k, i := range inputs {
		column := part.Inputs[k]
		if part.Sparse[k] != nil {
			column = part.Sparse[k].Dense(90)
		}
		if !slices.Equal(column, f.data.Inputs[i][:90]) {
			t.Errorf("input %d is not the start of input %d", k, i)
		}
	}
	if len(part.Targets) != 90 || len(part.Weights) != 90 || len(part.Offsets) != 90 || part.MoreTargets != nil {
		t.Error("the other columns are not cut alike")
	}
	must(t, data.checkShape(8, 200))
}

func TestBadSparseInputs(t *testing.T) {
	n := &Network{Widths: []int{1, 1}, Params: make([]float64, 2)}
	one := func(rows []int32, rest float64, values ...float64) Data {
		return Data{Inputs: [][]float64{nil}, Sparse: []*SparseColumn{{Rows: rows, Values: values, Rest: rest}}}
	}
	for want, data := range map[string]Data{
		"a value for each row": one([]int32{0, 1}, 0, 1),
		"row 3, but":           one([]int32{3}, 0, 1),
		"must rise":            one([]int32{1, 1}, 0, 1, 1),
		"row 2 is NaN":         one([]int32{2}, 0, math.NaN()),
		"the Rest":             one(nil, math.Inf(1)),
		"in both":              {Inputs: [][]float64{{1, 2, 3}}, Sparse: []*SparseColumn{{}}},
		"give one each":        {Inputs: [][]float64{nil}, Sparse: []*SparseColumn{{}, {}}},
	} {
		data.Targets = make([]float64, 3)
		if _, err := n.Problem(data, Squared{}, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
