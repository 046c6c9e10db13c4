package regularizers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// The parameters of this network are a 3×2 matrix, 2 biases, a 2×1 matrix and a
// bias. Its first two inputs are levels of one column.
var network = Layout{Widths: []int{3, 2, 1}, Columns: []int{0, 0, 1}}

const strength = 0.4

var factors = []float64{1, 2, 0, 0.5, 3, 1, 9, 9, 0.25, 1, 9}

func each(w []float64, cost func(size float64) float64, indices ...int) float64 {
	if indices == nil {
		indices = []int{0, 1, 2, 3, 4, 5, 8, 9}
	}
	var sum float64
	for _, i := range indices {
		sum += cost(math.Abs(w[i]))
	}
	return sum
}

func lasso(size float64) float64 { return strength * size }

func groups(w []float64, q float64, members ...[]int) float64 {
	var sum float64
	for _, group := range members {
		squares := each(w, func(r float64) float64 { return r * r }, group...)
		sum += strength * math.Sqrt(float64(len(group))) * math.Pow(squares, q/2)
	}
	return sum
}

func columns(w []float64, q float64) float64 {
	return groups(w, q, []int{0, 1, 2, 3}, []int{4, 5}) + each(w, lasso, 8, 9)
}

func units(w []float64) float64 { return groups(w, 1, []int{0, 2, 4, 8}, []int{1, 3, 5, 9}) }

func differences(w []float64) float64 {
	jumps := []float64{w[0] - w[2], w[2] - w[4], w[1] - w[3], w[3] - w[5]}
	return strength*floats.Norm(jumps, 1) + each(w, lasso, 8, 9)
}

func singles(cost func(size float64) float64) func([]float64) float64 {
	return func(w []float64) float64 { return each(w, cost) }
}

func weighted(w []float64, norm float64) float64 {
	scaled := floats.MulTo(make([]float64, len(w)), w, factors)
	scaled[6], scaled[7], scaled[10] = 0, 0, 0
	return strength * floats.Norm(scaled, norm)
}

type entry struct {
	Regularizer
	convex  bool
	formula func(w []float64) float64
}

// catalogue pairs each regularizer with its textbook formula.
var catalogue = []entry{
	{None{}, true, func([]float64) float64 { return 0 }},
	{L1{}, true, singles(lasso)},
	{GatedL1{}, true, singles(lasso)},
	{L2{}, true, singles(func(r float64) float64 { return strength * r * r / 2 })},
	{ElasticNet{L1Ratio: 0.3}, true, singles(func(r float64) float64 { return strength * (0.3*r + 0.35*r*r) })},
	{Lq{}, false, singles(func(r float64) float64 { return strength * math.Sqrt(r) })},
	{Lq{Q: 0.05}, false, singles(func(r float64) float64 { return strength * math.Pow(r, 0.05) })},
	{Lq{Q: 0.95}, false, singles(func(r float64) float64 { return strength * math.Pow(r, 0.95) })},
	{MCP{}, false, singles(func(r float64) float64 {
		r = min(r, 3*strength)
		return strength*r - r*r/6
	})},
	{SCAD{}, false, singles(func(r float64) float64 {
		if r = min(r, 3.7*strength); r > strength {
			return (7.4*strength*r - r*r - strength*strength) / 5.4
		}
		return strength * r
	})},
	{Group{}, true, func(w []float64) float64 { return columns(w, 1) }},
	{GroupLq{Q: 0.4}, false, func(w []float64) float64 { return columns(w, 0.4) }},
	{Neuron{}, true, units},
	{LInf{}, true, func(w []float64) float64 { return strength * floats.Norm(slices.Concat(w[:6], w[8:10]), math.Inf(1)) }},
	{Fused{}, true, differences},
	{Sum(L1{}, Group{}), true, func(w []float64) float64 { return each(w, lasso) + columns(w, 1) }},
	{Sum(Group{}, Neuron{}), true, func(w []float64) float64 { return columns(w, 1) + units(w) }},
	{Sum(Fused{}, Scaled(L1{}, 0.5)), true, func(w []float64) float64 { return differences(w) + each(w, lasso)/2 }},
	{OnLayers(L1{}, 1), true, func(w []float64) float64 { return each(w, lasso, 8, 9) }},
	{Weighted(L1{}, factors), true, func(w []float64) float64 { return weighted(w, 1) }},
	{Weighted(LInf{}, factors), true, func(w []float64) float64 { return weighted(w, math.Inf(1)) }},
}

// draw returns random parameters, of which about the given share are zero.
func draw(random *rand.Rand, zeros float64) []float64 {
	w := make([]float64, network.Size())
	for i := range w {
		if random.Float64() >= zeros {
			w[i] = random.NormFloat64()
		}
	}
	return w
}

