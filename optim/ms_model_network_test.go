package optim_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/testkit/friedman"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// standardisedData takes a table's last column as the target.
func standardisedData(t testing.TB, table *datasets.Table, scaleTarget bool) nn.Data {
	t.Helper()
	var columns [][]float64
	for k, column := range table.Columns() {
		values, err := column.Floats()
		if err != nil {
			t.Fatal(err)
		}
		values = slices.Clone(values)
		if mean, deviation := stat.PopMeanStdDev(values, nil); scaleTarget || k < len(table.Columns())-1 {
			for i := range values {
				values[i] = (values[i] - mean) / deviation
			}
		}
		columns = append(columns, values)
	}
	return nn.Data{Inputs: columns[:len(columns)-1], Targets: columns[len(columns)-1]}
}

func penalisedNetwork(t testing.TB, data nn.Data, hidden []int, loss nn.Loss, r regularizers.Regularizer, lambda float64) (optim.Problem, []float64) {
	t.Helper()
	widths := slices.Concat([]int{len(data.Inputs)}, hidden, []int{1})
	network, err := nn.New(widths, 0, 1)
	if err != nil {
		t.Fatal(err)
	}
	p, err := network.Problem(data, loss, 1)
	if err != nil {
		t.Fatal(err)
	}
	if p.Penalty, err = r.Penalty(regularizers.Layout{Widths: widths}, lambda); err != nil {
		t.Fatal(err)
	}
	return p, network.Params
}

// The answers are those of the HiGHS simplex solver.
func TestModelRouteMatchesLinearProgramming(t *testing.T) {
	data := standardisedData(t, datasets.Diabetes(), false)
	for _, c := range []struct {
		loss              nn.Loss
		lambda, objective float64
		zeros             []int
	}{
		{nn.Absolute{}, 0.02, 45.22427688720811, []int{5, 7}},
		{nn.Quantile{Level: 0.9}, 0.01, 10.325854776815609, []int{0, 4, 5, 7}},
	} {
		p, start := penalisedNetwork(t, data, nil, c.loss, regularizers.L1{}, c.lambda)
		got := convergeByMS(t, p, start, 0)
		if math.Abs(got.Objective/c.objective-1) > 1e-12 {
			t.Errorf("%s: f = %v, want %v", c.loss.Name(), got.Objective, c.objective)
		}
		for i, weight := range got.X {
			if (weight == 0) != slices.Contains(c.zeros, i) {
				t.Errorf("%s: weight %d is %g; the zeros should be %v", c.loss.Name(), i, weight, c.zeros)
			}
		}
	}
}

func TestModelRouteTrainsSparseNetworksOnNonsmoothLosses(t *testing.T) {
	data := standardisedData(t, datasets.Diabetes(), true)
	for _, r := range []regularizers.Regularizer{
		regularizers.L1{}, regularizers.ElasticNet{L1Ratio: 0.5}, regularizers.Lq{}, regularizers.MCP{},
		regularizers.Group{}, regularizers.GroupLq{}, regularizers.Sum(regularizers.Group{}, regularizers.L1{}),
	} {
		t.Run(r.Name(), func(t *testing.T) {
			p, start := penalisedNetwork(t, data, []int{4}, nn.Absolute{}, r, 0.005)
			got := convergeByMS(t, p, start, 0)
			// The median alone has a loss of 0.845.
			if got.Objective > 0.7 || !slices.Contains(got.X, 0) {
				t.Errorf("f = %v at %v, want a good fit with exact zeros", got.Objective, got.X)
			}
			for i := range got.X {
				for _, shift := range []float64{-1e-7, 1e-7} {
					x := slices.Clone(got.X)
					if x[i] += shift; objectiveByHand(t, p, x) < got.Objective-1e-12 {
						t.Errorf("moving weight %d from %g by %g lowers f", i, got.X[i], shift)
					}
				}
			}
		})
	}
}

func TestCoarseStartHandsOverToTheExactModel(t *testing.T) {
	table, err := friedman.Table(5000, 30, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	p, start := penalisedNetwork(t, standardisedData(t, table, true), nil, nn.Absolute{}, regularizers.L1{}, 0.02)
	got := convergeByMS(t, p, start, 0)
	// The problem is a linear program, so it ends at a vertex.
	z := make([]float64, p.F.Outputs)
	if err := p.F.Eval(t.Context(), z, got.X); err != nil {
		t.Fatal(err)
	}
	var tight int
	for _, b := range p.H {
		if b.Selection.Value(b.Gather(nil, z)) < 1e-12 {
			tight++
		}
	}
	if nonzero := len(slices.DeleteFunc(got.X, func(w float64) bool { return w == 0 })); tight != nonzero || nonzero > 20 {
		t.Errorf("%d rows are fitted exactly by %d nonzero parameters", tight, nonzero)
	}
}

func TestModelRouteTakesWideProblemsWithSparseSolutions(t *testing.T) {
	table, err := friedman.Table(30, 6000, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	p, start := penalisedNetwork(t, standardisedData(t, table, true), nil, nn.Absolute{}, regularizers.L1{}, 0.2)
	got := convergeByMS(t, p, start, 0)
	if nonzero := len(slices.DeleteFunc(got.X, func(w float64) bool { return w == 0 })); nonzero < 2 || nonzero > 30 {
		t.Errorf("%d parameters are nonzero; a vertex has at most one for each of the 30 rows", nonzero)
	}
}
