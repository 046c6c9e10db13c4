package crease_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// simulated has normal columns x1, x2, … and the target y, which is the signal plus normal noise.
func simulated(t *testing.T, rows, columns int, noise float64, seed uint64, signal func(x []float64) float64) *datasets.Table {
	random := rand.New(rand.NewPCG(seed, 7))
	values, x := make([][]float64, columns+1), make([]float64, columns)
	for range rows {
		for j := range x {
			x[j] = random.NormFloat64()
			values[j] = append(values[j], x[j])
		}
		values[columns] = append(values[columns], signal(x)+noise*random.NormFloat64())
	}
	var all []*datasets.Column
	for j := range columns {
		all = append(all, datasets.NumberColumn(fmt.Sprint("x", j+1), values[j]))
	}
	return succeed(datasets.NewTable(append(all, datasets.NumberColumn("y", values[columns]))...))(t)
}

// fitSimulated trains on so many rows and tests on 2,000 others.
func fitSimulated(t *testing.T, rows, columns int, noise float64, signal func([]float64) float64, options crease.Options) *crease.Result {
	t.Helper()
	options.Test = simulated(t, 2000, columns, noise, 1000+options.Seed, signal)
	return fitTable(t, simulated(t, rows, columns, noise, options.Seed, signal), options)
}

func jump(x []float64) float64 { return math.Copysign(1, x[0]-0.4) + 0.5*x[1] }

func TestSearchIsTheSameOnAnyThreads(t *testing.T) {
	one := fitTable(t, datasets.Diabetes(), crease.Options{Regularizer: regularizers.L1{}, Threads: 1})
	three := fitTable(t, datasets.Diabetes(), crease.Options{Regularizer: regularizers.L1{}, Threads: 3})
	if !slices.Equal(one.Model.Network().Params, three.Model.Network().Params) || one.Evaluations != three.Evaluations {
		t.Error("three threads give another result than one")
	}
	if got := one.Model.Training; got.Status != optim.Converged || got.CV.R2 < 0.46 {
		t.Errorf("%+v with CV %+v", got, got.CV)
	}
	chosen := 0
	for _, c := range one.Search {
		if c.Regularizer != "l1" {
			t.Errorf("a named penalty was searched over: %+v", c)
		}
		if c.Chosen && c.CV.Loss == one.Model.Training.CV.Loss {
			chosen++
		}
	}
	if len(one.Search) < 3 || chosen != 1 {
		t.Errorf("%d candidates, of which %d are the chosen model", len(one.Search), chosen)
	}
}

func TestDefaultsFindFriedmansInputs(t *testing.T) {
	t.Parallel()
	train, test := friedmanTables(t, 1)
	model := fitTable(t, train, crease.Options{Test: test}).Model
	if r2 := model.Training.Test.R2; r2 < 0.95 || !slices.Equal(model.Selected(), []string{"x1", "x2", "x3", "x4", "x5"}) {
		t.Errorf("selects %v, with test R² %.3f", model.Selected(), r2)
	}
}

func TestNoiseGivesTheConstant(t *testing.T) {
	t.Parallel()
	// Now and then so few rows have a chance pattern that no validation can tell from a real one.
	fooled := 0
	for seed := range uint64(8) {
		result := fitSimulated(t, 60, 5, 1, func([]float64) float64 { return 0 }, crease.Options{Seed: seed})
		fooled += min(len(result.Model.Selected()), 1)
	}
	if fooled > 1 {
		t.Errorf("%d of 8 draws gave a model", fooled)
	}
}

// No column says anything alone, so a network begins on a plateau.
func TestSearchFindsAPureInteraction(t *testing.T) {
	t.Parallel()
	result := fitSimulated(t, 2500, 8, 0.1, func(x []float64) float64 { return math.Cos(4*x[0]) * x[1] }, crease.Options{Steps: new(0)})
	if r2 := result.Model.Training.Test.R2; r2 < 0.5 {
		t.Errorf("test R² %.3f after %+v", r2, result.Search)
	}
}

func TestWideTablesGetANetworkOnTheirBestColumns(t *testing.T) {
	t.Parallel()
	result := fitSimulated(t, 300, 400, 0.2, func(x []float64) float64 { return x[0] + x[1] + 1.5*math.Tanh(x[0]*x[1]) }, crease.Options{})
	if model := result.Model; model.Training.Test.R2 < 0.9 || len(model.Selected()) > 6 {
		t.Errorf("selects %v, with test R² %.3f", model.Selected(), model.Training.Test.R2)
	}
	for _, c := range result.Search {
		if len(c.Hidden) > 0 && c.Columns == 0 {
			t.Errorf("a network was given all the columns: %+v", c)
		}
	}
}

