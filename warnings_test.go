package crease_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

func warns(result *crease.Result, words string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), words)
}

// banded has classes in consecutive bands of ten rows along x, and some noise.
func banded(t *testing.T, classes ...string) *datasets.Table {
	var x, noise []float64
	var labels []string
	for row := range 10 * len(classes) {
		x, noise, labels = append(x, float64(row)+0.5), append(noise, math.Sin(float64(7*row))), append(labels, classes[row/10])
	}
	return succeed(datasets.NewTable(datasets.NumberColumn("x", x), datasets.NumberColumn("noise", noise), datasets.TextColumn("class", labels)))(t)
}

func TestPerfectSeparationIsExplained(t *testing.T) {
	for _, test := range []struct {
		options crease.Options
		want    bool
	}{
		{crease.Options{Hidden: []int{0}, Regularizer: regularizers.None{}}, true},
		{crease.Options{Lambda: new(0.0)}, true},
		{crease.Options{Hidden: []int{0}, Lambda: new(0.1), Keep: []string{"x"}}, true},
		{crease.Options{Hidden: []int{0}, Lambda: new(0.01), Regularizer: regularizers.MCP{}}, true},
		{crease.Options{Hidden: []int{0}, Lambda: new(0.01)}, false},
		{crease.Options{Lambda: new(0.001)}, false},
	} {
		for _, table := range []*datasets.Table{banded(t, "a", "b"), banded(t, "a", "b", "c")} {
			result := fitTable(t, table, test.options)
			if err := result.Model.Network().Validate(); err != nil || warns(result, "perfectly separated") != test.want {
				t.Errorf("%+v on %d rows: warnings %q, error %v", test.options, table.Len(), result.Warnings, err)
			}
		}
	}
}

func TestClassesThatOneTableLacks(t *testing.T) {
	two, three := banded(t, "a", "b"), banded(t, "a", "b", "c")
	if result := fitTable(t, two, crease.Options{Lambda: new(0.01), Test: three}); !warns(result, "covers 20 of 30 rows") {
		t.Errorf("warnings %q", result.Warnings)
	}
	first := fitTable(t, three, crease.Options{Lambda: new(0.001)}).Model
	if model := fitTable(t, two, crease.Options{Init: first}).Model; len(model.Classes()) != 3 || model.Training.Train.Accuracy != 1 {
		t.Errorf("classes %v, %+v", model.Classes(), model.Training)
	}
}

func diabetesTargets(t *testing.T) []float64 {
	return slices.Clone(succeed(succeed(datasets.Diabetes().Column("Y"))(t).Floats())(t))
}

func TestOneWildTargetDoesNotDefeatARobustLoss(t *testing.T) {
	targets := diabetesTargets(t)
	targets[7] = 1e11
	table := withColumn(t, datasets.Diabetes(), "Y", targets)
	for _, loss := range []nn.Loss{nn.Absolute{}, nn.Huber{}} {
		for _, hidden := range []int{0, 10} {
			result := fitTable(t, table, crease.Options{Hidden: []int{hidden}, Loss: loss, Test: datasets.Diabetes()})
			if r2 := result.Model.Training.Test.R2; r2 < 0.48 || !warns(result, "centred on its median") {
				t.Errorf("%s with %d hidden units: R² %.3f on the clean rows, warnings %q", loss.Name(), hidden, r2, result.Warnings)
			}
		}
	}
}

// Over these seeds the outlier falls on both sides of the split.
func TestOneWildTargetDoesNotMisleadValidation(t *testing.T) {
	targets := diabetesTargets(t)
	targets[7] = 1e9
	table := withColumn(t, datasets.Diabetes(), "Y", targets)
	for seed := range uint64(12) {
		options := crease.Options{Hidden: []int{0}, Loss: nn.Huber{}, Folds: 1 + 4*int(seed/10), OneStandardError: true, Seed: seed, Test: datasets.Diabetes()}
		if result := fitTable(t, table, options); result.Model.Training.Test.R2 < 0.3 || warns(result, "lost much") {
			t.Errorf("seed %d: R² %.3f on the clean rows, warnings %q", seed, result.Model.Training.Test.R2, result.Warnings)
		}
	}
}

func TestTargetsOfExtremeSize(t *testing.T) {
	for factor, want := range map[float64]string{1e200: "power of ten", 1e-200: "power of ten", 1e-12: "use Options.Scaling all"} {
		targets := diabetesTargets(t)
		floats.Scale(factor, targets)
		data := succeed(datasets.Prepare(withColumn(t, datasets.Diabetes(), "Y", targets), datasets.Roles{Task: datasets.Regression}))(t)
		result, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{0}, Scaling: datasets.ScaleFeatures})
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && !warns(result, want) {
			t.Errorf("targets times %g: error %v, but no word of %q", factor, err, want)
		}
	}
}

func TestModelSurvivesInsideOtherJSON(t *testing.T) {
	want := fitTable(t, datasets.Diabetes(), crease.Options{Lambda: new(0.01)}).Model
	var got map[string]*crease.Model
	if err := json.Unmarshal(succeed(json.Marshal(map[string]*crease.Model{"model": want}))(t), &got); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got["model"].Network().Params, want.Network().Params) {
		t.Error("the weights differ")
	}
}
