package crease_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// line has a constant second column, a third that counts the rows like an
// identifier, and y = 1 + 2·x1 + 0.1·x3 plus a little noise.
func line(rows int) (x *mat.Dense, y []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	x = mat.NewDense(rows, 4, nil)
	for i := range rows {
		x.SetRow(i, []float64{random.NormFloat64(), 7, float64(i + 1), random.NormFloat64()})
		y = append(y, 1+2*x.At(i, 0)+0.1*x.At(i, 2)+0.01*random.NormFloat64())
	}
	return x, y
}

func TestFitMatrixKeepsPositions(t *testing.T) {
	x, y := line(100)
	model := succeed(crease.FitMatrix(t.Context(), x, crease.Target{Values: y}, &crease.Options{Hidden: []int{0}, Lambda: new(0.002)}))(t).Model
	_, coefficients, _ := model.Coefficients()
	if !floats.EqualApprox(coefficients, []float64{2, 0, 0.1, 0}, 0.01) || coefficients[1] != 0 {
		t.Errorf("coefficients %v", coefficients)
	}
	if got := succeed(model.PredictMatrix(x))(t).Values; floats.Distance(got, y, math.Inf(1)) > 0.1 {
		t.Errorf("predicts %v for %v", got, y)
	}
}

func TestOwnLambdasAndFolds(t *testing.T) {
	x, y := line(60)
	var early, late []int
	for row := range 30 {
		early, late = append(early, row), append(late, 30+row)
	}
	options := &crease.Options{Hidden: []int{0}, Lambdas: []float64{0.3, 0.001, 0.05}, Splits: []datasets.Split{{Train: early, Test: late[:20]}}}
	result := succeed(crease.FitMatrix(t.Context(), x, crease.Target{Values: y}, options))(t)
	if got := result.Model.Training; len(result.Path) != 3 || got.Lambda != 0.001 || got.CV.Rows != 20 || got.Rows != 60 {
		t.Fatalf("%+v on the path %+v", got, result.Path)
	}
	for _, lambda := range []float64{0.3, 0.05, 0.1} {
		got := succeed(result.ModelAt(t.Context(), lambda))(t).Training
		want := succeed(crease.FitMatrix(t.Context(), x, crease.Target{Values: y}, &crease.Options{Hidden: []int{0}, Lambda: &lambda}))(t).Model.Training
		if got.Status != optim.Converged || math.Abs(got.Objective-want.Objective) > 1e-10 || (got.CV != nil) != slices.Contains(options.Lambdas, lambda) {
			t.Errorf("at λ = %g: %+v, but a fit of its own gives %+v", lambda, got, want)
		}
	}
}

func TestSparseMatrixGivesTheDenseModel(t *testing.T) {
	const rows = 120
	random := rand.New(rand.NewPCG(2, 2))
	band, y := mat.NewBandDense(rows, rows, 2, 2, nil), make([]float64, rows)
	for i := range rows {
		for j := max(i-2, 0); j <= min(i+2, rows-1); j++ {
			band.SetBand(i, j, random.NormFloat64())
		}
		y[i] = float64(random.IntN(2))
	}
	options := &crease.Options{Hidden: []int{0}, Lambda: new(0.03), Loss: losses.Logistic{}, Tolerance: 1e-10}
	sparse := succeed(crease.FitMatrix(t.Context(), band, crease.Target{Values: y}, options))(t).Model
	dense := succeed(crease.FitMatrix(t.Context(), mat.DenseCopyOf(band), crease.Target{Values: y}, options))(t).Model
	if math.Abs(sparse.Training.Objective-dense.Training.Objective) > 1e-12 || !slices.Equal(sparse.Selected(), dense.Selected()) || len(dense.Selected()) == 0 {
		t.Errorf("sparse %+v, dense %+v", sparse.Training, dense.Training)
	}
}

func TestFitMatrixNamesWhatIsWrong(t *testing.T) {
	x, y := line(10)
	for want, test := range map[string]struct {
		target  crease.Target
		options crease.Options
	}{
		"9 values in Target.Values":     {target: crease.Target{Values: y[1:]}},
		"0 values in Target.Values":     {},
		"row 9 of Target.Weights":       {target: crease.Target{Values: y, Weights: append(slices.Clone(y[1:]), math.NaN())}},
		"must not be negative":          {crease.Target{Values: append(slices.Clone(y[1:]), -1)}, crease.Options{Loss: losses.Poisson{}}},
		"a class must be a whole":       {crease.Target{Values: y}, crease.Options{Loss: losses.Logistic{}}},
		"Options.Lambdas":               {crease.Target{Values: y}, crease.Options{Lambdas: []float64{0.1, 0}}},
		"Options.Splits has row 3":      {crease.Target{Values: y}, crease.Options{Splits: []datasets.Split{{Train: []int{1, 3}, Test: []int{3}}}}},
		`there is no Options.Effort "x`: {crease.Target{Values: y}, crease.Options{Effort: "x"}},
	} {
		if _, err := crease.FitMatrix(t.Context(), x, test.target, &test.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