func TestStepsFitAJumpAndSurviveSavingAndInit(t *testing.T) {
	for _, options := range []crease.Options{
		{Hidden: []int{0}}, {Hidden: []int{3}}, {Hidden: []int{3}, Activation: nn.Tanh, Regularizer: regularizers.GatedL1{}},
		{Hidden: []int{3}, Activation: nn.Softplus}, {Hidden: []int{0}, Regularizer: regularizers.GatedL1{}},
	} {
		options.Steps, options.Lambda = new(12), new(0.002)
		model := fitSimulated(t, 400, 4, 0.1, jump, options).Model
		was := model.Training
		if was.Test.R2 < 0.88 || was.Status != optim.Converged {
			t.Errorf("%v %v: %+v, test %+v", options.Hidden, options.Activation, was, was.Test)
		}
		var file bytes.Buffer
		if err := model.WriteJSON(&file); err != nil {
			t.Fatal(err)
		}
		again := fitSimulated(t, 400, 4, 0.1, jump, crease.Options{Init: succeed(crease.ReadModel(&file))(t)})
		if now := again.Model.Training; math.Abs(again.History[0].Objective-was.Objective) > 1e-9 || now.Steps != 12 || math.Abs(now.Test.R2-was.Test.R2) > 1e-4 {
			t.Errorf("%v %v: from objective %v it went on at %v, to %+v", options.Hidden, options.Activation, was.Objective, again.History[0].Objective, now)
		}
	}
}

func TestAColumnsStepsLeaveTogether(t *testing.T) {
	model := fitSimulated(t, 400, 8, 0.1, jump, crease.Options{Hidden: []int{0}, Steps: new(8), Regularizer: regularizers.Group{}, Lambda: new(0.02)}).Model
	if whole, _ := model.Widths(); !slices.Equal(model.Selected(), []string{"x1", "x2"}) || whole[1] != 2*9 {
		t.Errorf("selects %v, and stores widths %v", model.Selected(), whole)
	}
}

// At so small a λ, the longer this network trains the more noise it learns.
func TestTheValidatedScoreDescribesTheReturnedModel(t *testing.T) {
	t.Parallel()
	options := crease.Options{Hidden: []int{24, 12}, Activation: nn.Tanh, Lambdas: []float64{1e-5}, Folds: 1}
	got := fitSimulated(t, 4000, 8, 1, jump, options).Model.Training
	if !got.StoppedEarly || got.Status != optim.Budget || math.Abs(got.CV.Loss/got.Test.Loss-1) > 0.2 {
		t.Errorf("%+v with CV %+v and test %+v", got, got.CV, got.Test)
	}
}

// Without noise, the longer this network trains the better it predicts.
func TestTheChosenModelTrainsOnWhileThatPays(t *testing.T) {
	t.Parallel()
	wave := func(x []float64) float64 { return math.Sin(2*x[0]) * math.Tanh(x[1]) }
	result := fitSimulated(t, 1000, 2, 0, wave, crease.Options{Hidden: []int{12, 6}, Activation: nn.Tanh, Lambdas: []float64{1e-5}, Folds: 1, MaxEvaluations: 600})
	if rough, deep := result.Path[0].CV.Loss, result.Model.Training.CV.Loss; deep > 0.9*rough {
		t.Errorf("the validated loss went from %g to %g", rough, deep)
	}
}

func TestHeldOutRowsTeachNothing(t *testing.T) {
	table := simulated(t, 300, 3, 0.1, 1, jump)
	rows := succeed(datasets.Prepare(table, datasets.Roles{}))(t).Rows()
	options := crease.Options{Hidden: []int{4}, Steps: new(6), Lambdas: []float64{0.003}, Splits: []datasets.Split{{Train: rows[:200], Test: rows[200:]}}}
	want := fitTable(t, table, options).Path[0].Nonzero
	x := slices.Clone(succeed(succeed(table.Column("x1"))(t).Floats())(t))
	for row := 200; row < len(x); row++ {
		x[row] = 100 * x[row]
	}
	changed := succeed(datasets.NewTable(append([]*datasets.Column{datasets.NumberColumn("x1", x)}, table.Columns()[1:]...)...))(t)
	if got := fitTable(t, changed, options).Path[0].Nonzero; got != want {
		t.Errorf("the fold's model has %d weights, and %d once the held-out rows are changed", want, got)
	}
}

