package crease_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/testkit/friedman"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// succeed returns a function that fails the test if given an error.
func succeed[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func fitTable(t *testing.T, table *datasets.Table, options crease.Options) *crease.Result {
	t.Helper()
	return succeed(crease.Fit(t.Context(), succeed(datasets.Prepare(table, datasets.Roles{}))(t), &options))(t)
}

// withColumn returns the table with a column added, or in place of its namesake.
func withColumn(t *testing.T, table *datasets.Table, name string, values []float64) *datasets.Table {
	t.Helper()
	columns := slices.DeleteFunc(slices.Clone(table.Columns()), func(c *datasets.Column) bool { return c.Name() == name })
	return succeed(datasets.NewTable(append(columns, datasets.NumberColumn(name, values))...))(t)
}

func TestPathOnDiabetes(t *testing.T) {
	result := fitTable(t, datasets.Diabetes(), crease.Options{Effort: crease.Quick, Threads: 1})
	got := result.Model.Training
	if got.Status != optim.Converged || got.CV.R2 < 0.46 || got.CV.R2 > got.Train.R2 || got.Nonzero > got.Weights/2 || math.Abs(result.Baseline.R2) > 0.03 {
		t.Errorf("%+v with CV %+v and baseline %+v", got, got.CV, result.Baseline)
	}
	if last := result.Path[len(result.Path)-1]; last.Nonzero != 0 || result.Path[0].Lambda >= got.Lambda {
		t.Errorf("the path does not enclose λ = %g and end empty: %+v", got.Lambda, result.Path)
	}
	threaded := fitTable(t, datasets.Diabetes(), crease.Options{Effort: crease.Quick, Threads: 3})
	if !slices.Equal(threaded.Model.Network().Params, result.Model.Network().Params) || threaded.Evaluations != result.Evaluations {
		t.Error("three threads give another result than one")
	}
}

// The objective and the count of weights are those of an independent solver.
func TestDiabetesNetworkFromManySeeds(t *testing.T) {
	var evaluations []int
	for seed := range uint64(20) {
		result := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: new(0.01), Seed: seed + 1})
		if got := result.Model.Training; got.Status != optim.Converged || math.Abs(got.Objective-0.2891266328) > 1e-9 || got.Nonzero != 8 {
			t.Errorf("seed %d: %+v", seed+1, got)
		}
		for k, state := range result.History[1:] {
			if before := result.History[k].Objective; state.Objective > before*(1+1e-14) {
				t.Errorf("seed %d: f rose from %v to %v", seed+1, before, state.Objective)
			}
		}
		evaluations = append(evaluations, result.Evaluations)
	}
	if slices.Sort(evaluations); evaluations[10] > 150 {
		t.Errorf("evaluations %v; want a median of at most 150", evaluations)
	}
}

func TestLqImprovesOnTheL1Solution(t *testing.T) {
	const lambda = 0.01
	lqObjective := func(m *crease.Model) float64 {
		objective, network := math.Pow(m.Training.Train.RMSE/m.Encoding().Target.Scale, 2)/2, m.Network()
		for l := range network.Layers() {
			weights, _ := network.Layer(l)
			for _, w := range weights {
				objective += lambda * math.Sqrt(math.Abs(w))
			}
		}
		return objective
	}
	for _, hidden := range []int{0, 10} {
		options := crease.Options{Hidden: []int{hidden}, Lambda: new(lambda)}
		l1 := fitTable(t, datasets.Diabetes(), options).Model
		options.Regularizer = regularizers.Lq{Q: 0.5}
		lq := fitTable(t, datasets.Diabetes(), options).Model
		if got := lq.Training; got.Objective > lqObjective(l1) || math.Abs(got.Objective-lqObjective(lq)) > 1e-12 || got.Nonzero == 0 || got.Status != optim.Converged {
			t.Errorf("%d hidden units: %+v; recomputed %v, and %v at the L1 solution", hidden, got, lqObjective(lq), lqObjective(l1))
		}
	}
}

func TestFlatPenaltiesDoNotOverfitAlongThePath(t *testing.T) {
	for _, r := range []regularizers.Regularizer{regularizers.MCP{}, regularizers.SCAD{}} {
		if got := fitTable(t, datasets.Diabetes(), crease.Options{Effort: crease.Quick, Regularizer: r}).Model.Training; got.CV.R2 < 0.46 {
			t.Errorf("%s: cross-validated R² %.3f", r.Name(), got.CV.R2)
		}
	}
}

func friedmanTables(t *testing.T, seed uint64) (train, test *datasets.Table) {
	if testing.Short() {
		t.Skip("a whole path on 50 inputs is slow under the race detector")
	}
	return succeed(friedman.Table(800, 50, 1, seed))(t), succeed(friedman.Table(2000, 50, 1, 1000+seed))(t)
}

func TestTenUnitsOnFriedman(t *testing.T) {
	t.Parallel()
	train, test := friedmanTables(t, 0)
	if r2 := fitTable(t, train, crease.Options{Effort: crease.Quick, Test: test}).Model.Training.Test.R2; r2 < 0.92 {
		t.Errorf("test R² %.3f", r2)
	}
	model := fitTable(t, train, crease.Options{Effort: crease.Quick, Test: test, Regularizer: regularizers.GroupLq{}, MaxFeatures: 5}).Model
	if r2 := model.Training.Test.R2; r2 < 0.89 || !slices.Equal(model.Selected(), []string{"x1", "x2", "x3", "x4", "x5"}) {
		t.Errorf("group-lq selects %v with test R² %.3f", model.Selected(), r2)
	}
}

