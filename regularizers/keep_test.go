package regularizers_test

import (
	"slices"
	"testing"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// heedless is a linear model's L1 that never reads the layout's factors.
type heedless struct{}

func (heedless) Name() string { return "heedless" }

func (heedless) Penalty(layout regularizers.Layout, lambda float64) (piecewise.Function, error) {
	return piecewise.Scale(lambda, piecewise.L1(layout.Widths[0])), nil
}

func TestFitKeepsAColumnFromAUsersRegularizer(t *testing.T) {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	if err != nil {
		t.Fatal(err)
	}
	result, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{0}, Regularizer: heedless{}, Lambda: new(10.0), Keep: []string{"AGE"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := result.Model.Selected(); !slices.Equal(got, []string{"AGE"}) {
		t.Errorf("the model uses %v, want AGE alone", got)
	}
}
