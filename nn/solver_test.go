package nn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A learnable is a value and a gradient that a test fills in without a graph.
type learnable struct{ value, grad gorgonia.Value }

func (l learnable) Value() gorgonia.Value         { return l.value }
func (l learnable) Grad() (gorgonia.Value, error) { return l.grad, nil }

func newModel(of tensor.Dtype, shapes ...[]int) (model []gorgonia.ValueGrad) {
	for _, shape := range shapes {
		model = append(model, learnable{tensor.New(tensor.Of(of), tensor.WithShape(shape...)), tensor.New(tensor.Of(of), tensor.WithShape(shape...))})
	}
	return model
}

func valuesOf(model []gorgonia.ValueGrad) (x []float64) {
	for _, l := range model {
		x = appendEntries(x, l.Value())
	}
	return x
}

// descend takes steps along the gradients that a function gives, and returns the last point.
func descend(t *testing.T, s *Solver, model []gorgonia.ValueGrad, steps int, gradient func(x []float64) []float64) []float64 {
	t.Helper()
	for range steps {
		rest := gradient(valuesOf(model))
		for _, l := range model {
			rest = setEntries(l.(learnable).grad, rest)
		}
		must(t, s.Step(model))
	}
	return valuesOf(model)
}

// approach minimises ‖x − goal‖²/2 plus the penalty, whose solution is the proximal point of goal.
func approach(t *testing.T, s *Solver, model []gorgonia.ValueGrad, goal []float64) (x []float64) {
	t.Helper()
	for _, s.Rate = range []float64{0.05, 0.005} {
		x = descend(t, s, model, 400, func(x []float64) []float64 { return floats.SubTo(x, x, goal) })
	}
	return x
}

func sameZeros(t *testing.T, what string, got, want []float64) {
	t.Helper()
	near(t, what, got, want, 1e-3)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return (a == 0) == (b == 0) }) {
		t.Errorf("%s has other zeros: %v, want %v", what, got, want)
	}
}

func TestSolverReachesTheMinimumUnderEveryRegularizer(t *testing.T) {
	layout := regularizers.Layout{Widths: []int{3, 2, 2}}
	goal := []float64{2, -1.5, 0.02, -0.03, 1.8, 0.01, 0.04, -0.05, 1.2, 0.03, -0.02, -2, 0.01, 1}
	all := []regularizers.Regularizer{regularizers.Sum(regularizers.L1{}, regularizers.Group{}), regularizers.OnLayers(regularizers.L1{}, 1)}
	for _, name := range regularizers.Names() {
		r, err := regularizers.New(name, regularizers.Parameters{})
		must(t, err)
		if _, gated := r.(regularizers.Gated); !gated {
			all = append(all, r)
		}
	}
	for _, r := range all {
		penalty, err := r.Penalty(layout, 0.2)
		must(t, err)
		prox, err := piecewise.Proximal(penalty)
		must(t, err)
		want := slices.Clone(goal)
		prox(want, 1)
		for _, of := range []tensor.Dtype{tensor.Float32, tensor.Float64} {
			model, rest := newModel(of, []int{3, 2}, []int{1, 2}, []int{2, 2}, []int{2}), goal
			for _, l := range model {
				rest = setEntries(l.Value(), rest)
			}
			sameZeros(t, r.Name(), approach(t, &Solver{Regularizer: r, Lambda: 0.2}, model, goal), want)
		}
	}
}

func TestSolverFindsTheWeights(t *testing.T) {
	// Under Group, a goal of ones with λ = 0.25 ends at 0.75 if it is penalised. The
	// entries of 0.1 vanish only if they are a group of their own.
	for name, c := range map[string]struct {
		transposed bool
		shapes     [][]int
		goal, want []float64
	}{
		"a vector":          {false, [][]int{{2}, {1}}, []float64{1, 0.1, 1}, []float64{0.75, 0, 1}},
		"a row":             {false, [][]int{{1, 2}}, []float64{1, 0.1}, []float64{0.75, 0}},
		"biases first":      {false, [][]int{{1, 2}, {2, 2}}, []float64{1, 1, 1, 1, 0.1, 0.1}, []float64{1, 1, 0.75, 0.75, 0, 0}},
		"transposed":        {true, [][]int{{2, 2}, {2, 1}}, []float64{1, 0.1, 1, 0.1, 1, 1}, []float64{0.75, 0, 0.75, 0, 1, 1}},
		"one filter":        {false, [][]int{{1, 1, 2, 2}, {1, 2, 1, 1}, {2, 1}}, []float64{1, 1, 1, 1, 1, 1, 1, 0.1}, []float64{0.75, 0.75, 0.75, 0.75, 1, 1, 0.75, 0}},
		"unchained filters": {false, [][]int{{3, 1}, {2, 1, 1, 2}}, []float64{1, 1, 0.1, 0.1, 0.1, 1, 1}, []float64{0.75, 0.75, 0, 0, 0, 0.75, 0.75}},
	} {
		s := &Solver{Regularizer: regularizers.Group{}, Lambda: 0.25, Transposed: c.transposed}
		sameZeros(t, name, approach(t, s, newModel(tensor.Float64, c.shapes...), c.goal), c.want)
	}
}

