package nn

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/testkit/networks"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A stackCase is a random stack with data for a loss.
type stackCase struct {
	*Stack
	stockLoss
	data   Data
	random *rand.Rand
}

// eachStack covers every kind of layer on random shapes, with every smooth loss.
func eachStack(t *testing.T, count int, test func(t *testing.T, c stackCase)) {
	for seed := range count {
		random, of := rand.New(rand.NewPCG(uint64(seed), 1)), stockLosses[seed%len(stockLosses)]
		n := networks.Random(random, networks.RandomShape(random), of.task.Outputs())
		c := stackCase{(*Stack)(n), of, of.data(random, 2+random.IntN(25), n.Inputs()), random}
		if of.task.Events {
			c.data.MoreTargets[0][0] = 1
		}
		t.Run(fmt.Sprint(seed, of.loss.Name()), func(t *testing.T) { test(t, c) })
	}
}

// reference returns the outputs at some parameters, row after row, from the layers' definitions.
func (c stackCase) reference(params []float64) (outputs []float64) {
	for row := range c.data.Targets {
		var inputs []float64
		for _, column := range c.data.Inputs {
			inputs = append(inputs, column[row])
		}
		outputs = append(outputs, networks.Outputs(c.core().With(params), inputs)...)
	}
	return outputs
}

func (c stackCase) referenceLoss(t *testing.T, params []float64) float64 {
	outputs := make([][]float64, c.core().Outputs())
	for k, output := range c.reference(params) {
		outputs[k%len(outputs)] = append(outputs[k%len(outputs)], output)
	}
	mean, err := losses.Mean(c.loss, outputs, c.data.Truth())
	must(t, err)
	return mean
}

func (c stackCase) problem(t *testing.T) optim.Problem {
	problem, err := c.Problem(c.data, c.loss, 1)
	must(t, err)
	return problem
}

func TestStacksMatchTheirDefinitions(t *testing.T) {
	kernel.EachPath(func(string) {
		eachStack(t, 150, func(t *testing.T, c stackCase) {
			size, v := len(c.Params), normals(c.random, len(c.Params))
			got := evaluate(t, c.problem(t), c.Params)
			near(t, "loss", got[size:], []float64{c.referenceLoss(t, c.Params)}, 1e-12)
			want := slope(func(x []float64) []float64 { return []float64{c.referenceLoss(t, x)} }, c.Params, v)
			near(t, "slope", []float64{floats.Dot(got[:size], v)}, want, 1e-6)

			single, err := c.Float32Problem(c.data, c.loss, 1)
			must(t, err)
			near(t, "float32", evaluate(t, single, c.Params), got, 1e-4)
		})
	})
}

func TestHessianProductsOfStacks(t *testing.T) {
	eachStack(t, 150, func(t *testing.T, c stackCase) {
		problem, size := c.problem(t), len(c.Params)
		v, product := normals(c.random, size), normals(c.random, size)
		must(t, problem.PhiHessian(product, c.Params, v))
		near(t, "product", product, slope(func(x []float64) []float64 { return evaluate(t, problem, x)[:size] }, c.Params, v), 1e-6)
	})
}

func TestJacobiansOfStacks(t *testing.T) {
	eachStack(t, 150, func(t *testing.T, c stackCase) {
		c.loss, c.data = Hinge{}, Data{Inputs: c.data.Inputs, Targets: make([]float64, len(c.data.Targets))}
		f, size := c.problem(t).F, len(c.Params)
		z, d, v := make([]float64, f.Outputs), normals(c.random, f.Outputs), normals(c.random, size)
		jacobian, pulled := normals(c.random, f.Outputs*size), normals(c.random, size)
		must(t, f.Eval(context.Background(), z, c.Params))
		must(t, f.Jacobian(jacobian, c.Params))
		must(t, f.Pullback(pulled, c.Params, d))
		pushed, wantPulled := make([]float64, len(d)), make([]float64, size)
		for i, weight := range d {
			pushed[i] = floats.Dot(jacobian[i*size:][:size], v)
			floats.AddScaled(wantPulled, weight, jacobian[i*size:][:size])
		}
		near(t, "F", z, c.reference(c.Params), 1e-12)
		near(t, "J·v", pushed, slope(c.reference, c.Params, v), 1e-6)
		near(t, "Jᵀ·d", pulled, wantPulled, 1e-11)
	})
}

