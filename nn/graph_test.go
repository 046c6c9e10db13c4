package nn

import (
	"reflect"
	"slices"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/optim"
)

func matrixNode(g *gorgonia.ExprGraph, name string, rows int, entries []float64) *gorgonia.Node {
	value := tensor.New(tensor.WithShape(rows, len(entries)/rows), tensor.WithBacking(slices.Clone(entries)))
	return gorgonia.NodeFromAny(g, value, gorgonia.WithName(name))
}

// The same network from stock operations checks the adapter and the fused ones
// against each other.
func TestGraphOfStockOperationsMatchesNetwork(t *testing.T) {
	f := newFixture(t, squaredTask, Tanh, 20, 3, 4)
	f.data.Weights = nil
	node, g := gorgonia.Must, gorgonia.NewGraph()
	w0, b0 := f.Layer(0)
	w1, b1 := f.Layer(1)
	learnables := gorgonia.Nodes{
		matrixNode(g, "w0", 3, w0), matrixNode(g, "b0", 1, b0), matrixNode(g, "w1", 4, w1),
		gorgonia.NewScalar(g, tensor.Float64, gorgonia.WithName("b1"), gorgonia.WithValue(b1[0])),
	}
	x := node(gorgonia.Transpose(matrixNode(g, "x", 3, slices.Concat(f.data.Inputs...))))
	hidden := node(gorgonia.Tanh(node(gorgonia.BroadcastAdd(node(gorgonia.Mul(x, learnables[0])), learnables[1], nil, []byte{0}))))
	outputs := node(gorgonia.Add(node(gorgonia.Mul(hidden, learnables[2])), learnables[3]))
	squares := node(gorgonia.Square(node(gorgonia.Sub(outputs, matrixNode(g, "y", 20, f.data.Targets)))))
	graph, err := FromGraph(node(gorgonia.Mul(node(gorgonia.Mean(squares)), gorgonia.NewConstant(0.5))), learnables...)
	must(t, err)

	near(t, "start", graph.Params(), f.Params, 0)
	if got := graph.Indices(learnables[2]); !slices.Equal(got, []int{16, 17, 18, 19}) || graph.Indices(x) != nil {
		t.Errorf("w1 has indices %v", got)
	}
	for range 3 {
		point := normals(f.random, len(f.Params))
		near(t, "gradient and cost", evaluate(t, optim.Problem{Phi: graph.Phi}, point), evaluate(t, f.problem(t, 1), point), 1e-12)
		near(t, "learnables", graph.Params(), point, 0)
	}
	must(t, graph.SetParams(f.Params))
	near(t, "w1", learnables[2].Value().Data().([]float64), w1, 0)
}

// Gorgonia transposes lazily, so such a gradient is not stored row after row.
func TestGraphWithTransposedLearnable(t *testing.T) {
	node, g := gorgonia.Must, gorgonia.NewGraph()
	w, factors := matrixNode(g, "w", 2, make([]float64, 6)), matrixNode(g, "c", 3, []float64{1, 2, 3, 4, 5, 6})
	product := node(gorgonia.HadamardProd(node(gorgonia.Transpose(w)), factors))
	graph, err := FromGraph(node(gorgonia.Sum(product)), w)
	must(t, err)
	for range 3 {
		near(t, "gradient and cost", evaluate(t, optim.Problem{Phi: graph.Phi}, []float64{0, 1, 0, 0, 0, 0}), []float64{1, 3, 5, 2, 4, 6, 3}, 0)
	}
}

func TestBadGraphsAreExplained(t *testing.T) {
	g := gorgonia.NewGraph()
	w, unused := matrixNode(g, "w", 2, make([]float64, 4)), matrixNode(g, "unused", 2, make([]float64, 4))
	unset := gorgonia.NewMatrix(g, tensor.Float64, gorgonia.WithName("unset"), gorgonia.WithShape(2, 2))
	cost := gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.HadamardProd(w, unset))))
	wantErrors(t, map[string]error{
		"scalar float64":                        errorOf(FromGraph(w, w)),
		"no learnables":                         errorOf(FromGraph(cost)),
		"listed twice":                          errorOf(FromGraph(cost, w, w)),
		"no dense float64 value":                errorOf(FromGraph(cost, unset)),
		"not a node of":                         errorOf(FromGraph(cost, matrixNode(gorgonia.NewGraph(), "w", 2, make([]float64, 4)))),
		`does not depend on learnable "unused"`: errorOf(FromGraph(cost, unused)),
	})
	graph, err := FromGraph(cost, w)
	must(t, err)
	wantErrors(t, map[string]error{
		"No value bound":  errorOf(graph.Phi(make([]float64, 4), make([]float64, 4))),
		"the point has 5": errorOf(graph.Phi(make([]float64, 5), make([]float64, 5))),
		"has 3 entries":   graph.SetParams(make([]float64, 3)),
	})
}

func TestTapesRunOnTheCallersGoroutine(t *testing.T) {
	g := gorgonia.NewGraph()
	gorgonia.Must(gorgonia.Sum(matrixNode(g, "w", 2, make([]float64, 4))))
	machine := gorgonia.NewTapeMachine(g)
	program := reflect.ValueOf(machine.Prog()).Elem()
	if inPlace(machine.Run, program.FieldByName("instructions")) == nil {
		t.Error("this Gorgonia keeps its instructions elsewhere, so every tile pays for RunAll")
	}
	if inPlace(machine.Run, program.FieldByName("sorted")) != nil || inPlace(machine.Run, program.FieldByName("absent")) != nil {
		t.Error("another field passes for the instructions")
	}
}