func TestEveryRegularizer(t *testing.T) {
	for _, entry := range catalogue {
		t.Run(entry.Name(), func(t *testing.T) {
			h, err := entry.Penalty(network, strength)
			if err != nil {
				t.Fatal(err)
			}
			prox, err := piecewise.Proximal(h)
			if err != nil {
				t.Fatal(err)
			}
			random := rand.New(rand.NewPCG(1, 2))
			for trial := range 12 {
				checkValue(t, h, entry.formula, draw(random, float64(trial%3)/2))
				checkPieceGradients(t, h, draw(random, 0))
				checkProx(t, random, prox, entry.formula, draw(random, 0.1), math.Exp(2*random.NormFloat64()))
				if entry.convex && trial < 3 {
					checkSolversAgree(t, random, h)
				}
			}
		})
	}
}

func checkValue(t *testing.T, h piecewise.Function, formula func([]float64) float64, w []float64) {
	t.Helper()
	var pieces float64
	for _, block := range h {
		z := block.Gather(nil, w)
		pieces += block.Weight * block.Selection.Piece(nil, piecewise.Active(nil, block.Selection, z, 0)[0], z)
	}
	subgradient := make([]float64, len(w))
	value, want := h.AddSubgradient(subgradient, w), formula(w)
	if !(math.Abs(value-want) < 1e-13 && math.Abs(pieces-want) < 1e-13) || floats.HasNaN(subgradient) {
		t.Errorf("at %v: value %v, active pieces %v, subgradient %v; want %v", w, value, pieces, subgradient, want)
	}
}

func checkPieceGradients(t *testing.T, h piecewise.Function, w []float64) {
	t.Helper()
	for _, block := range h {
		z := block.Gather(nil, w)
		for j := range block.Selection.Pieces(len(z)) {
			got := make([]float64, len(z))
			block.Selection.Piece(got, j, z)
			piece := func(z []float64) float64 { return block.Selection.Piece(nil, j, z) }
			want := fd.Gradient(nil, piece, z, &fd.Settings{Formula: fd.Central, Step: 1e-7})
			if !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("piece %d at %v: gradient %v, want %v", j, z, got, want)
			}
		}
	}
}

// checkProx searches by brute force for a point that beats the proximal one:
// along whole lines in random subsets of the weights, which reach zero, the
// original values and every distance in between.
func checkProx(t *testing.T, random *rand.Rand, prox func([]float64, float64), formula func([]float64) float64, w []float64, step float64) {
	t.Helper()
	cost := func(u []float64) float64 { return step*formula(u) + math.Pow(floats.Distance(u, w, 2), 2)/2 }
	got := slices.Clone(w)
	prox(got, step)
	least := cost(got)
	subsets := [][]int{{0, 1, 2, 3}, {4, 5}, {0, 2, 4, 8}, {0, 2}, {1, 3, 5}, random.Perm(len(w))}
	for i := range w {
		subsets = append(subsets, []int{i})
	}
	for _, subset := range subsets {
		for k := range 101 {
			scaled, nudged := slices.Clone(got), slices.Clone(got)
			nudge := random.NormFloat64() * math.Pow(10, -float64(k%5))
			for _, i := range subset {
				scaled[i] = w[i] * float64(k) / 100
				nudged[i] += nudge * []float64{1, math.Copysign(1, got[i]), random.NormFloat64()}[k%3]
			}
			if found := min(cost(scaled), cost(nudged)); !(found >= least-1e-12) {
				t.Fatalf("prox of %v with step %v is %v at cost %v, but a search found %v", w, step, got, least, found)
			}
		}
	}
}

func checkSolversAgree(t *testing.T, random *rand.Rand, h piecewise.Function) {
	t.Helper()
	const rows = 20
	n := network.Size()
	design, target := mat.NewDense(rows, n, nil), mat.NewVecDense(rows, nil)
	for i := range rows {
		design.SetRow(i, draw(random, 0))
		target.SetVec(i, design.At(i, 4)-design.At(i, 8)+random.NormFloat64())
	}
	problem := optim.Problem{Penalty: h, Phi: func(grad, x []float64) (float64, error) {
		var residual mat.VecDense
		residual.MulVec(design, mat.NewVecDense(n, x))
		residual.SubVec(&residual, target)
		mat.NewVecDense(n, grad).MulVec(design.T(), &residual)
		floats.Scale(1.0/rows, grad)
		return mat.Dot(&residual, &residual) / (2 * rows), nil
	}}
	start := draw(random, 0.3)
	var objectives []float64
	for _, method := range []optim.Optimizer{new(optim.ManifoldSampling), new(optim.Prox)} {
		result, err := optim.Minimize(context.Background(), problem, start, &optim.Settings{Tolerance: 1e-8}, method)
		if err != nil || result.Status != optim.Converged {
			t.Fatalf("%s: status %q at stationarity %g after %d evaluations, error %v", method.Name(), result.Status, result.Stationarity, result.Evaluations, err)
		}
		objectives = append(objectives, result.Objective)
	}
	if math.Abs(objectives[0]-objectives[1]) > 1e-8*objectives[1] {
		t.Errorf("ms reaches %v and prox %v", objectives[0], objectives[1])
	}
}
