package crease_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/internal/testkit/friedman"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// weightsOf counts a model's weights that are not zero, after it has been through its file.
func weightsOf(t *testing.T, model *crease.Model) (count int) {
	for _, layer := range modelFromText(t, modelText(t, model)).Stack().Layers() {
		count += vec.CountNonzero(layer.Weights)
	}
	return count
}

// twoBends takes two tanh units and five weights.
func twoBends(x []float64) float64 { return 2*math.Tanh(2*x[0]-x[1]) + 1.5*math.Tanh(3*x[2]) }

func TestABudgetFindsTheTrueNetwork(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"", "l1", "elasticnet", "mcp", "scad", "group", "group-lq", "gated-l1", "neuron"} {
		o := crease.Options{Hidden: []int{20}, Activation: nn.Tanh, Epochs: 60, MaxWeights: 12, Seed: 1}
		if name != "" {
			o.Regularizer = succeed(regularizers.New(name, regularizers.Parameters{}))(t)
		}
		model := fitSimulated(t, 1000, 15, 0.1, twoBends, o).Model
		got, least := model.Training, map[bool]float64{true: 0.99, false: 0.85}[name == ""]
		if weightsOf(t, model) != got.Nonzero || got.Nonzero > 12 || got.Test.R2 < least || got.Epochs != 60 || got.Lambda != 0 || name == "" && got.Regularizer != "lq (q 0.5)" {
			t.Errorf("%q: %+v, with a test R² of %.3f", name, got, got.Test.R2)
		}
	}
}

func TestEveryKindOfRunKeepsWithinItsBudget(t *testing.T) {
	t.Parallel()
	const most = 9
	amount := datasets.Roles{Target: "amount"}
	dense := succeed(crease.Fit(t.Context(), specimenDataFor(t, amount), &crease.Options{Hidden: []int{6}, Lambda: new(1e-5), MaxEvaluations: 100}))(t).Model
	for name, c := range map[string]struct {
		datasets.Roles
		crease.Options
	}{
		"a search":         {amount, crease.Options{}},
		"a path":           {amount, crease.Options{Hidden: []int{6}, Regularizer: regularizers.L1{}, Folds: 2}},
		"a path by epochs": {amount, crease.Options{Hidden: []int{6}, Epochs: 20, Folds: 1}},
		"a lasso":          {amount, crease.Options{Hidden: []int{0}, Regularizer: regularizers.L1{}}},
		"a given λ":        {amount, crease.Options{Hidden: []int{6}, Lambda: new(1e-5), Regularizer: regularizers.GatedL1{}}},
		"restarts":         {amount, crease.Options{Hidden: []int{6}, Epochs: 20, Restarts: 2}},
		"kept columns":     {amount, crease.Options{Hidden: []int{3}, Epochs: 20, Keep: []string{"dose"}}},
		"monotone steps":   {amount, crease.Options{Hidden: []int{0}, Steps: new(4), Epochs: 20, Increasing: []string{"dose"}}},
		"a dense model":    {amount, crease.Options{Init: dense}},
		"a kinked loss":    {amount, crease.Options{Hidden: []int{4}, Epochs: 20, Loss: losses.Absolute{}, MaxEvaluations: 100}},
		"prox":             {amount, crease.Options{Hidden: []int{4}, Epochs: 20, MaxEvaluations: 100, Optimizer: func() optim.Optimizer { return new(optim.Prox) }}},
		"pruning":          {amount, crease.Options{Hidden: []int{4}, Epochs: 20, Optimizer: func() optim.Optimizer { return new(optim.AdamPrune) }}},
		"pruning, keeping": {amount, crease.Options{Hidden: []int{4}, Epochs: 20, Keep: []string{"dose"}, Optimizer: func() optim.Optimizer { return new(optim.AdamPrune) }}},
		"classes":          {datasets.Roles{Target: "band", Balance: true}, crease.Options{Hidden: []int{6}, Epochs: 30}},
		"counts":           {datasets.Roles{Target: "claims", Exposure: "years"}, crease.Options{Hidden: []int{6}, Epochs: 30, MaxEvaluations: 200}},
		"survival":         {datasets.Roles{Target: "time", Event: "died"}, crease.Options{Hidden: []int{6}, Epochs: 100, MaxEvaluations: 200}},
	} {
		c.MaxWeights = most
		result, err := crease.Fit(t.Context(), specimenDataFor(t, c.Roles), &c.Options)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, count := result.Model.Training, weightsOf(t, result.Model)
		if count > most || got.MaxWeights != most || !(got.Train.Loss < result.Baseline.Loss) || c.MaxEvaluations > 0 && result.Evaluations > c.MaxEvaluations {
			t.Errorf("%s: %d weights after %d evaluations; %+v, against a baseline of %v", name, count, result.Evaluations, got, result.Baseline.Loss)
		}
	}
}

