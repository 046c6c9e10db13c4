package nn

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/regularizers"
)

func (r regression) table(rows int) map[*gorgonia.Node]tensor.Tensor {
	return map[*gorgonia.Node]tensor.Tensor{
		r.x: tensor.New(tensor.WithShape(rows, 6), tensor.WithBacking(normals(r.random, rows*6))),
		r.y: tensor.New(tensor.WithShape(rows, 1), tensor.WithBacking(normals(r.random, rows))),
	}
}

// The graph takes 30 rows at once.
func TestAGraphsProblemIsTheMeanOverAnyRows(t *testing.T) {
	for _, rows := range []int{2, 29, 30, 31, 100} {
		r := newRegression(0)
		graph, err := FromGraph(r.cost, r.w)
		must(t, err)
		data := r.table(rows)
		problem, err := graph.Problem(data)
		must(t, err)
		xs, ys, w := data[r.x].Data().([]float64), data[r.y].Data().([]float64), normals(r.random, 6)
		for _, samples := range [][]int{vec.UpTo(rows), {rows - 1, 0, 0}} {
			want, got := make([]float64, 7), make([]float64, 7)
			for _, row := range samples {
				miss := floats.Dot(xs[6*row:][:6], w) - ys[row]
				floats.AddScaled(want[:6], 2*miss/float64(len(samples)), xs[6*row:][:6])
				want[6] += miss * miss / float64(len(samples))
			}
			if len(samples) == rows {
				got[6], err = problem.Phi(got[:6], w)
			} else {
				got[6], err = problem.Batches.Phi(got[:6], w, samples)
			}
			must(t, err)
			near(t, "the gradient and the cost", got, want, 1e-12)
		}
	}
}

func TestAGraphsProblemNamesMistakes(t *testing.T) {
	with := func(dropout float64, change func(r *regression), alter func(r regression, data map[*gorgonia.Node]tensor.Tensor)) error {
		r := newRegression(dropout)
		change(&r)
		graph, err := FromGraph(r.cost, r.w)
		must(t, err)
		data := r.table(50)
		alter(r, data)
		return errorOf(graph.Problem(data))
	}
	same, kept := func(*regression) {}, func(regression, map[*gorgonia.Node]tensor.Tensor) {}
	wantErrors(t, map[string]error{
		"not repeatable":   with(0.5, same, kept),
		"mixes the rows":   with(0, func(r *regression) { r.cost = term{r.cost}.square().Node }, kept),
		"there is no data": with(0, same, func(_ regression, data map[*gorgonia.Node]tensor.Tensor) { clear(data) }),
		"no learnable":     with(0, same, func(r regression, data map[*gorgonia.Node]tensor.Tensor) { data[r.w] = data[r.y] }),
		"may differ only":  with(0, same, func(r regression, data map[*gorgonia.Node]tensor.Tensor) { data[r.x] = data[r.y] }),
		"another node has": with(0, same, func(r regression, data map[*gorgonia.Node]tensor.Tensor) { data[r.y] = r.table(9)[r.y] }),
		"dense float64":    with(0, same, func(r regression, data map[*gorgonia.Node]tensor.Tensor) { data[r.y] = nil }),
	})
}

func TestAGraphsPenaltyLeavesOutBiases(t *testing.T) {
	g := gorgonia.NewGraph()
	w, b := matrixNode(g, "w", 2, []float64{3, 4, 0, -1}), matrixNode(g, "b", 1, []float64{7, 7})
	graph, err := FromGraph(gorgonia.Must(gorgonia.Sum(term{b}.of(term{w}).Node)), b, w)
	must(t, err)
	for want, weights := range map[float64]gorgonia.Nodes{4: nil, 7: {b}} {
		penalty, err := graph.Penalty(regularizers.L1{}, 0.5, weights...)
		must(t, err)
		near(t, "the penalty", []float64{penalty.Value(graph.Params())}, []float64{want}, 1e-15)
	}
}
