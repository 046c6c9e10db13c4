package nn_test

import (
	"context"
	"fmt"
	"log"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

func ExampleNewExpressionLoss() {
	must := gorgonia.Must
	loss := nn.NewExpressionLoss("pseudo-huber", losses.Traits{}, func(outputs, targets gorgonia.Nodes) (*gorgonia.Node, error) {
		squares := must(gorgonia.Square(must(gorgonia.Sub(outputs[0], targets[0]))))
		return gorgonia.Sqrt(must(gorgonia.Add(squares, gorgonia.NewConstant(1.0))))
	})
	data, _ := datasets.Prepare(datasets.Diabetes(), datasets.Roles{Target: "Y"})
	result, err := crease.Fit(context.Background(), data, &crease.Options{Loss: loss, Hidden: []int{0}, MaxFeatures: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Model.Training.Status, result.Model.Selected())
	// Output: converged [BMI S5]
}
