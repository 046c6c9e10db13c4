package nn

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/optim"
)

// A task is a loss with the outputs and classes that suit it.
type task struct {
	loss             Loss
	outputs, classes int
	// row is the loss of one row, from its definition.
	row func(outputs []float64, target float64) float64
}

func hingeOf(output float64, positive bool) float64 {
	if positive {
		return max(0, 1-output)
	}
	return max(0, 1+output)
}

var (
	squaredTask = task{Squared{}, 1, 0, func(z []float64, y float64) float64 { return (z[0] - y) * (z[0] - y) / 2 }}
	softmaxTask = task{Softmax{}, 3, 3, func(z []float64, y float64) float64 { return floats.LogSumExp(z) - z[int(y)] }}
	smoothTasks = []task{
		squaredTask,
		softmaxTask,
		{Logistic{}, 1, 2, func(z []float64, y float64) float64 { return math.Log1p(math.Exp(z[0])) - y*z[0] }},
		{Huber{Delta: 0.7}, 1, 0, func(z []float64, y float64) float64 {
			r := math.Abs(z[0] - y)
			if r <= 0.7 {
				return r * r / 2
			}
			return 0.7 * (r - 0.35)
		}},
	}
	kinkedTasks = []task{
		{Absolute{}, 1, 0, func(z []float64, y float64) float64 { return math.Abs(z[0] - y) }},
		{Quantile{Level: 0.9}, 1, 0, func(z []float64, y float64) float64 { return max(0.9*(y-z[0]), 0.1*(z[0]-y)) }},
		{Censored{Floor: -0.2}, 1, 0, func(z []float64, y float64) float64 { return math.Abs(y - max(-0.2, z[0])) }},
		{Hinge{}, 1, 2, func(z []float64, y float64) float64 { return hingeOf(z[0], y == 1) }},
		{Hinge{}, 3, 3, func(z []float64, y float64) float64 {
			return hingeOf(z[0], y == 0) + hingeOf(z[1], y == 1) + hingeOf(z[2], y == 2)
		}},
	}
)

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// A fixture is a random network with random, weighted data for a task.
type fixture struct {
	*Network
	task
	data   Data
	random *rand.Rand
}

// newFixture takes the widths without that of the outputs.
func newFixture(t testing.TB, of task, activation Activation, rows int, widths ...int) fixture {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(len(widths))))
	n, err := New(slices.Concat(widths, []int{of.outputs}), activation, 1)
	must(t, err)
	floats.AddScaled(n.Params, 0.3, normals(random, len(n.Params)))
	data := Data{Targets: normals(random, rows), Weights: make([]float64, rows)}
	for range widths[0] {
		data.Inputs = append(data.Inputs, normals(random, rows))
	}
	for row := range rows {
		data.Weights[row] = float64((row + 1) % 3)
		if of.classes > 0 {
			data.Targets[row] = float64(random.IntN(of.classes))
		}
	}
	return fixture{n, of, data, random}
}

func (f fixture) stack(t testing.TB) *Stack {
	s, err := f.Stack()
	must(t, err)
	return s
}

func (f fixture) problem(t testing.TB, threads int) optim.Problem {
	problem, err := f.Problem(f.data, f.loss, threads)
	must(t, err)
	return problem
}

// naiveOutputs computes one row from the documented layout, without the kernels.
func (f fixture) naiveOutputs(params []float64, row int) []float64 {
	activate := [...]func(float64) float64{
		Sigmoid:  func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
		Tanh:     math.Tanh,
		Softplus: func(x float64) float64 { return math.Log1p(math.Exp(x)) },
		ReLU:     func(x float64) float64 { return max(x, 0) },
	}[f.Activation]
	var units []float64
	for _, column := range f.data.Inputs {
		units = append(units, column[row])
	}
	for l, width := range f.Widths[1:] {
		next := make([]float64, width)
		for _, unit := range append(units, 1) {
			floats.AddScaled(next, unit, params[:width])
			params = params[width:]
		}
		for j := 0; j < width && l < f.Layers()-1; j++ {
			next[j] = activate(next[j])
		}
		units = next
	}
	return units
}

func (f fixture) naiveLoss(params []float64) float64 {
	var sum float64
	for row, weight := range f.data.Weights {
		sum += weight * f.row(f.naiveOutputs(params, row), f.data.Targets[row])
	}
	return sum / floats.Sum(f.data.Weights)
}

// slope returns the central difference of f at x along v.
func slope(f func(x []float64) []float64, x, v []float64) []float64 {
	const step = 1e-6
	moved := make([]float64, len(x))
	difference := f(floats.AddScaledTo(moved, x, step, v))
	floats.Sub(difference, f(floats.AddScaledTo(moved, x, -step, v)))
	floats.Scale(0.5/step, difference)
	return difference
}

// evaluate returns the gradient followed by the value.
func evaluate(t testing.TB, problem optim.Problem, x []float64) []float64 {
	gradient := slices.Repeat([]float64{math.NaN()}, len(x))
	value, err := problem.Phi(gradient, x)
	must(t, err)
	return append(gradient, value)
}

