package nn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/optim"
)

// An ownGraph makes inputs from a seed, so that two graphs get the same ones.
type ownGraph struct {
	*gorgonia.ExprGraph
	of         tensor.Dtype
	random     *rand.Rand
	learnables gorgonia.Nodes
}

func newOwnGraph(of tensor.Dtype, seed uint64) *ownGraph {
	return &ownGraph{ExprGraph: gorgonia.NewGraph(), of: of, random: rand.New(rand.NewPCG(seed, 2))}
}

func (g *ownGraph) holding(entries []float64, shape ...int) *gorgonia.Node {
	value := tensor.New(tensor.Of(g.of), tensor.WithShape(shape...))
	setEntries(value, entries)
	return gorgonia.NewTensor(g.ExprGraph, g.of, len(shape), gorgonia.WithShape(shape...), gorgonia.WithValue(value), gorgonia.WithName(fmt.Sprint("input ", len(g.AllNodes()))))
}

func (g *ownGraph) data(shape ...int) *gorgonia.Node {
	entries := normals(g.random, tensor.Shape(shape).TotalSize())
	floats.Scale(0.5, entries) // Above 16, Gorgonia's own Softplus is off by up to 1e-7.
	return g.holding(entries, shape...)
}

func (g *ownGraph) learnable(shape ...int) *gorgonia.Node {
	g.learnables = append(g.learnables, g.data(shape...))
	return g.learnables[len(g.learnables)-1]
}

// weighed returns a cost that weighs each entry of a node differently.
func (g *ownGraph) weighed(node *gorgonia.Node) *gorgonia.Node {
	return gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.HadamardProd(node, g.data(node.Shape()...)))))
}

// run returns the gradient and then the cost, from the second run of a tape machine.
func (g *ownGraph) run(t *testing.T, cost *gorgonia.Node) (results []float64) {
	t.Helper()
	grads, err := gorgonia.Grad(cost, g.learnables...)
	must(t, err)
	values := make([]gorgonia.Value, len(grads)+1)
	for k, node := range append(grads, cost) {
		gorgonia.Read(node, &values[k])
	}
	machine := gorgonia.NewTapeMachine(g.ExprGraph)
	defer machine.Close()
	for range 2 {
		machine.Reset()
		must(t, machine.RunAll())
	}
	for _, value := range values {
		results = appendEntries(results, inRowOrder(value))
	}
	return results
}

// agree builds a cost in both precisions from fused operations, and in float64 from stock ones.
func agree(t *testing.T, seed uint64, build func(g *ownGraph, fused bool) *gorgonia.Node) {
	t.Helper()
	stock := newOwnGraph(tensor.Float64, seed)
	want := stock.run(t, build(stock, false))
	for of, tolerance := range map[tensor.Dtype]float64{tensor.Float64: 1e-11, tensor.Float32: 2e-3} {
		g := newOwnGraph(of, seed)
		near(t, fmt.Sprint("gradient and cost of seed ", seed, " in ", of), g.run(t, build(g, true)), want, tolerance)
	}
}

func TestFusedDenseMatchesStockOperations(t *testing.T) {
	for seed := range uint64(24) {
		agree(t, seed, func(g *ownGraph, fused bool) *gorgonia.Node {
			rows, activation := []int{2, 7, 19, 1400}[seed/4%4], Activation(seed%4)
			x := g.learnable(rows, 2+g.random.IntN(9))
			for range 2 {
				units := 2 + g.random.IntN(9)
				w, b := g.learnable(x.Shape()[1], units), g.learnable(1, units)
				if fused {
					x = gorgonia.Must(FusedDense(x, w, b, activation))
				} else {
					x = gorgonia.Must(stockActivations[activation](gorgonia.Must(gorgonia.BroadcastAdd(gorgonia.Must(gorgonia.Mul(x, w)), b, nil, []byte{0}))))
				}
			}
			return g.weighed(x)
		})
	}
}

func TestFusedConvAndPoolingMatchStockOperations(t *testing.T) {
	for seed := range uint64(20) {
		agree(t, seed, func(g *ownGraph, fused bool) *gorgonia.Node {
			size := func(least, spread int) int { return least + g.random.IntN(spread) }
			x := g.learnable([]int{2, 9, 21}[seed%3], size(2, 2), 2*size(2, 2), 2*size(2, 2))
			for _, window := range []int{3, 3 + 2*int(seed%2)} {
				w, square := g.learnable(size(2, 3), x.Shape()[1], window, window), tensor.Shape{window, window}
				if fused {
					x = gorgonia.Must(FusedConv(x, w, nil, Identity))
				} else {
					x = gorgonia.Must(gorgonia.Conv2d(x, w, square, []int{window / 2, window / 2}, []int{1, 1}, []int{1, 1}))
				}
			}
			if fused {
				return g.weighed(gorgonia.Must(FusedMaxPool(x, 2)))
			}
			return g.weighed(gorgonia.Must(gorgonia.MaxPool2D(x, tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2})))
		})
	}
}