func TestStacksOnBatchesThreadsAndSparseInputs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const rows = 2100
	eachStack(t, 40, func(t *testing.T, c stackCase) {
		if c.task.Events {
			return
		}
		c.data = c.stockLoss.data(c.random, rows, len(c.data.Inputs))
		listed := c.data
		listed.Inputs, listed.Sparse = slices.Clone(c.data.Inputs), make([]*SparseColumn, len(c.data.Inputs))
		listed.Inputs[0], listed.Sparse[0] = nil, &SparseColumn{Rows: []int32{3}, Values: []float64{2}, Rest: 0.5}
		c.data.Inputs[0] = listed.Sparse[0].Dense(rows)
		problem := c.problem(t)
		want := evaluate(t, problem, c.Params)
		threaded, err := c.Problem(listed, c.loss, 3)
		must(t, err)
		near(t, "three threads", evaluate(t, threaded, c.Params), want, 0)

		mean := make([]float64, len(want))
		for samples := range slices.Chunk(c.random.Perm(rows), 700) {
			batch := optim.Problem{Phi: func(grad, x []float64) (float64, error) { return problem.Batches.Phi(grad, x, samples) }}
			floats.AddScaled(mean, 700.0/rows, evaluate(t, batch, c.Params))
		}
		near(t, "mean of the batches", mean, want, 1e-11)
	})
}

// A kind of layer that Gorgonia did not differentiate would leave no tape behind.
func TestEveryGradientWithHiddenLayersRunsATape(t *testing.T) {
	eachStack(t, 30, func(t *testing.T, c stackCase) {
		clear(doubleTapes.idle)
		clear(singleTapes.idle)
		single, err := c.Float32Problem(c.data, c.loss, 1)
		must(t, err)
		evaluate(t, c.problem(t), c.Params)
		evaluate(t, single, c.Params)
		if taped := len(doubleTapes.idle) == 1 && len(singleTapes.idle) == 1; taped == c.core().Linear() {
			t.Errorf("there are %d and %d tapes for %s", len(doubleTapes.idle), len(singleTapes.idle), topologyOf(c.core().Chain()))
		}
	})
}

func TestLayersShowWhatIsNotInTheParameters(t *testing.T) {
	step := Step{Input: 1, Slope: 2}
	s, err := NewStack(Image(3, 3, 1), 1, Conv(2, 1, Sigmoid), Conv(1, 3, Tanh), Steps(Tanh, step), Dense(1, Identity))
	must(t, err)
	s.Layers()[0].Weights[1] = 0 // That filter is then 1/2 everywhere.
	var want []float64
	for pair := range slices.Chunk(s.Layers()[1].Weights, 2) {
		want = append(want, pair[1]/2)
	}
	pruned, _ := s.Prune()
	if near(t, "tap biases", pruned.Layers()[1].TapBiases, want, 1e-15); !slices.Equal(pruned.Layers()[2].Steps, []Step{step}) {
		t.Errorf("the steps are %v", pruned.Layers()[2].Steps)
	}
}

func TestTiesInPoolingCountOnce(t *testing.T) {
	s, err := NewStack(Image(2, 2, 1), 1, Conv(1, 1, Identity), MaxPool(2), Dense(1, Identity))
	must(t, err)
	problem, err := s.Problem(Data{Inputs: slices.Repeat([][]float64{{3}}, 4), Targets: []float64{0}}, Squared{}, 1)
	must(t, err)
	near(t, "gradient and loss", evaluate(t, problem, []float64{1, 0, 1, 0}), []float64{9, 3, 9, 3, 4.5}, 0)
}

