package nn

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
)

func (f fixture) predict(t testing.TB, n *Network, inputs [][]float64) []float64 {
	outputs, err := n.Predict(inputs, len(f.data.Targets))
	must(t, err)
	return slices.Concat(outputs...)
}

func TestARowPredictsTheSameAloneAndInABatch(t *testing.T) {
	eachFixture(t, smoothTasks, func(t *testing.T, f fixture) {
		batch, err := f.Predict(f.data.Inputs, len(f.data.Targets))
		must(t, err)
		for row := range f.data.Targets {
			var inputs [][]float64
			for _, column := range f.data.Inputs {
				inputs = append(inputs, column[row:row+1])
			}
			alone, err := f.Predict(inputs, 1)
			must(t, err)
			near(t, "outputs", slices.Concat(alone...), f.naiveOutputs(f.Params, row), 1e-13)
			for k := range batch {
				near(t, "output in the batch", batch[k][row:row+1], alone[k], 0)
			}
		}
	})
}

func TestNetworksPredictAtOnce(t *testing.T) {
	var callers sync.WaitGroup
	for _, widths := range [][]int{{3}, {200, 9}, {2, 4, 6}} {
		f := newFixture(t, softmaxTask, Tanh, 50, widths...)
		want := f.predict(t, f.Network, f.data.Inputs)
		for range 3 {
			callers.Go(func() {
				if !slices.Equal(f.predict(t, f.Network, f.data.Inputs), want) {
					t.Errorf("a network of widths %v gave another answer", widths)
				}
			})
		}
	}
	callers.Wait()
}

func TestNewIsSeeded(t *testing.T) {
	params := func(seed uint64, widths ...int) []float64 {
		n, err := New(widths, Tanh, seed)
		must(t, err)
		must(t, n.Validate())
		return n.Params
	}
	if !slices.Equal(params(1, 3, 4, 1), params(1, 3, 4, 1)) || slices.Equal(params(1, 3, 4, 1), params(2, 3, 4, 1)) {
		t.Error("the weights do not follow the seed")
	}
	near(t, "linear model", params(1, 3, 2), make([]float64, 8), 0)
}

func TestActivationsAsText(t *testing.T) {
	const text = `["sigmoid","tanh","softplus","relu"]`
	var all []Activation
	must(t, json.Unmarshal([]byte(text), &all))
	written, err := json.Marshal(all)
	must(t, err)
	if string(written) != text || !slices.Equal(all, []Activation{Sigmoid, Tanh, Softplus, ReLU}) {
		t.Errorf("read %v and wrote %s", all, written)
	}
}

func TestPruneDropsDeadInputsAndFoldsConstants(t *testing.T) {
	n := &Network{Widths: []int{3, 3, 1}, Activation: ReLU, Params: []float64{
		0, 0, 0, // input 0 feeds nothing
		0, 0, 7, // input 1 feeds only a unit that leads nowhere
		0, 2, 0,
		4, 5, 6, // unit 0 is always 4
		10, 3, 0,
		1,
	}}
	pruned, kept := n.Prune()
	if !slices.Equal(kept, []int{2}) || !slices.Equal(pruned.Widths, []int{1, 1, 1}) || !slices.Equal(pruned.Params, []float64{2, 5, 3, 41}) {
		t.Errorf("kept inputs %v of %+v", kept, pruned)
	}
}

func TestPruneKeepsPredictions(t *testing.T) {
	for trial := range 300 {
		f := newFixture(t, softmaxTask, Activation(trial%4), 1+trial, []int{6, 5, 4, 3}[:1+trial/4%4]...)
		for l := range f.Layers() {
			weights, _ := f.Layer(l)
			for i := range weights {
				if f.random.IntN(10) >= trial%7 {
					weights[i] = 0
				}
			}
		}
		before := slices.Clone(f.Params)
		pruned, kept := f.Prune()
		near(t, "the original", f.Params, before, 0)
		must(t, pruned.Validate())
		data := Data{Targets: f.data.Targets}
		for _, i := range kept {
			data.Inputs = append(data.Inputs, f.data.Inputs[i])
		}
		near(t, "predictions", f.predict(t, pruned, data.Inputs), f.predict(t, f.Network, f.data.Inputs), 1e-13)
		if again, _ := pruned.Prune(); !slices.Equal(again.Widths, pruned.Widths) {
			t.Fatalf("pruning %v again leaves %v", pruned.Widths, again.Widths)
		}
		problem, err := pruned.Problem(data, f.loss, 1)
		must(t, err)
		evaluate(t, problem, pruned.Params)
	}
}

func errorOf[Result any](_ Result, err error) error { return err }

