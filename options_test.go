package crease_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func TestChoiceAlongThePath(t *testing.T) {
	for name, test := range map[string]struct {
		options crease.Options
		allowed func(point, least crease.PathPoint) bool // the last allowed point is the right one
	}{
		"least": {crease.Options{}, func(p, least crease.PathPoint) bool { return p.Lambda == least.Lambda }},
		"one standard error": {crease.Options{OneStandardError: true}, func(p, least crease.PathPoint) bool {
			return p.CV.Loss <= least.CV.Loss+least.StandardError
		}},
		"three columns": {crease.Options{MaxFeatures: 3}, func(p, least crease.PathPoint) bool { return p.Lambda == least.Lambda }},
	} {
		test.options.Hidden = []int{0}
		result := fitTable(t, datasets.Diabetes(), test.options)
		most := test.options.MaxFeatures
		points := slices.DeleteFunc(result.Path, func(p crease.PathPoint) bool { return most > 0 && p.Features > most })
		least := slices.MinFunc(points, func(a, b crease.PathPoint) int { return int(math.Copysign(1, a.CV.Loss-b.CV.Loss)) })
		points = slices.DeleteFunc(points, func(p crease.PathPoint) bool { return !test.allowed(p, least) })
		if got, want := result.Model.Training.Lambda, points[len(points)-1].Lambda; got != want {
			t.Errorf("%s: λ = %g, want %g", name, got, want)
		}
		if got := result.Model.Selected(); most > 0 && !slices.Equal(got, []string{"BMI", "BP", "S5"}) {
			t.Errorf("%s: selects %v, but the lasso takes BMI, S5 and BP first", name, got)
		}
		if warns(result, "traced again") {
			t.Errorf("%s: the model is not the lasso's own", name)
		}
	}
}

// A line in BMI explains 0.344 of the target, as does a curve in S5, and the two together 0.459.
func TestFewColumnsStillGiveAModel(t *testing.T) {
	for _, hidden := range []int{0, 10} {
		for most := 1; most <= 2; most++ {
			model := fitTable(t, datasets.Diabetes(), crease.Options{Hidden: []int{hidden}, MaxFeatures: most}).Model
			others := slices.DeleteFunc(model.Selected(), func(name string) bool { return name == "BMI" || name == "S5" })
			if got := model.Training; len(model.Selected()) != most || len(others) > 0 || got.Train.R2 < 0.25 || got.CV.R2 > got.Train.R2+0.02 {
				t.Errorf("%d hidden units, at most %d: selects %v, %+v, CV %+v", hidden, most, model.Selected(), got, got.CV)
			}
		}
	}
}

func TestMaxFeaturesWithOtherControls(t *testing.T) {
	for _, options := range []crease.Options{
		{MaxFeatures: 1, Keep: []string{"SEX"}}, {MaxFeatures: 3, MaxEvaluations: 1000}, {MaxFeatures: 3, MaxEvaluations: 300},
		{MaxFeatures: 1, Regularizer: regularizers.Lq{}, OneStandardError: true, Restarts: 3}, {MaxFeatures: 2, Folds: 1},
	} {
		result := fitTable(t, datasets.Diabetes(), options)
		got := result.Model.Training
		if len(result.Model.Selected()) > options.MaxFeatures && !warns(result, "Options.MaxFeatures") || got.CV != nil && got.CV.R2 > got.Train.R2+0.1 {
			t.Errorf("%+v selects %v: %+v, CV %+v, warnings %q", options, result.Model.Selected(), got, got.CV, result.Warnings)
		}
	}
}

func TestRidgePathEndsOnceItHasFaded(t *testing.T) {
	path := fitTable(t, datasets.Diabetes(), crease.Options{Hidden: []int{0}, Regularizer: regularizers.L2{}}).Path
	if last := path[len(path)-1]; len(path) > 80 || last.CV.R2 > 0.05 {
		t.Errorf("%d points, ending at %+v", len(path), last)
	}
}

func TestSmallBudgetsStillTrain(t *testing.T) {
	for _, budget := range []int{50, 100, 400, 1500} {
		if got := fitTable(t, datasets.Diabetes(), crease.Options{MaxEvaluations: budget}).Model.Training; got.Train.R2 < 0.48 {
			t.Errorf("%d evaluations: %+v", budget, got)
		}
	}
}

func TestKeptColumnsSurviveAnyLambda(t *testing.T) {
	model := fitTable(t, datasets.Diabetes(), crease.Options{Hidden: []int{0}, Lambda: new(100.0), Keep: []string{"s2", "AGE"}}).Model
	if got := model.Selected(); !slices.Equal(got, []string{"AGE", "S2"}) || model.Training.Weights != 8 {
		t.Errorf("selects %v, with %d penalised weights", got, model.Training.Weights)
	}
}

// An independent solver's best of 20 starts at this λ is 0.2531698755.
func TestRestartsFindTheLowerMinimum(t *testing.T) {
	for seed := range uint64(4) {
		got := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: new(0.003), Restarts: 12, Seed: seed}).Model.Training
		if math.Abs(got.Objective-0.2531698755) > 1e-8 || got.Nonzero != 17 {
			t.Errorf("seed %d: %+v", seed, got)
		}
	}
}

