package crease_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

// Find the two columns that best predict the progress of diabetes.
func ExampleFit() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	if err != nil {
		log.Fatal(err)
	}
	result, err := crease.Fit(context.Background(), data, &crease.Options{MaxFeatures: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Model.Training.Status, result.Model.Selected())
	// Output: converged [BMI S5]
}