// wantErrors fails unless each error contains its key.
func wantErrors(t *testing.T, errors map[string]error) {
	t.Helper()
	for want, err := range errors {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestBadNetworksAreExplained(t *testing.T) {
	linear := &Network{Widths: []int{1, 1}, Params: []float64{1, math.NaN()}}
	wantErrors(t, map[string]error{
		"at least two widths":             errorOf(New([]int{3}, Tanh, 1)),
		"at least one unit":               errorOf(New([]int{3, 0, 1}, Tanh, 1)),
		"use narrower layers":             errorOf(New([]int{math.MaxInt, math.MaxInt, 1}, Tanh, 1)),
		"199 layers":                      errorOf(New(slices.Repeat([]int{1}, 200), Tanh, 1)),
		"no activation number 9":          errorOf(New([]int{3, 1}, 9, 1)),
		"no activation number -1":         errorOf(Activation(-1).MarshalText()),
		"sigmoid, tanh, softplus or relu": new(Activation).UnmarshalText([]byte("gelu")),
		"parameter 1":                     linear.Validate(),
		"needs 2 parameters":              errorOf((&Network{Widths: []int{1, 1}}).Predict([][]float64{{1}}, 1)),
		"takes 1 inputs":                  errorOf(linear.Predict(nil, 1)),
		"there are 2 rows":                errorOf(linear.Predict([][]float64{{1}}, 2)),
		"cannot be negative":              errorOf(linear.Predict([][]float64{{1}}, -1)),
	})
}

func TestBadProblemsAreExplained(t *testing.T) {
	n, x, y := &Network{Widths: []int{1, 1}, Params: []float64{0, 0}}, [][]float64{{1, 2}}, []float64{0, 1}
	with := func(data Data, loss Loss) error { return errorOf(n.Problem(data, loss, 1)) }
	good := Data{Inputs: x, Targets: y}
	problem, err := n.Problem(good, Squared{}, 1)
	must(t, err)
	wide, err := New([]int{1, 100_000, 1}, Tanh, 1)
	must(t, err)
	long := make([]float64, 1000)
	wantErrors(t, map[string]error{
		"no rows":                  with(Data{}, Squared{}),
		"input 0 of row 1 is +Inf": with(Data{Inputs: [][]float64{{1, math.Inf(1)}}, Targets: y}, Squared{}),
		"target of row 0 is NaN":   with(Data{Inputs: x, Targets: []float64{math.NaN(), 0}}, Absolute{}),
		"class from 0 to 1":        with(Data{Inputs: x, Targets: []float64{-1, 1}}, Hinge{}),
		"target of row 0 is 0.5":   with(Data{Inputs: x, Targets: []float64{0.5, 1}}, Logistic{}),
		"1 row weights for 2":      with(Data{Inputs: x, Targets: y, Weights: []float64{1}}, Squared{}),
		"weight of row 1 is -1":    with(Data{Inputs: x, Targets: y, Weights: []float64{2, -1}}, Squared{}),
		"positive, finite sum":     with(Data{Inputs: x, Targets: y, Weights: []float64{0, 0}}, Squared{}),
		"loss is nil":              with(good, nil),
		"use logistic":             with(good, Softmax{}),
		"delta is 0":               with(good, Huber{}),
		"level is 1":               with(good, Quantile{Level: 1}),
		"floor is NaN":             with(good, Censored{Floor: math.NaN()}),
		"width is 0":               with(good, Smoothed(Absolute{}, 0)),
		"threads is -1":            errorOf(n.Problem(good, Squared{}, -1)),
		"such as huber":            errorOf(wide.Problem(Data{Inputs: [][]float64{long}, Targets: long}, Absolute{}, 1)),
		"the point has 1 entries":  errorOf(problem.Phi(make([]float64, 2), y[:1])),
		"the gradient has 0":       errorOf(problem.Phi(nil, y)),
		"the direction has 0":      problem.PhiHessian(make([]float64, 2), y, nil),
		"batch lists row 2":        errorOf(problem.Batches.Phi(make([]float64, 2), y, []int{2})),
		"batch is empty":           errorOf(problem.Batches.Phi(make([]float64, 2), y, nil)),
		"one output, not 2":        errorOf(MeanLoss(Squared{}, [][]float64{y, y}, y, nil)),
		"but there are 2 targets":  errorOf(MeanLoss(Squared{}, [][]float64{{1}}, y, nil)),
	})
}

func BenchmarkPredictOneRow(b *testing.B) {
	f := newFixture(b, squaredTask, Sigmoid, 1, 10, 10)
	for b.Loop() {
		if _, err := f.Predict(f.data.Inputs, 1); err != nil {
			b.Fatal(err)
		}
	}
}