// From a random start, a deep sigmoid network collapses at all but the smallest λs.
func TestDeepNetworksEscapeTheEmptyMinimum(t *testing.T) {
	for _, options := range []crease.Options{{Hidden: []int{6, 5, 4}}, {Hidden: []int{4, 4, 4, 4}, Lambda: new(0.002)}} {
		if got := fitTable(t, datasets.Diabetes(), options).Model.Training; got.Train.R2 < 0.48 {
			t.Errorf("%+v", got)
		}
	}
}

func TestBudgetCoversTheWholeRun(t *testing.T) {
	for k, options := range []crease.Options{
		{}, {Effort: crease.Quick}, {Lambda: new(0.001)}, {Restarts: 3}, {Regularizer: regularizers.SCAD{}, MaxFeatures: 4},
		{Loss: nn.Absolute{}, Lambda: new(0.001), Restarts: 2}, {Folds: 1},
	} {
		for _, budget := range []int{2, 3, 9, 40, 300} {
			options.MaxEvaluations = budget
			result := fitTable(t, datasets.Diabetes(), options)
			got := result.Model.Training
			if result.Evaluations > budget || got.Status == optim.Converged && got.Stationarity > 1e-6 || budget < 40 && got.Status == optim.Stalled {
				t.Errorf("case %d took %d of %d evaluations: %+v", k, result.Evaluations, budget, got)
			}
		}
	}
	if got := fitTable(t, datasets.Diabetes(), crease.Options{MaxTime: time.Nanosecond}).Model.Training; got.Status != optim.Budget {
		t.Errorf("out of time: %+v", got)
	}
}

func TestInterruptedRunKeepsItsBestAndGoesOn(t *testing.T) {
	data := succeed(datasets.Prepare(datasets.Diabetes(), datasets.Roles{}))(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := &crease.Options{Effort: crease.Quick, Regularizer: regularizers.ElasticNet{L1Ratio: 0.9}, Progress: func(p crease.Progress) {
		if p.Fraction > 0.2 {
			cancel()
		}
	}}
	model := succeed(crease.Fit(ctx, data, options))(t).Model
	was := model.Training
	if was.Status != optim.Interrupted || was.CV.R2 < 0.4 {
		t.Fatalf("interrupted: %+v", was)
	}
	result := succeed(crease.Fit(t.Context(), data, &crease.Options{Init: model}))(t)
	now := result.Model.Training
	if result.History[0].Objective != was.Objective || now.Status != optim.Converged || now.Lambda != was.Lambda || now.Regularizer != was.Regularizer {
		t.Errorf("from %+v it went on to %+v", was, now)
	}
}

func TestContendersShareTheirStart(t *testing.T) {
	methods := []optim.Optimizer{new(optim.ManifoldSampling), new(optim.Prox), new(optim.Adam)}
	contenders := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: new(0.01), MaxEvaluations: 2000, Compare: methods}).Comparison
	for k, c := range contenders {
		got := c.Model.Training
		if got.Optimizer != methods[k].Name() || math.Abs(c.History[0].Objective-contenders[0].History[0].Objective) > 1e-15 || got.Evaluations > 2000 {
			t.Errorf("contender %d starts at %v: %+v", k, c.History[0].Objective, got)
		}
	}
	if ms, adam := contenders[0], contenders[2]; ms.EvaluationsToTarget == 0 || adam.Model.Training.Nonzero != 110 || adam.Model.Training.Status != optim.Budget {
		t.Errorf("ms needs %d evaluations, and adam ends at %+v", ms.EvaluationsToTarget, adam.Model.Training)
	}
}

func TestReLUStallsAndSaysWhy(t *testing.T) {
	result := fitTable(t, datasets.Diabetes(), crease.Options{Activation: nn.ReLU, Lambda: new(0.001)})
	if got := result.Model.Training; got.Status != optim.Stalled || got.Train.R2 < 0.55 || !strings.Contains(strings.Join(result.Warnings, ""), "softplus") {
		t.Errorf("%+v with warnings %q", got, result.Warnings)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	data := succeed(datasets.Prepare(datasets.Diabetes(), datasets.Roles{}))(t)
	for want, options := range map[string]crease.Options{
		"Options.Lambda is -1":          {Lambda: new(-1.0)},
		"Options.Tolerance is NaN":      {Tolerance: math.NaN()},
		"widths [4 0]":                  {Hidden: []int{4, 0}},
		"hinge loss does not":           {Loss: nn.Hinge{}},
		`"nope"`:                        {Keep: []string{"nope"}},
		"more than Options.MaxFeatures": {Keep: []string{"AGE", "BMI"}, MaxFeatures: 1},
		"leave out Options.Lambda":      {Lambda: new(0.1), MaxFeatures: 2},
		"; use ms":                      {Loss: nn.Absolute{}, Compare: []optim.Optimizer{new(optim.Prox)}},
		"is empty":                      {Init: new(crease.Model)},
		"the test table":                {Test: datasets.BreastCancer()},
	} {
		if _, err := crease.Fit(t.Context(), data, &options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if _, err := crease.Fit(t.Context(), nil, nil); err == nil {
		t.Error("no data gave no error")
	}
}
