package search

import (
	"errors"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
)

// splits returns the training rows of each fold, and those that it holds out.
func (v *validator) splits() ([]datasets.Split, error) {
	rows, folds := v.rows.Train, v.Folds
	switch {
	case v.Splits != nil:
		return v.Splits, nil
	case len(rows) < 2:
		return nil, errors.New("one training row is too few to choose λ; lower Options.TestFraction, or give Options.Lambda")
	case folds == 1 || folds == 0 && (len(rows) > training.TallRows || len(v.Candidate.Conv) > 0 || v.minibatched && !v.Search):
		// Five folds and all the rows would take six times as long, and these fits are slow.
		split, err := v.Data.Split(rows, 1.0/defaultFolds, v.Seed)
		if v.Search && err == nil {
			split.Train, split.Test = sample(split.Train, sampleRows, v.Seed), sample(split.Test, sampleRows/2, v.Seed)
		}
		return []datasets.Split{split}, err
	case folds > 0:
		return v.Data.Folds(rows, folds, v.Seed)
	}
	splits, err := v.Data.Folds(rows, min(defaultFolds, len(rows)), v.Seed)
	if !v.Search || err != nil {
		return splits, err
	}
	// The last folds are used, since ordered ones then train on the most rows.
	first, enough := len(splits), enoughHeldRows/min(v.minorityShare()/usualMinority, 1)
	for held := 0; first > 0 && float64(held+len(splits[first-1].Test)/2) < enough || held == 0; {
		first--
		held += len(splits[first].Test)
	}
	return splits[first:], nil
}

// minorityShare returns the share of the rows outside the commonest class, or 1 for
// a target of numbers. A rare class's few rows are all that validation has to go by.
func (v *validator) minorityShare() float64 {
	if v.Task.Classes == 0 {
		return 1
	}
	counts, targets := make([]int, v.Task.Classes), v.whole.train.Targets
	for _, class := range targets {
		counts[int(class)]++
	}
	return 1 - float64(slices.Max(counts))/float64(len(targets))
}

// sample returns at most so many of the rows, in their order.
func sample(rows []int, most int, seed uint64) []int {
	if len(rows) <= most {
		return rows
	}
	return slices.Sorted(slices.Values(shuffled(rows, seed)[:most]))
}