func TestSolverFollowsLambda(t *testing.T) {
	s, model := new(Solver), newModel(tensor.Float64, []int{2})
	sameZeros(t, "no penalty", approach(t, s, model, []float64{1, 0.1}), []float64{1, 0.1})
	s.Lambda = 0.25
	sameZeros(t, "L1", approach(t, s, model, []float64{1, 0.1}), []float64{0.75, 0})
}

// counting wraps a regularizer, and counts how often its penalty is built.
type counting struct {
	regularizers.Regularizer
	builds *int
	// power is that of λ in the strength.
	power float64
}

func (c counting) Penalty(layout regularizers.Layout, lambda float64) (piecewise.Function, error) {
	*c.builds++
	return c.Regularizer.Penalty(layout, math.Pow(lambda, c.power))
}

func TestSolverFollowsLambdaWithoutBuilding(t *testing.T) {
	goal := []float64{2, -0.5, 0.02, 0.4}
	for _, c := range []counting{
		{regularizers.L1{}, new(0), 1}, {regularizers.Lq{}, new(0), 1}, {regularizers.ElasticNet{L1Ratio: 0.5}, new(0), 1},
		{regularizers.Group{}, new(0), 1}, {regularizers.MCP{}, new(0), 1}, {regularizers.SCAD{}, new(0), 1}, {regularizers.L1{}, new(0), 2},
	} {
		s, model := &Solver{Regularizer: c}, newModel(tensor.Float64, []int{2, 2})
		for step := range 100 {
			s.Lambda = 0.001 * float64(step+1)
			descend(t, s, model, 5, func(x []float64) []float64 { return floats.SubTo(x, x, goal) })
		}
		got := approach(t, s, model, goal)
		if lawless := c.power != 1; (*c.builds > 3) != lawless {
			t.Errorf("%s at λ^%g was built %d times", c.Name(), c.power, *c.builds)
		}
		penalty, err := c.Penalty(regularizers.Layout{Widths: []int{2, 2}}, s.Lambda)
		must(t, err)
		prox, err := piecewise.Proximal(penalty)
		must(t, err)
		want := slices.Clone(goal)
		prox(want, 1)
		sameZeros(t, c.Name(), got, want)
	}
}

func TestSolverMeetsABudget(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	goal := floats.ScaleTo(make([]float64, 310), 0.05, normals(random, 310))
	goal[4], goal[177], goal[299] = 1, -1, 1
	for _, of := range []tensor.Dtype{tensor.Float32, tensor.Float64} {
		x := descend(t, &Solver{Steps: 1500, MaxWeights: 3}, newModel(of, []int{30, 10}, []int{10}), 1500, func(x []float64) []float64 {
			return floats.AddScaledTo(x, floats.SubTo(x, x, goal), 0.05, normals(random, len(x)))
		})
		if !slices.Equal(vec.Nonzeros(x[:300]), []int{4, 177, 299}) || vec.CountNonzero(x[300:]) != 10 || math.Abs(x[177]+1) > 0.05 {
			t.Errorf("the weights at %v and the biases %v are left", vec.Nonzeros(x[:300]), x[300:])
		}
	}
	two := newModel(tensor.Float64, []int{3, 2}, []int{2, 2})
	wantErrors(t, map[string]error{
		"needs Steps":       (&Solver{MaxWeights: 3}).Step(two),
		"takes 2 weights":   (&Solver{MaxWeights: 1, Steps: 9}).Step(two),
		"sets them to zero": (&Solver{MaxWeights: 3, Steps: 9, Regularizer: regularizers.L2{}}).Step(two),
	})
}

