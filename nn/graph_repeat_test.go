package nn

import (
	"math/rand/v2"
	"strings"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A regression is a linear model's graph whose data is still to be given.
type regression struct {
	x, y, w, cost *gorgonia.Node
	random        *rand.Rand
}

func newRegression(dropout float64) regression {
	g := gorgonia.NewGraph()
	r := regression{w: matrixNode(g, "w", 6, make([]float64, 6)), random: rand.New(rand.NewPCG(1, 2))}
	r.x = gorgonia.NewMatrix(g, tensor.Float64, gorgonia.WithName("x"), gorgonia.WithShape(30, 6))
	r.y = gorgonia.NewMatrix(g, tensor.Float64, gorgonia.WithName("y"), gorgonia.WithShape(30, 1))
	misses := termOf(gorgonia.Dropout(r.x, dropout)).of(term{r.w}).minus(term{r.y})
	r.cost = gorgonia.Must(gorgonia.Mean(misses.square().Node))
	return r
}

func (r regression) newData(t *testing.T) {
	for _, node := range []*gorgonia.Node{r.x, r.y} {
		must(t, gorgonia.Let(node, tensor.New(tensor.WithShape(node.Shape()...), tensor.WithBacking(normals(r.random, node.Shape().TotalSize())))))
	}
}

func (r regression) problem(t *testing.T) (*Graph, optim.Problem) {
	graph, err := FromGraph(r.cost, r.w)
	must(t, err)
	r.newData(t)
	return graph, optim.Problem{Phi: graph.Phi, Penalty: piecewise.Scale(0.01, piecewise.L1(6))}
}

func TestGraphsThatDoNotRepeatNameTheSolver(t *testing.T) {
	changing := func(change func(regression)) error {
		r := newRegression(0)
		graph, problem := r.problem(t)
		method := new(optim.ManifoldSampling)
		err := method.Start(t.Context(), problem, graph.Params(), nil)
		for err == nil && method.State().Status == optim.Running {
			change(r)
			err = method.Step(t.Context())
		}
		return err
	}
	early := newRegression(0.5)
	early.newData(t)
	late, problem := newRegression(0.5).problem(t)
	for name, err := range map[string]error{
		"dropout":                errorOf(FromGraph(early.cost, early.w)),
		"dropout, the data late": errorOf(optim.Minimize(t.Context(), problem, late.Params(), nil, nil)),
		"Let between steps":      changing(func(r regression) { r.newData(t) }),
		"data edited in place":   changing(func(r regression) { entriesOf(r.y.Value())[0] += 0.1 }),
	} {
		if err == nil || !strings.Contains(err.Error(), "not repeatable") || !strings.Contains(err.Error(), "nn.Solver") {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestDataMayChangeOnceWithANewStart(t *testing.T) {
	r := newRegression(0)
	_, problem := r.problem(t)
	for range 2 {
		must(t, errorOf(optim.Minimize(t.Context(), problem, normals(r.random, 6), nil, nil)))
		r.newData(t)
	}
}

func TestDataMayChangeBetweenRuns(t *testing.T) {
	for name, next := range map[string]func(r regression, graph *Graph, solution []float64) []float64{
		"the same start": func(regression, *Graph, []float64) []float64 { return make([]float64, 6) },
		"the solution":   func(_ regression, _ *Graph, solution []float64) []float64 { return solution },
		"new Params": func(r regression, graph *Graph, _ []float64) []float64 {
			must(t, graph.SetParams(normals(r.random, 6)))
			return graph.Params()
		},
	} {
		r := newRegression(0)
		graph, problem := r.problem(t)
		start := make([]float64, 6)
		for range 4 {
			result, err := optim.Minimize(t.Context(), problem, start, nil, nil)
			if err != nil || result.Status != optim.Converged {
				t.Fatalf("from %s: status %q, error %v", name, result.Status, err)
			}
			r.newData(t)
			start = next(r, graph, result.X)
		}
	}
}
