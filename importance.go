package crease

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/datasets"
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
	if r.sample == nil || r.sample.model != r.Model {
		return nil, errors.New("importance needs the training rows, which only a Result as Fit returned it has")
	}
	intact, err := r.sample.loss(r.sample.Inputs)
	if err != nil {
		return nil, err
	}
	var ranked []Importance
	for _, column := range r.Model.Selected() {
		shuffled, err := r.sample.shuffledLoss(column)
		if err != nil {
			return nil, err
		}
		ranked = append(ranked, Importance{column, shuffled - intact})
	}
	slices.SortStableFunc(ranked, func(a, b Importance) int { return cmp.Compare(b.Rise, a.Rise) })
	return ranked, nil
}

// A rowSample is a few training rows, with only the inputs that a model uses,
// so that a Result need not hold on to all the data.
type rowSample struct {
	datasets.Matrix
	model *Model
	// shuffles is how many are averaged: a small table needs several.
	shuffles int
}

func newRowSample(model *Model, train *datasets.Matrix) *rowSample {
	const fewestRows, mostRows, affordableProducts = 64, 4096, 3e10
	const productsPerInput = 100 // take as long as fetching its value
	inputs := float64(len(model.inputs))
	productsPerRow := (inputs + 1) * (float64(len(model.pruned.Params)) + productsPerInput*inputs)
	wanted := int(min(max(affordableProducts/productsPerRow, fewestRows), mostRows))

	// Reservoir sampling, of the rows that count.
	random, seen := rand.New(rand.NewPCG(model.Training.Seed, 0)), 0
	var rows []int
	for row := range train.Targets {
		if train.Weights != nil && train.Weights[row] == 0 {
			continue
		}
		if seen++; len(rows) < wanted {
			rows = append(rows, row)
		} else if k := random.IntN(seen); k < wanted {
			rows[k] = row
		}
	}
	s := &rowSample{model: model, shuffles: wanted / max(len(rows), 1)}
	s.Targets, s.Weights = gatherRows(train.Targets, rows), gatherRows(train.Weights, rows)
	for _, input := range model.inputs {
		s.Inputs = append(s.Inputs, gatherRows(train.Inputs[input], rows))
	}
	return s
}

func gatherRows(column []float64, rows []int) []float64 {
	if column == nil {
		return nil
	}
	gathered := make([]float64, len(rows))
	for k, row := range rows {
		gathered[k] = column[row]
	}
	return gathered
}

// shuffledLoss moves all the inputs of a column together, so that a category
// stays a category. Every column gets the same shuffles, which steadies the ranking.
func (s *rowSample) shuffledLoss(column string) (mean float64, err error) {
	random, inputs := rand.New(rand.NewPCG(s.model.Training.Seed, 1)), slices.Clone(s.Inputs)
	for range s.shuffles {
		order := random.Perm(len(s.Targets))
		for k, input := range s.model.inputs {
			if s.model.encoding.Inputs[input].Column == column {
				inputs[k] = gatherRows(s.Inputs[k], order)
			}
		}
		loss, err := s.loss(inputs)
		if err != nil {
			return 0, err
		}
		mean += loss / float64(s.shuffles)
	}
	return mean, nil
}

func (s *rowSample) loss(inputs [][]float64) (float64, error) {
	card, err := s.model.scorecard(&datasets.Matrix{Inputs: inputs, Targets: s.Targets, Weights: s.Weights})
	if err != nil {
		return 0, err
	}
	return card.meanLoss()
}
