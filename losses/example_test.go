package losses_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/crease/crease"
	"github.com/crease/crease/inference"
	"github.com/crease/crease/losses"
)

// counts is a Poisson loss of our own. Its output is the logarithm of the
// expected count. Only Name and Evaluate are required.
type counts struct{}

func (counts) Name() string { return "my poisson" }

func (counts) Evaluate(b *losses.Batch) {
	targets, values, slopes := b.Targets(0), b.Values(), b.Slopes(0)
	for i, output := range b.Outputs(0) {
		mean := math.Exp(output)
		values[i], slopes[i] = mean-targets[i]*output, mean-targets[i]
	}
}

// With its link, the model predicts counts and takes an exposure.
func (counts) Traits() losses.Traits { return losses.Traits{Link: losses.Log} }

func (counts) CheckTarget(count float64) error {
	if count < 0 {
		return errors.New("it must not be negative")
	}
	return nil
}

// A loss of your own gets the path of λ, cross-validation and the model file.
func Example_ownLoss() {
	const rows = 2000
	random := rand.New(rand.NewPCG(1, 1))
	x, y := mat.NewDense(rows, 3, nil), make([]float64, rows)
	for i := range rows {
		x.SetRow(i, []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
		y[i] = distuv.Poisson{Lambda: 4 * math.Exp(0.5*x.At(i, 0)), Src: random}.Rand()
	}
	options := &crease.Options{Loss: counts{}, Hidden: []int{0}}
	result, err := crease.FitMatrix(context.Background(), x, crease.Target{Values: y}, options)
	if err != nil {
		log.Fatal(err)
	}
	_, coefficients, _ := result.Model.Coefficients()
	fmt.Printf("the first coefficient is %.1f\n", coefficients[0])

	// The file holds the link, so whoever loads it needs none of the code above.
	var file bytes.Buffer
	if err := result.Model.WriteJSON(&file); err != nil {
		log.Fatal(err)
	}
	model, err := inference.Read(&file)
	if err != nil {
		log.Fatal(err)
	}
	predictions, _, err := model.PredictMatrix(mat.NewDense(1, 3, []float64{0, 0, 0}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a typical row has %.0f\n", predictions[0].Value)
	// Output:
	// the first coefficient is 0.5
	// a typical row has 4
}