// The objective and the status are recomputed from the saved model.
func TestAStatusUnderABudgetIsThatOfTheSurvivors(t *testing.T) {
	data := succeed(datasets.Prepare(simulated(t, 500, 8, 0.1, 1, twoBends), datasets.Roles{}))(t)
	first := succeed(crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{10}, Activation: nn.Tanh, Epochs: 100, MaxWeights: 5, Seed: 1}))(t).Model
	resumed := succeed(crease.Fit(t.Context(), data, &crease.Options{Init: modelFromText(t, modelText(t, first))}))(t).Model
	for _, model := range []*crease.Model{first, resumed} {
		stack := model.Stack()
		problem := succeed(stack.Problem(nn.Data(*succeed(model.Encoding().Encode(nil, data, nil))(t)), losses.Squared{}, 1))(t)
		grad := make([]float64, len(stack.Params))
		loss := succeed(problem.Phi(grad, stack.Params))(t)
		steepest := slices.MaxFunc(vec.Pick(grad, vec.Nonzeros(stack.Params)), func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) })
		if got := model.Training; got.Status != optim.Converged || math.Abs(steepest) > 1e-6 || math.Abs(got.Objective-loss) > 1e-12 || weightsOf(t, model) != 5 {
			t.Errorf("%+v, but the loss is %v and its steepest slope %g", got, loss, steepest)
		}
	}
}