// Every weight must be charged, and no bias, or a network could grow where it is free.
func TestRegularizersCoverEveryStack(t *testing.T) {
	eachStack(t, 60, func(t *testing.T, c stackCase) {
		weights := make([]bool, len(c.Params))
		for _, s := range c.core().Weighted() {
			copy(weights[s.First:], slices.Repeat([]bool{true}, s.Rows()*s.Out.Channels))
		}
		for _, r := range []regularizers.Regularizer{regularizers.L1{}, regularizers.Group{}, regularizers.Neuron{}, regularizers.LInf{}, byWidths{}} {
			penalty, err := regularizers.Build(r, c.Layout(), 1)
			if err != nil && r == (regularizers.Neuron{}) && !slices.ContainsFunc(c.Layout().Matrices(), func(m regularizers.Matrix) bool { return !m.Final }) {
				continue
			}
			must(t, err)
			charged := make([]bool, len(c.Params))
			for _, block := range penalty {
				for _, index := range block.Index {
					if charged[index] {
						t.Fatalf("%s charges parameter %d twice", r.Name(), index)
					}
					charged[index] = true
				}
			}
			if !slices.Equal(charged, weights) {
				t.Errorf("%s charges %v, but the weights are %v", r.Name(), charged, weights)
			}
		}
	})
}

// byWidths is L1 as a user would write it for a Network, from the layout's Widths alone.
type byWidths struct{}

func (byWidths) Name() string { return "by widths" }

func (byWidths) Penalty(l regularizers.Layout, lambda float64) (f piecewise.Function, _ error) {
	for layer, units := range l.Widths[1:] {
		for k := range l.Widths[layer] * units {
			f = append(f, piecewise.Block{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: []int{l.Index(layer, k/units, k%units)}, Weight: lambda})
		}
	}
	return f, nil
}

func TestBadStacksAreExplained(t *testing.T) {
	image, out := Image(4, 4, 1), Dense(1, Identity)
	stack := func(input Shape, list ...Layer) error { return errorOf(NewStack(input, 1, list...)) }
	short, err := NewStack(Vector(1), 1, out)
	must(t, err)
	short.Params = nil
	wantErrors(t, map[string]error{
		"list of layers is empty":                   stack(image),
		"layer 1 is nil":                            stack(image, nil, out),
		"cannot be 4×0×1":                           stack(Image(4, 0, 1), out),
		"cannot be -1 inputs":                       stack(Vector(-1), out),
		"use smaller images":                        stack(image, Conv(math.MaxInt, 3, ReLU), out),
		"layer 2 (conv): it needs an image":         stack(image, out, Conv(1, 3, ReLU), out),
		"layer 1 (max_pool): it needs an image":     stack(Vector(4), MaxPool(2), out),
		"0 filters":                                 stack(image, Conv(0, 3, ReLU), out),
		"2 pixels wide; that must be odd":           stack(image, Conv(1, 2, ReLU), out),
		"0 pixels wide":                             stack(image, MaxPool(0), out),
		"image of 1×1 is too small for squares":     stack(image, MaxPool(3), MaxPool(2), out),
		"outputs are an image of 4×4×2":             stack(image, Conv(2, 3, ReLU)),
		"has no weights":                            stack(Vector(1), Steps(Tanh, Step{})),
		"no steps":                                  stack(image, Steps(Tanh), out),
		"takes input 16, but there are 16":          stack(image, Steps(Tanh, Step{Input: 16}), out),
		"finite slope":                              stack(image, Steps(Tanh, Step{Slope: math.NaN()}), out),
		"no branches":                               stack(image, Sum(), out),
		"branch 2 gives 2, but the first gives 1":   stack(image, Sum([]Layer{out}, []Layer{Dense(2, Tanh)})),
		"branch 1 only pools":                       stack(image, Sum([]Layer{MaxPool(2)}), out),
		"no activation number 7":                    stack(image, Dense(1, 7)),
		"the network is empty":                      errorOf(new(Stack).Problem(Data{}, Squared{}, 1)),
		"make one with NewStack":                    errorOf((*Stack)(nil).Predict(nil, 0)),
		"the network needs 2 parameters, but has 0": errorOf(short.Predict(nil, 0)),
	})
	var none *Stack
	if pruned, _ := none.Prune(); pruned != nil || none.Clone() != nil || none.Layers() != nil || none.Layout().Widths != nil {
		t.Error("a nil stack has layers")
	}
}