// eachFixture covers every path, activation and task, on shapes that include no
// inputs, no hidden layer, one row and several tiles.
func eachFixture(t *testing.T, tasks []task, test func(t *testing.T, f fixture)) {
	shapes := []struct {
		rows   int
		widths []int
	}{{1, []int{2, 3}}, {9, []int{0}}, {9, []int{0, 2}}, {30, []int{4}}, {45, []int{3, 7, 5, 2}}, {1300, []int{2, 3}}}
	kernel.EachPath(func(path string) {
		for i, of := range tasks {
			for j, shape := range shapes {
				f := newFixture(t, of, Activation((i+j)%int(Identity)), shape.rows, shape.widths...)
				t.Run(fmt.Sprint(path, "/", of.loss.Name(), "/", f.Activation, f.Widths), func(t *testing.T) { test(t, f) })
			}
		}
	})
}

func TestSmoothLossesMatchTheirDefinitions(t *testing.T) {
	eachFixture(t, smoothTasks, func(t *testing.T, f fixture) {
		near(t, "loss", evaluate(t, f.problem(t, 1), f.Params)[len(f.Params):], []float64{f.naiveLoss(f.Params)}, 1e-13)
	})
}

func TestDerivativesMatchDifferences(t *testing.T) {
	tasks := slices.Clone(smoothTasks)
	for _, of := range kinkedTasks {
		of.loss = Smoothed(of.loss, 0.4)
		tasks = append(tasks, of)
	}
	eachFixture(t, tasks, func(t *testing.T, f fixture) {
		problem, size := f.problem(t, 1), len(f.Params)
		v, product := normals(f.random, size), normals(f.random, size)
		must(t, problem.PhiHessian(product, f.Params, v))
		got := append(product, floats.Dot(evaluate(t, problem, f.Params)[:size], v))
		want := slope(func(x []float64) []float64 { return evaluate(t, problem, x) }, f.Params, v)
		near(t, "Hessian product and slope", got, want, 1e-7)
	})
}

func TestKinkedLossesAsComposites(t *testing.T) {
	eachFixture(t, kinkedTasks, func(t *testing.T, f fixture) {
		problem, size := f.problem(t, 1), len(f.Params)
		if problem.Phi != nil || IsSmooth(f.loss) {
			t.Fatal("a loss with kinks is treated as smooth")
		}
		outputs := func(x []float64) []float64 {
			z := make([]float64, problem.F.Outputs)
			must(t, problem.F.Eval(context.Background(), z, x))
			return z
		}
		must(t, problem.H.Validate(problem.F.Outputs))
		near(t, "loss", []float64{problem.H.Value(outputs(f.Params))}, []float64{f.naiveLoss(f.Params)}, 1e-13)

		jacobian, pulled := normals(f.random, problem.F.Outputs*size), normals(f.random, size)
		v, d := normals(f.random, size), normals(f.random, problem.F.Outputs)
		must(t, problem.F.Jacobian(jacobian, f.Params))
		must(t, problem.F.Pullback(pulled, f.Params, d))
		var pushed []float64
		wantPulled := make([]float64, size)
		for i, weight := range d {
			pushed = append(pushed, floats.Dot(jacobian[i*size:][:size], v))
			floats.AddScaled(wantPulled, weight, jacobian[i*size:][:size])
		}
		near(t, "J·v", pushed, slope(outputs, f.Params, v), 1e-7)
		near(t, "Jᵀ·d", pulled, wantPulled, 1e-11)
	})
}

func TestMeanLoss(t *testing.T) {
	eachFixture(t, slices.Concat(smoothTasks, kinkedTasks), func(t *testing.T, f fixture) {
		outputs, err := f.Predict(f.data.Inputs, len(f.data.Targets))
		must(t, err)
		for loss, tolerance := range map[Loss]float64{Smoothed(f.loss, 0.01): 0.005 * float64(len(outputs)), f.loss: 1e-13} {
			mean, err := MeanLoss(loss, outputs, f.data.Targets, f.data.Weights)
			must(t, err)
			near(t, loss.Name(), []float64{mean}, []float64{f.naiveLoss(f.Params)}, tolerance)
		}
	})
}

func TestConfidentRowsKeepFiniteLosses(t *testing.T) {
	kernel.EachPath(func(path string) {
		logistic, err := MeanLoss(Logistic{}, [][]float64{{1e6, 1e6, -1e6, -1e6}}, []float64{0, 1, 0, 1}, nil)
		must(t, err)
		softmax, err := MeanLoss(Softmax{}, [][]float64{{1e6, 1e6}, {-1e6, 0}}, []float64{0, 1}, nil)
		must(t, err)
		near(t, path, []float64{logistic, softmax}, []float64{5e5, 5e5}, 0)
	})
}