func TestAbsoluteLossResistsOutliers(t *testing.T) {
	t.Parallel()
	train, test := friedmanTables(t, 3)
	targets := slices.Clone(succeed(succeed(train.Column("y"))(t).Floats())(t))
	random := rand.New(rand.NewPCG(1, 1))
	for _, row := range random.Perm(len(targets))[:len(targets)/10] {
		targets[row] = 500 * random.NormFloat64()
	}
	train = withColumn(t, train, "y", targets)
	robust := fitTable(t, train, crease.Options{Effort: crease.Quick, Test: test, Loss: nn.Absolute{}}).Model.Training.Test.R2
	// An additive model reaches only 0.88, so the search must find a network on the five columns.
	if searched := fitTable(t, train, crease.Options{Test: test, Loss: nn.Absolute{}}).Model.Training.Test.R2; searched < 0.91 {
		t.Errorf("test R² %.3f after a search", searched)
	}
	squared := fitTable(t, train, crease.Options{Effort: crease.Quick, Test: test}).Model.Training.Test.R2
	if robust < 0.85 || robust < squared+0.2 {
		t.Errorf("test R² %.3f with the absolute loss and %.3f with the squared", robust, squared)
	}
}

// Without a start under a weaker penalty, more units die before they have found a
// use: the mean objective is then 0.139, against 0.123.
func TestAGivenLambdaStartsWeaker(t *testing.T) {
	const seeds = 6
	train, _ := friedmanTables(t, 1)
	mean := 0.0
	for seed := range uint64(seeds) {
		mean += fitTable(t, train, crease.Options{Lambda: new(0.004), Seed: seed}).Model.Training.Objective / seeds
	}
	if mean > 0.131 {
		t.Errorf("the mean objective is %.4f", mean)
	}
}

// The exact fit passes through dozens of rows, whose side rounding decides.
func TestQuantileCoverage(t *testing.T) {
	t.Parallel()
	outcomes := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: new(0.0005), Test: datasets.Diabetes(), Loss: nn.Quantile{Level: 0.9}}).Outcomes
	covered := 0.0
	for i, actual := range outcomes.Actual {
		if actual <= outcomes.Predicted[i] {
			covered++
		}
	}
	if share := covered / float64(len(outcomes.Actual)); share < 0.885 || share > 0.915 {
		t.Errorf("the 0.9 quantile covers %.3f of the rows", share)
	}
}

func TestCensoredLossRecoversTheLatentLine(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var x, y []float64
	for range 400 {
		v := random.NormFloat64()
		x, y = append(x, v), append(y, max(10, 10+3*v+0.1*random.NormFloat64()))
	}
	table := succeed(datasets.NewTable(datasets.NumberColumn("x", x), datasets.NumberColumn("y", y)))(t)
	model := fitTable(t, table, crease.Options{Hidden: []int{0}, Loss: nn.Censored{Floor: 10}, Regularizer: regularizers.None{}}).Model
	if intercept, slopes, _ := model.Coefficients(); math.Abs(intercept-10) > 0.05 || math.Abs(slopes[0]-3) > 0.05 {
		t.Errorf("found %v + %v·x, want 10 + 3x", intercept, slopes)
	}
}

func TestRowWeightsEqualRepeatedRows(t *testing.T) {
	for _, test := range []struct {
		table *datasets.Table
		loss  nn.Loss
	}{
		{datasets.Diabetes(), nn.Squared{}}, {datasets.Diabetes(), nn.Huber{Delta: 30}},
		{datasets.Diabetes(), nn.Absolute{}}, {datasets.Diabetes(), nn.Quantile{Level: 0.2}},
		{datasets.Diabetes(), nn.Censored{Floor: 20}},
		{datasets.BreastCancer(), nn.Logistic{}}, {datasets.BreastCancer(), nn.Hinge{}},
	} {
		var weights []float64
		var repeats []int
		for row := range test.table.Len() {
			weights, repeats = append(weights, float64(row%3)), append(repeats, slices.Repeat([]int{row}, row%3)...)
		}
		options := crease.Options{Hidden: []int{0}, Loss: test.loss, Lambda: new(0.02), Tolerance: 1e-9}
		want := fitTable(t, succeed(test.table.Select(repeats))(t), options).Model.Training
		names := test.table.Names()
		data := succeed(datasets.Prepare(withColumn(t, test.table, "w", weights), datasets.Roles{Target: names[len(names)-1], Weights: "w"}))(t)
		got := succeed(crease.Fit(t.Context(), data, &options))(t).Model.Training
		if math.Abs(got.Objective/want.Objective-1) > 1e-9 || math.Abs(got.Train.Loss/want.Train.Loss-1) > 1e-6 {
			t.Errorf("%s: weighted %+v, repeated %+v", test.loss.Name(), got, want)
		}
	}
}

func TestTallTableUsesOneSplit(t *testing.T) {
	t.Parallel()
	table := succeed(friedman.Table(38_000, 5, 1, 1))(t)
	result := fitTable(t, table, crease.Options{Hidden: []int{0}})
	// A straight line explains about three quarters of this target.
	if got := result.Model.Training; got.Folds != 1 || got.CV.Rows != 7600 || got.Train.Rows != 38_000 || got.Status != optim.Converged || got.CV.R2 < 0.7 {
		t.Errorf("%+v with CV %+v", got, got.CV)
	}
}