// With Adam's short mean alone, about half of these weights are not zero.
func TestSolverHoldsZerosAgainstNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := descend(t, &Solver{Lambda: 0.25, Rate: 0.01}, newModel(tensor.Float64, []int{200}), 500, func(x []float64) []float64 {
		return floats.AddTo(x, x, normals(random, len(x)))
	})
	if nonzero := floats.Count(func(v float64) bool { return v != 0 }, x); nonzero > 4 {
		t.Errorf("%d of %d useless weights are not zero", nonzero, len(x))
	}
}

func TestSolverShrinksAnIdleWeightAtItsRate(t *testing.T) {
	model := newModel(tensor.Float64, []int{2})
	setEntries(model[0].Value(), []float64{1, -1})
	x := descend(t, &Solver{Lambda: 0.1, Rate: 0.01}, model, 10, func([]float64) []float64 { return []float64{0, 0} })
	near(t, "weights", x, []float64{0.9, -0.9}, 1e-6)
}

// Without a penalty the solver is Adam, here with a scalar, a transposed matrix, and
// gradients that the machine adds up unless they are cleared.
func TestSolverMatchesGorgoniasAdam(t *testing.T) {
	train := func(solver func(w *gorgonia.Node) gorgonia.Solver) []float64 {
		g := gorgonia.NewGraph()
		w, goal := matrixNode(g, "w", 2, []float64{1, 2, 3, 4, 5, 6}), matrixNode(g, "goal", 3, []float64{0, 9, 1, 7, 2, -4})
		b := gorgonia.NewScalar(g, tensor.Float64, gorgonia.WithName("b"), gorgonia.WithValue(0.5))
		misses := termOf(gorgonia.Transpose(w)).plus(term{b}).minus(term{goal})
		_, err := gorgonia.Grad(gorgonia.Must(gorgonia.Mean(misses.square().Node)), w, b)
		must(t, err)
		machine, s, model := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(w, b)), solver(w), gorgonia.NodesToValueGrads(gorgonia.Nodes{w, b})
		defer machine.Close()
		for range 20 {
			must(t, machine.RunAll())
			must(t, s.Step(model))
			machine.Reset()
		}
		return valuesOf(model)
	}
	want := train(func(*gorgonia.Node) gorgonia.Solver { return gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.1)) })
	near(t, "values", train(func(*gorgonia.Node) gorgonia.Solver { return &Solver{Rate: 0.1} }), want, 1e-9)

	listed := train(func(w *gorgonia.Node) gorgonia.Solver {
		return &Solver{Rate: 0.5, Lambda: 100, Weights: gorgonia.Nodes{w}}
	})
	if slices.Max(listed[:6]) != 0 || listed[6] == 0 {
		t.Errorf("a strong penalty on w alone leaves %v", listed)
	}
}

func TestSolverExplainsMistakes(t *testing.T) {
	model := newModel(tensor.Float64, []int{2, 2})
	used, broken := new(Solver), newModel(tensor.Float64, []int{2})
	must(t, used.Step(model))
	setEntries(broken[0].(learnable).grad, []float64{1, math.NaN()})
	w := matrixNode(gorgonia.NewGraph(), "w", 2, make([]float64, 4))
	wantErrors(t, map[string]error{
		"Rate is -1":          (&Solver{Rate: -1}).Step(model),
		"lambda is -1":        (&Solver{Lambda: -1}).Step(model),
		"not in the model":    (&Solver{Weights: gorgonia.Nodes{w}}).Step(model),
		"proximal map":        (&Solver{Lambda: 1, Regularizer: regularizers.Sum(regularizers.Lq{}, regularizers.Group{})}).Step(model),
		"gates":               (&Solver{Regularizer: regularizers.GatedL1{}}).Step(model),
		"use a new Solver":    used.Step(newModel(tensor.Float64, []int{3})),
		"not finite":          new(Solver).Step(broken),
		`"w" has no gradient`: new(Solver).Step([]gorgonia.ValueGrad{w}),
		"no dense float32":    new(Solver).Step(newModel(tensor.Int, []int{2})),
		"matrix or a vector":  new(Solver).Step(nil),
	})
	near(t, "values after an error", valuesOf(broken), []float64{0, 0}, 0)
}