func TestWeightsAreRepeatedRows(t *testing.T) {
	f := newFixture(t, softmaxTask, Tanh, 700, 3, 4)
	repeated := f
	repeated.data = Data{Inputs: make([][]float64, 3)}
	for row, weight := range f.data.Weights {
		for range int(weight) {
			repeated.data.Targets = append(repeated.data.Targets, f.data.Targets[row])
			for i, column := range f.data.Inputs {
				repeated.data.Inputs[i] = append(repeated.data.Inputs[i], column[row])
			}
		}
	}
	near(t, "gradient and loss", evaluate(t, f.problem(t, 1), f.Params), evaluate(t, repeated.problem(t, 1), f.Params), 1e-14)
}

func TestBatchesAverageToTheWhole(t *testing.T) {
	f := newFixture(t, softmaxTask, Sigmoid, 2700, 3, 4)
	problem := f.problem(t, 1)
	want := evaluate(t, problem, f.Params)
	for _, size := range []int{9, 1350} {
		mean := make([]float64, len(want))
		for samples := range slices.Chunk(f.random.Perm(problem.Batches.Samples), size) {
			batch := optim.Problem{Phi: func(grad, x []float64) (float64, error) { return problem.Batches.Phi(grad, x, samples) }}
			floats.AddScaled(mean, float64(size)/2700, evaluate(t, batch, f.Params))
		}
		near(t, "mean of the batches", mean, want, 1e-13)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	f := newFixture(t, softmaxTask, Sigmoid, 5003, 30, 40)
	results := func(problem optim.Problem) []float64 {
		product := make([]float64, len(f.Params))
		must(t, problem.PhiHessian(product, f.Params, f.Params))
		return append(product, evaluate(t, problem, f.Params)...)
	}
	want := results(f.problem(t, 1))
	near(t, "loss", want[len(want)-1:], []float64{f.naiveLoss(f.Params)}, 1e-12)
	var callers sync.WaitGroup
	for _, threads := range []int{0, 2, 3} {
		problem := f.problem(t, threads)
		for range 2 {
			callers.Go(func() {
				if !slices.Equal(results(problem), want) {
					t.Errorf("%d threads give other bits than one", threads)
				}
			})
		}
	}
	callers.Wait()
}

func TestLargeDataIsNotCopied(t *testing.T) {
	const inputs, rows = 500, 9000
	f := newFixture(t, squaredTask, Sigmoid, rows, 1)
	f.data.Inputs = slices.Repeat(f.data.Inputs, inputs)
	f.Network = &Network{Widths: []int{inputs, 1}, Params: slices.Repeat([]float64{0.001}, inputs+1)}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := evaluate(t, f.problem(t, 1), f.Params)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 8*inputs*rows/4 {
		t.Errorf("one evaluation allocated %d bytes for data of %d", allocated, 8*inputs*rows)
	}
	short := fixture{&Network{Widths: []int{1, 1}}, squaredTask, Data{Inputs: f.data.Inputs[:1], Targets: f.data.Targets, Weights: f.data.Weights}, nil}
	near(t, "loss", got[inputs+1:], []float64{short.naiveLoss([]float64{0.001 * inputs, 0.001})}, 1e-12)
}

func TestNothingIsAllocatedOutsideTheTape(t *testing.T) {
	f := newFixture(t, softmaxTask, Sigmoid, 3000, 20, 30)
	problem, product := f.problem(t, 1), make([]float64, len(f.Params))
	// A Hessian product runs the same sweep and kernels, but not the tape.
	if count := testing.AllocsPerRun(3, func() { must(t, problem.PhiHessian(product, f.Params, f.Params)) }); count > 0 {
		t.Errorf("a sweep allocates %g times", count)
	}
}

func BenchmarkGradient(b *testing.B) {
	for _, shape := range [][]int{
		{354, 10, 10, 1}, {442, 10, 10, 1}, {62, 2000, 10, 1}, {20000, 64, 64, 1}, {5000, 784, 128, 10}, {200000, 50, 10, 1}, {200000, 50, 1},
	} {
		b.Run(fmt.Sprint(shape), func(b *testing.B) {
			of, last := squaredTask, len(shape)-1
			if shape[last] > 1 {
				of = task{loss: Softmax{}, outputs: shape[last], classes: shape[last]}
			}
			f := newFixture(b, of, Sigmoid, shape[0], shape[1:last]...)
			problem, gradient := f.problem(b, 0), make([]float64, len(f.Params))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := problem.Phi(gradient, f.Params); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkJacobian(b *testing.B) {
	for _, shape := range [][]int{{442, 10, 10}, {800, 50, 10}, {20000, 50, 10}, {20000, 50}} {
		b.Run(fmt.Sprint(shape), func(b *testing.B) {
			f := newFixture(b, kinkedTasks[0], Sigmoid, shape[0], shape[1:]...)
			problem, jacobian := f.problem(b, 0), make([]float64, shape[0]*len(f.Params))
			b.SetBytes(8 * int64(len(jacobian)))
			for b.Loop() {
				if err := problem.F.Jacobian(jacobian, f.Params); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