// Results go to several operations, fused and not, and shapes have axes of 1.
func TestGraphsOfFusedOperationsMatchDifferences(t *testing.T) {
	for seed := range uint64(30) {
		g, add := newOwnGraph(tensor.Float64, seed), func(a, b *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Add(a, b)) }
		size := func(most int) int { return 1 + g.random.IntN(most) }
		rows, channels, filters, units := []int{1, 3, 17, 130}[seed%4], size(3), size(3), size(3)
		image := gorgonia.Must(FusedConv(g.data(rows, channels, 1+size(4), 1+size(4)), g.learnable(filters, channels, 3, 3), g.learnable(filters), Tanh))
		w := g.learnable(filters, filters, 1, 1)
		twice := gorgonia.Must(FusedConv(gorgonia.Must(FusedConv(image, w, nil, Softplus)), w, nil, Identity))
		pooled := gorgonia.Must(FusedMaxPool(twice, size(2)))
		logits := gorgonia.Must(FusedDense(pooled, g.learnable(pooled.Shape()[1:].TotalSize(), units), g.learnable(units), Identity))
		classes := make([]float64, rows)
		for row := range classes {
			classes[row] = float64(g.random.IntN(max(units, 2)))
		}
		entropy := gorgonia.Must(CrossEntropy(logits, g.holding(classes, rows)))
		graph, err := FromGraph(add(add(entropy, entropy), g.weighed(image)), g.learnables...)
		must(t, err)
		problem, x := optim.Problem{Phi: graph.Phi}, graph.Params()
		v := normals(g.random, len(x))
		want := slope(func(x []float64) []float64 { return evaluate(t, problem, x)[len(x):] }, x, v)
		near(t, fmt.Sprint("slope of seed ", seed), []float64{floats.Dot(evaluate(t, problem, x)[:len(x)], v)}, want, 1e-6)
	}
}

func TestCrossEntropyMatchesTheLosses(t *testing.T) {
	logits, classes := []float64{1, -2, 0.5, 900, -900, 0}, []int{2, 1}
	want := []float64{0, 0, -0.5, 0.5, -0.5, 0, (floats.LogSumExp(logits[:3]) - 0.5 + 1800) / 2}
	for k, logit := range logits[:3] {
		want[k] += math.Exp(logit-floats.LogSumExp(logits[:3])) / 2
	}
	for of, tolerance := range map[tensor.Dtype]float64{tensor.Float32: 1e-4, tensor.Float64: 1e-12} {
		for form, targets := range map[string]func(g *ownGraph) *gorgonia.Node{
			"classes":       func(g *ownGraph) *gorgonia.Node { return g.holding([]float64{2, 1}, 2) },
			"a column":      func(g *ownGraph) *gorgonia.Node { return g.holding([]float64{2, 1}, 2, 1) },
			"probabilities": func(g *ownGraph) *gorgonia.Node { return g.holding([]float64{0, 0, 1, 0, 1, 0}, 2, 3) },
			"integers": func(g *ownGraph) *gorgonia.Node {
				return gorgonia.NodeFromAny(g.ExprGraph, tensor.New(tensor.WithBacking(slices.Clone(classes))), gorgonia.WithName("classes"))
			},
		} {
			g := newOwnGraph(of, 1)
			g.learnables = gorgonia.Nodes{g.holding(logits, 2, 3)}
			near(t, form, g.run(t, gorgonia.Must(CrossEntropy(g.learnables[0], targets(g)))), want, tolerance)
		}
	}
	g := newOwnGraph(tensor.Float64, 1)
	g.learnables = gorgonia.Nodes{g.holding([]float64{0, math.Log(3)}, 2, 1)}
	got := g.run(t, gorgonia.Must(CrossEntropy(g.learnables[0], g.holding([]float64{1, 0}, 2))))
	near(t, "one logit", got, []float64{-0.25, 0.375, math.Log(8) / 2}, 1e-15)
}

func TestBadUsesOfFusedOperationsAreExplained(t *testing.T) {
	g, single := newOwnGraph(tensor.Float64, 1), newOwnGraph(tensor.Float32, 1)
	x, image := g.data(4, 3), g.data(4, 2, 5, 5)
	narrow := &ownGraph{ExprGraph: g.ExprGraph, of: tensor.Float32, random: g.random}
	cost := gorgonia.Must(CrossEntropy(single.data(2, 3), single.holding([]float64{0, 3}, 2)))
	lisp := newOwnGraph(tensor.Float64, 1)
	lisp.weighed(gorgonia.Must(FusedDense(lisp.data(3, 2), lisp.data(2, 2), nil, Tanh)))
	wantErrors(t, map[string]error{
		"use gorgonia.Grad and":              gorgonia.NewLispMachine(lisp.ExprGraph).RunAll(),
		"nn.FusedDense: a node is nil":       errorOf(FusedDense(x, nil, nil, Tanh)),
		"(rows, inputs) and (inputs, units)": errorOf(FusedDense(x, g.data(4, 2), nil, Tanh)),
		"needs 2 entries":                    errorOf(FusedDense(x, g.data(3, 2), g.data(3), Tanh)),
		"all float32 or all float64":         errorOf(FusedDense(x, narrow.data(3, 2), nil, Tanh)),
		"not in the graph":                   errorOf(FusedDense(x, newOwnGraph(tensor.Float64, 1).data(3, 2), nil, Tanh)),
		"no activation number 9":             errorOf(FusedDense(x, g.data(3, 2), nil, 9)),
		"(filters, channels, window, window": errorOf(FusedConv(image, g.data(2, 3, 3, 3), nil, Tanh)),
		"must be odd":                        errorOf(FusedConv(image, g.data(2, 2, 4, 4), nil, Tanh)),
		"too small for squares of 6×6":       errorOf(FusedMaxPool(image, 6)),
		"(rows, channels, height, width)":    errorOf(FusedMaxPool(x, 2)),
		"the same or (rows)":                 errorOf(CrossEntropy(x, g.data(3))),
		"nn.CrossEntropy: a node is nil":     errorOf(CrossEntropy(x, nil)),
		"row 1 is 3, but must be a class":    gorgonia.NewTapeMachine(cost.Graph()).RunAll(),
	})
}