func TestARunThatIsCutShortMeetsItsBudget(t *testing.T) {
	data := succeed(datasets.Prepare(simulated(t, 500, 8, 0.1, 1, twoBends), datasets.Roles{}))(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []crease.Progress
	result := succeed(crease.Fit(ctx, data, &crease.Options{Hidden: []int{30}, Epochs: 100, MaxWeights: 10, Progress: func(p crease.Progress) {
		if p.Epoch > 0 {
			seen = append(seen, p)
		}
		if p.Epoch >= 20 {
			cancel()
		}
	}}))(t)
	if got := result.Model.Training; got.Status != optim.Interrupted || got.Epochs > 31 || weightsOf(t, result.Model) > 10 || got.Train.R2 < 0.5 {
		t.Errorf("%+v", got)
	}
	if first, last := seen[0], seen[len(seen)-1]; first.Epochs != 100 || first.Weights != 270 || last.Weights >= 270 || !(last.Loss < first.Loss) || !(last.Fraction > 0.19) {
		t.Errorf("the progress went from %+v to %+v", first, last)
	}
	for evaluations := 1; evaluations < 8; evaluations++ {
		result := succeed(crease.Fit(t.Context(), data, &crease.Options{Lambda: new(1e-5), MaxWeights: 10, MaxEvaluations: evaluations}))(t)
		if result.Evaluations > evaluations || weightsOf(t, result.Model) > 10 {
			t.Errorf("with %d evaluations: %d of them, and %+v", evaluations, result.Evaluations, result.Model.Training)
		}
	}
}

func TestTheLeastBudgetStillJoinsTheLayers(t *testing.T) {
	for seed := range uint64(4) {
		o := crease.Options{Hidden: []int{16, 8, 8}, Activation: nn.Tanh, Epochs: 30, MaxWeights: 4, MaxEvaluations: 60, Seed: seed}
		if model := fitSimulated(t, 500, 8, 0.1, twoBends, o).Model; weightsOf(t, model) != 4 || model.Training.Test.R2 < 0.2 {
			t.Errorf("seed %d: %+v", seed, model.Training)
		}
	}
}

// Without a penalty, the minimum of a network with few rows for each weight overfits.
func TestOnlyManyRowsForEachWeightAreTrainedToTheEnd(t *testing.T) {
	for most, converges := range map[int]bool{5: true, 6: false} {
		got := fitSimulated(t, 110, 8, 0.1, twoBends, crease.Options{Hidden: []int{10}, Activation: nn.Tanh, Epochs: 100, MaxWeights: most, Seed: 1}).Model.Training
		if got.Nonzero != most || (got.Status == optim.Converged) != converges || !converges && got.Evaluations != 110 {
			t.Errorf("%+v", got)
		}
	}
}

func TestGoingOnUnderABudget(t *testing.T) {
	data := succeed(datasets.Prepare(simulated(t, 500, 8, 0.3, 1, twoBends), datasets.Roles{}))(t)
	fit := func(o crease.Options) *crease.Model { return succeed(crease.Fit(t.Context(), data, &o))(t).Model }
	sparse := fit(crease.Options{Hidden: []int{10}, Activation: nn.Tanh, Regularizer: regularizers.L1{}, Lambda: new(1e-4), MaxWeights: 8, MaxEvaluations: 300})
	if same := fit(crease.Options{Init: sparse}).Training; same.Objective > sparse.Training.Objective || same.Nonzero > 8 {
		t.Errorf("%+v went on to %+v", sparse.Training, same)
	}
	if more := fit(crease.Options{Init: sparse, MaxWeights: 14, Lambda: new(0.0)}).Training; more.Nonzero <= 8 || more.Nonzero > 14 {
		t.Errorf("a larger budget gives %+v", more)
	}
	if free := fit(crease.Options{Init: sparse, Regularizer: regularizers.L2{}, MaxEvaluations: 20}).Training; free.MaxWeights != 0 || free.Nonzero <= 14 {
		t.Errorf("another penalty gives %+v", free)
	}
	dense := fit(crease.Options{Hidden: []int{10}, Activation: nn.Tanh, Regularizer: regularizers.None{}, MaxEvaluations: 50})
	if thinned := fit(crease.Options{Init: dense, MaxWeights: 8}).Training; thinned.Nonzero > 8 || thinned.Train.R2 < 0.9 {
		t.Errorf("thinning gives %+v", thinned)
	}
}

func TestImpossibleBudgetsAreRefused(t *testing.T) {
	for want, o := range map[string]crease.Options{
		"takes 5 weights":          {Hidden: []int{4, 4}, MaxWeights: 4},
		"takes 3 weights":          {MaxWeights: 2},
		"4 weights have no":        {Hidden: []int{4}, MaxWeights: 4, Keep: []string{"dose"}},
		"l2 does not suit":         {MaxWeights: 9, Regularizer: regularizers.L2{}},
		"linf does not suit":       {MaxWeights: 9, Regularizer: regularizers.LInf{}},
		"sets weights to zero":     {MaxWeights: 9, Regularizer: regularizers.None{}},
		"Options.MaxWeights is -1": {MaxWeights: -1},
		"raise Options.MaxEval":    {Epochs: 5, MaxEvaluations: 5},
		"sgd makes no zeros":       {MaxWeights: 9, Optimizer: func() optim.Optimizer { return new(optim.SGD) }},
		"give Options.Compare":     {Seeds: 2},
	} {
		if _, err := crease.Fit(t.Context(), specimenData(t, "band"), &o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestOnlyALargeNetworkStartsOnMinibatches(t *testing.T) {
	t.Parallel()
	fit := func(rows, units, threads int) crease.Training {
		o := crease.Options{Hidden: []int{units}, Activation: nn.Tanh, Lambda: new(1e-3), MaxEvaluations: 30, Threads: threads}
		return fitTable(t, simulated(t, rows, 19, 0.1, 1, twoBends), o).Model.Training
	}
	// A hundred units make 2,000 products for each row.
	large := fit(10_000, 100, 2)
	for _, small := range []crease.Training{fit(9_999, 100, 2), fit(10_000, 99, 2)} {
		if small.Epochs != 0 || large.Epochs != 15 || large.Evaluations != 30 || large.Objective > small.Objective {
			t.Errorf("the large network has %+v, and the smaller %+v", large, small)
		}
	}
	if alone := fit(10_000, 100, 1); alone.Objective != large.Objective {
		t.Errorf("the objective is %v on one thread and %v on two", alone.Objective, large.Objective)
	}
}

// A penalty that is at full strength from the start leaves the network a straight line.
func TestAStartOnMinibatchesFindsTheSameMinimum(t *testing.T) {
	t.Parallel()
	table := succeed(friedman.Table(10_000, 20, 1, 1))(t)
	got := fitTable(t, table, crease.Options{Hidden: []int{100}, Lambda: new(0.003), Seed: 1, Threads: 1}).Model.Training
	if got.Epochs == 0 || got.Status != optim.Converged || got.Train.R2 < 0.93 {
		t.Errorf("%+v", got)
	}
	// The rows that λ is chosen on are too few for minibatches of their own.
	validatedOnEpochs := false
	path := fitTable(t, table, crease.Options{Hidden: []int{100}, Lambdas: []float64{1e-4, 1e-3}, Seed: 1, Threads: 1, Progress: func(p crease.Progress) {
		validatedOnEpochs = validatedOnEpochs || strings.HasPrefix(p.Stage, "trying λ") && p.Epoch > 0
	}}).Model.Training
	if !validatedOnEpochs || path.Epochs == 0 || math.Abs(path.CV.R2-path.Train.R2) > 0.01 {
		t.Errorf("%+v, where validation had %+v", path, path.CV)
	}
}

func TestAComparisonScoresHeldOutRowsAndPrunes(t *testing.T) {
	t.Parallel()
	methods := []optim.Optimizer{new(optim.AdamPrune), new(optim.SGD), new(optim.ManifoldSampling)}
	o := crease.Options{Hidden: []int{10}, Activation: nn.Tanh, Lambda: new(0.003), MaxEvaluations: 400, Seed: 4, Seeds: 2, Compare: methods}
	result := fitTable(t, simulated(t, 300, 8, 0.3, 1, twoBends), o)
	pruning, sgd, ms := result.Comparison[0], result.Comparison[1], result.Comparison[2]
	for k, ours := range ms.Replicates {
		pruned, dense := pruning.Replicates[k], sgd.Replicates[k]
		if ours.Seed != uint64(4+k) || ours.HeldOut.Rows != 60 || ours.HeldOut.R2 < 0.9 || ours.Pruned != nil || pruned.Nonzero != ours.Nonzero || pruned.Pruned != nil {
			t.Errorf("ms has %+v, and pruning %+v", ours, pruned)
		}
		if dense.Nonzero != 90 || dense.PrunedTo < 5 || dense.PrunedTo > 45 || dense.Pruned.Loss == dense.HeldOut.Loss {
			t.Errorf("sgd has %+v", dense)
		}
	}
	if len(ms.Replicates) != 2 || ms.Replicates[0].Objective != ms.Model.Training.Objective || sgd.Replicates[0].Objective == sgd.Replicates[1].Objective || weightsOf(t, sgd.Model) != 90 {
		t.Errorf("ms has %+v, and sgd %+v", ms.Replicates, sgd.Replicates)
	}
}
