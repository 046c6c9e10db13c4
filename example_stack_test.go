package crease_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Put layers together, train them as you like, and make a model of the result.
func ExampleNewModel() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	data, err := datasets.Prepare(datasets.Digits(), datasets.Roles{Task: datasets.Classification})
	check(err)
	data, err = data.AsImage(8, 8, 1)
	check(err)
	encoding, err := data.Learn(nil, datasets.ScaleAll)
	check(err)
	matrix, err := encoding.Encode(nil, data, nil)
	check(err)

	stack, err := nn.NewStack(nn.Image(8, 8, 1), 1, nn.Conv(8, 3, nn.Tanh), nn.MaxPool(2), nn.Dense(10, nn.Identity))
	check(err)
	problem, err := stack.Problem(nn.Data(*matrix), losses.Softmax{}, 0)
	check(err)
	problem.Penalty, err = regularizers.Build(regularizers.Group{}, stack.Layout(), 0.003)
	check(err)
	result, err := optim.Minimize(context.Background(), problem, stack.Params, &optim.Settings{MaxEvaluations: 300}, nil)
	check(err)
	copy(stack.Params, result.X)

	// The model has Save and WriteONNX, and package inference reads its file.
	model, err := crease.NewModel(stack, losses.Softmax{}, encoding)
	check(err)
	predictions, err := model.Predict(datasets.Digits())
	check(err)
	_, left := model.Widths()
	fmt.Println("over 95% right:", predictions.Score.Accuracy > 0.95)
	fmt.Println("some filters are gone:", left[1] < 8)
	// Output:
	// over 95% right: true
	// some filters are gone: true
}
