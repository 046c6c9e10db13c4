package report

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

// mixed trains on a number, a category and a date, which all raise a rate.
func mixed(t *testing.T, roles datasets.Roles, options crease.Options) *crease.Result {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	text := bytes.NewBufferString("size,kind,day,years,claims,time,died\n")
	for range 150 {
		size, kind, day := random.NormFloat64(), random.IntN(3), random.IntN(900)
		rate, years := math.Exp(size/2+float64(kind)/2+float64(day)/900), 1+random.Float64()
		fmt.Fprintf(text, "%v,%s%d,%s,%v,%v,%v,%t\n", size, markup, kind, time.Date(2020, 1, day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly),
			years, math.Round(10*rate*years), random.ExpFloat64()/rate, random.IntN(4) > 0)
	}
	table, err := datasets.Read(text, datasets.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return fitTable(t, table, roles, options)
}

func TestPagesOfOtherLosses(t *testing.T) {
	linear := crease.Options{Hidden: []int{0}}
	counts := datasets.Roles{Target: "claims", Exposure: "years", Drop: []string{"time", "died"}}
	for name, test := range map[string]struct {
		roles   datasets.Roles
		options crease.Options
		want    map[string][]string
	}{
		"counts": {counts, crease.Options{Hidden: []int{0}, Stability: 4}, map[string][]string{
			"scores": {"deviance", "the same rate for all", "mean prediction"}, "effects": {"factor on the prediction", markup + "2", "2021"},
			"path": {"cross-validated poisson loss"}, "stability": {"size", "100%"},
		}},
		"search": {counts, crease.Options{MaxEvaluations: 3000}, map[string][]string{"search": {"deviance", "weights"}}},
		"survival": {datasets.Roles{Target: "time", Event: "died", Drop: []string{"claims"}}, linear, map[string][]string{
			"scores": {"concordance", "high risk"}, "effects": {"factor on the risk"}, "network": {"risk"},
		}},
		"several targets": {datasets.Roles{Target: "claims,time"}, linear, map[string][]string{
			"": {"claims, time"}, "effects": {"claims", "time"}, "network": {"claims", "time"},
		}},
	} {
		got := read(t, mixed(t, test.roles, test.options))
		for section, texts := range test.want {
			for _, text := range texts {
				if !slices.Contains(got[section], text) {
					t.Errorf("%s: section %q lacks %q", name, section, text)
				}
			}
		}
	}
}

func TestLevelsShowTheFactorsOfALinearModel(t *testing.T) {
	result := mixed(t, datasets.Roles{Target: "claims", Exposure: "years", Drop: []string{"time", "died"}}, crease.Options{Hidden: []int{0}, Lambda: new(1e-4)})
	effects, err := result.Effects("kind")
	if err != nil {
		t.Fatal(err)
	}
	changes, shares := effects[0].Changes[0], effects[0].Shares
	if math.Abs(changes[2]-changes[0]-1) > 0.01 || math.Abs(floats.Dot(changes, shares)) > 1e-9 || !effects[0].Exact {
		t.Errorf("got %+v, want a rise of 1 over the levels, and a mean of 0", effects[0])
	}
}

func TestCurvesOfAFewRows(t *testing.T) {
	o := crease.Outcomes{Actual: []float64{0, 1, 0, 1}, Probability: []float64{0.1, 0.5, 0.5, 0.9}, Weights: []float64{3, 1, 1, 1}}
	survival := crease.Outcomes{Actual: []float64{1, 2, 2, 3}, Predicted: make([]float64, 4), Events: []float64{1, 1, 0, 1}}
	for name, c := range map[string]struct {
		figure *figure
		want   []float64 // x and y in turn
	}{
		"ROC":         {rocFigure(o, ""), []float64{0, 0, 0, 0.5, 0.25, 1, 1, 1}},
		"calibration": {calibrationFigure(o, o.Probability, "", ""), []float64{0.1, 0, 1.9 / 3, 2.0 / 3}},
		"survival":    {survivalFigure(&crease.Result{Model: new(crease.Model), Outcomes: survival}), []float64{0, 1, 1, 1, 1, 0.75, 2, 0.75, 2, 0.5, 3, 0.5, 3, 0}},
	} {
		var got []float64
		for _, point := range c.figure.Charts[0].Series[0].Points {
			got = append(got, point.X, point.Y)
		}
		if !floats.EqualApprox(got, c.want, 1e-15) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