func TestInterruptedSearchKeepsItsBest(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	data := succeed(datasets.Prepare(simulated(t, 300, 3, 0.1, 1, jump), datasets.Roles{}))(t)
	result := succeed(crease.Fit(ctx, data, &crease.Options{Progress: func(p crease.Progress) {
		if p.Fraction > 0 {
			cancel()
		}
	}}))(t)
	if got := result.Model.Training; got.Status != optim.Interrupted || got.Steps == 0 || got.Train.R2 < got.CV.R2-0.02 || got.CV.R2 < 0.85 {
		t.Errorf("%+v with CV %+v", got, got.CV)
	}
}

func TestMonotoneColumns(t *testing.T) {
	dip := func(x []float64) float64 { return x[0] - 2*math.Exp(-4*x[0]*x[0]) + math.Sin(2*x[1]) - x[1]/2 }
	for _, options := range []crease.Options{{}, {Hidden: []int{0}, Steps: new(10), Regularizer: regularizers.Group{}, Lambda: new(0.001)}} {
		options.Increasing, options.Decreasing = []string{"x1"}, []string{"x2"}
		model := fitSimulated(t, 300, 2, 0.1, dip, options).Model
		for name, sign := range map[string]float64{"x1": 1, "x2": -1} {
			var along []float64
			for v := -5.0; v < 5; v += 0.05 {
				row := datasets.Row{Numbers: map[string]float64{"x1": 0.3, "x2": 0.3}}
				row.Numbers[name] = v
				along = append(along, sign*succeed(model.PredictRow(row))(t).Value)
			}
			if !slices.IsSorted(along) || along[0] == along[len(along)-1] {
				t.Errorf("the effect of %s is flat, or turns back: %v", name, along)
			}
		}
	}
	data := succeed(datasets.Prepare(datasets.Diabetes(), datasets.Roles{}))(t)
	if _, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{5}, Increasing: []string{"BMI"}}); err == nil || !strings.Contains(err.Error(), "Options.Hidden 0 Options.Steps") {
		t.Errorf("a network with hidden layers gave the error %v", err)
	}
}

func TestStabilityTellsRealColumnsFromNoise(t *testing.T) {
	t.Parallel()
	result := fitSimulated(t, 600, 12, 0.5, func(x []float64) float64 { return x[0] + math.Tanh(x[1]*x[2]) }, crease.Options{Stability: 10})
	for k, column := range result.Stability {
		if (column.Share >= 0.8) != (k < 3) {
			t.Errorf("%+v", column)
		}
	}
	if len(result.Stability) != 12 {
		t.Errorf("%d columns have a share", len(result.Stability))
	}
}

// Each row of noise comes eight times, slightly changed.
func TestGroupedFoldsSeeThroughNearCopies(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 3))
	var rows []int
	for row := range 8 * 40 {
		rows = append(rows, row/8)
	}
	table := succeed(simulated(t, 40, 6, 1, 1, func([]float64) float64 { return 0 }).Select(rows))(t)
	for _, name := range table.Names() {
		values := slices.Clone(succeed(succeed(table.Column(name))(t).Floats())(t))
		for i := range values {
			values[i] += 0.01 * random.NormFloat64()
		}
		table = withColumn(t, table, name, values)
	}
	groups := make([]float64, len(rows))
	for i, row := range rows {
		groups[i] = float64(row)
	}
	table = withColumn(t, table, "case", groups)
	r2 := func(roles datasets.Roles) float64 {
		roles.Target = "y"
		options := &crease.Options{Hidden: []int{0}, Steps: new(10)}
		return succeed(crease.Fit(t.Context(), succeed(datasets.Prepare(table, roles))(t), options))(t).Model.Training.CV.R2
	}
	if plain, grouped := r2(datasets.Roles{Drop: []string{"case"}}), r2(datasets.Roles{FoldBy: "case"}); plain < 0.8 || math.Abs(grouped) > 0.2 {
		t.Errorf("R² %.2f with plain folds, and %.2f with grouped ones", plain, grouped)
	}
}

type wrapped struct{ *optim.ManifoldSampling }

func TestAWrappedOptimizerKeepsTheShortcuts(t *testing.T) {
	options := crease.Options{Lambda: new(0.01)}
	want := fitTable(t, datasets.Diabetes(), options)
	options.Optimizer = func() optim.Optimizer { return wrapped{new(optim.ManifoldSampling)} }
	if got := fitTable(t, datasets.Diabetes(), options); got.Evaluations != want.Evaluations {
		t.Errorf("%d evaluations, against %d unwrapped", got.Evaluations, want.Evaluations)
	}
}
