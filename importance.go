package crease

import (
	"cmp"
	"errors"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/trained"
	"github.com/crease/crease/nn"
)

// An Importance says how much a model relies on one column.
type Importance struct {
	Column string
	// Rise is how much the mean loss grows when the column's values are shuffled
	// among the training rows. Chance can make a small one negative.
	Rise float64
}

// Importance returns the permutation importance of each column that the model
// kept, the greatest first. It is estimated from a seeded sample of the training
// rows, at the cost of predicting up to a few thousand rows for each column.
func (r *Result) Importance() ([]Importance, error) {
	if !r.sample.Of(r.Model.trained()) {
		return nil, errNoSample
	}
	rises, err := r.sample.Importance()
	if err != nil {
		return nil, err
	}
	var ranked []Importance
	for j, column := range r.Model.Selected() {
		ranked = append(ranked, Importance{column, rises[j]})
	}
	slices.SortStableFunc(ranked, func(a, b Importance) int { return cmp.Compare(b.Rise, a.Rise) })
	return ranked, nil
}

var errNoSample = errors.New("this needs the training rows, which only a Result as Fit returned it has")

type rowSample = trained.Sample

// newRowSample takes a matrix of all the encoded inputs.
func newRowSample(m *Model, train *datasets.Matrix) *rowSample {
	return trained.NewSample(m.core, inputsOf(train, len(train.Targets)), nn.Data(*train).Truth(), m.Training.Seed)
}
