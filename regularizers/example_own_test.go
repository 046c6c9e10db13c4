package regularizers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// reverseHuber charges a weight its size up to 1, so that small weights become
// zero, and (size² + 1)/2 beyond, so that none grows large. It is both the
// regularizer and its piecewise.Profile.
type reverseHuber struct{}

func (reverseHuber) Name() string { return "reverse huber" }

func (h reverseHuber) Penalty(layout regularizers.Layout, lambda float64) (piecewise.Function, error) {
	return regularizers.EachWeight(layout, lambda, regularizers.Proportional(h))
}

func (reverseHuber) At(size float64) (value, slope, curvature float64) {
	if size <= 1 {
		return size, 1, 0
	}
	return (size*size + 1) / 2, size, 1
}

func (reverseHuber) Shrink(size, step float64) float64 {
	return max(0, min(size-step, size/(1+step)))
}

func (reverseHuber) Convex() bool { return true }

// A regularizer of your own, strong enough to leave two columns. Keep exempts a third.
func Example_ownRegularizer() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	if err != nil {
		log.Fatal(err)
	}
	for _, keep := range [][]string{nil, {"SEX"}} {
		options := &crease.Options{Hidden: []int{0}, Regularizer: reverseHuber{}, Lambda: new(0.35), Keep: keep}
		result, err := crease.Fit(context.Background(), data, options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Model.Training.Status, result.Model.Selected())
	}
	// Output:
	// converged [BMI S5]
	// converged [SEX BMI S5]
}
