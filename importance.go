package crease

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/trained"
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

// An Effect is how a model's outputs change with one column, compared with their
// mean over the training rows. The outputs are a regression's predictions, their
// logarithms under a log link, or a classifier's logits.
type Effect struct {
	// Name is the column's or, for a part of a date, like "visit weekday".
	Name string
	// A number has Values, which rise and span all but the extreme 1% of the rows
	// at each end. Anything else has Levels: at most the 12 commonest categories,
	// the parts of a date, or "present" and "missing".
	Values []float64
	Levels []string
	// Changes[k][j] is the change of output k at value or level j.
	Changes [][]float64
	// Shares holds the share of the rows that have each level, or that lie in each
	// of some bins of equal width from the first value to the last.
	Shares []float64
	// Dates says that the Values are days since 1970-01-01.
	Dates bool
	// Exact says that the model is additive, so that the changes hold for every
	// row. Otherwise they are averages: accumulated local effects for a number,
	// and for a level the result of giving it to every row.
	Exact bool
}

// Effects returns the effect of one of the model's Selected columns, and of
// whatever the model derives from it. They are found on the rows that
// [Result.Importance] uses.
func (r *Result) Effects(column string) ([]Effect, error) {
	if !r.sample.Of(r.Model.trained()) {
		return nil, errNoSample
	}
	selected := slices.Index(r.Model.Selected(), column)
	if selected < 0 {
		return nil, fmt.Errorf("the model does not use a column %q; see Model.Selected", column)
	}
	var effects []Effect
	for _, effect := range r.sample.Effects(selected) {
		effects = append(effects, Effect(effect))
	}
	return effects, nil
}

var errNoSample = errors.New("this needs the training rows, which only a Result as Fit returned it has")

type rowSample = trained.Sample

// newRowSample takes a matrix of all the encoded inputs.
func newRowSample(m *Model, train *datasets.Matrix) *rowSample {
	return trained.NewSample(m.core, inputsOf(train, len(train.Targets)), nn.Data(*train).Truth(), m.Training.Seed)
}
