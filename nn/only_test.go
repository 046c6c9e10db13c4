package nn

import (
	"slices"
	"testing"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/optim"
)

// checkOnly holds φ of some variables to φ of all, with the others at zero.
func checkOnly(t *testing.T, problem optim.Problem, params []float64, variables []int, tolerance float64) {
	t.Helper()
	x, whole, grad := make([]float64, len(params)), make([]float64, len(params)), make([]float64, len(variables))
	vec.Scatter(x, variables, vec.Pick(params, variables))
	phi, err := problem.Batches.Only(variables)
	must(t, err)
	all := vec.UpTo(problem.Batches.Samples)
	for _, samples := range [][]int{nil, all[1:], {1, 0, 1}} {
		got, err := phi(grad, vec.Pick(x, variables), samples)
		must(t, err)
		if samples == nil {
			samples = all
		}
		want, err := problem.Batches.Phi(whole, x, samples)
		must(t, err)
		near(t, "φ and its gradient", append(slices.Clip(grad), got), append(vec.Pick(whole, variables), want), tolerance)
	}
}

func TestOnlySomeVariablesGiveTheSameSlopes(t *testing.T) {
	kernel.EachPath(func(string) {
		eachStack(t, 100, func(t *testing.T, c stackCase) {
			single, err := c.Float32Problem(c.data, c.loss, 1)
			if must(t, err); single.Batches == nil {
				return // Its loss couples the rows.
			}
			// These shares lie on both sides of the switch to lists.
			for _, share := range []float64{0, 0.04, 0.2, 0.6} {
				variables := slices.DeleteFunc(vec.UpTo(len(c.Params)), func(int) bool { return c.random.Float64() >= share })
				checkOnly(t, c.problem(t), c.Params, variables, 1e-12)
				checkOnly(t, single, c.Params, variables, 1e-4)
			}
		})
	})
}

func TestOnlySomeVariablesOfASparseTable(t *testing.T) {
	eachStorageCase(t, func(t *testing.T, f fixture, sparse Data) {
		stack := f.stack(t)
		problem, err := stack.Problem(sparse, f.loss, 1)
		if must(t, err); problem.Batches != nil {
			checkOnly(t, problem, stack.Params, slices.DeleteFunc(vec.UpTo(len(stack.Params)), func(i int) bool { return i%7 > 1 }), 1e-12)
		}
	})
}

func TestOnlyRefusesVariablesOutOfOrder(t *testing.T) {
	only := newFixture(t, smoothTasks[0], Tanh, 5, 2, 2).problem(t, 1).Batches.Only
	phi, err := only([]int{0, 1})
	must(t, err)
	wantErrors(t, map[string]error{
		"variable 1 is out of place":  errorOf(only([]int{2, 1})),
		"variable 99 is out of place": errorOf(only([]int{99})),
		"there are 2 variables":       errorOf(phi(make([]float64, 2), make([]float64, 3), nil)),
	})
}
