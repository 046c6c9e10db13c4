package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/testkit/friedman"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

func init() { sections["friedman"] = measureFriedman }

// measureFriedman scores cross-validated fits on ten draws of Friedman's first
// problem: 800 rows, 50 inputs of which 5 matter, and noise 1.
func measureFriedman(ctx context.Context, b *bench) error {
	b.header("flags", "outliers", "median test R²", "least", "exactly the 5 inputs", "median time")
	for _, entry := range []struct {
		flags    string
		outliers int
		options  crease.Options
	}{
		{"(the defaults)", 0, crease.Options{}},
		{"--reg group-lq --max-features 5", 0, crease.Options{Regularizer: regularizers.GroupLq{}, MaxFeatures: 5}},
		{"(the defaults)", 80, crease.Options{}},
		{"--loss mae", 80, crease.Options{Loss: nn.Absolute{}}},
	} {
		var scores, seconds []float64
		exact := 0
		for draw := uint64(101); draw <= 110; draw++ {
			result, err := fitFriedman(ctx, entry.options, entry.outliers, draw)
			if err != nil {
				return err
			}
			scores, seconds = append(scores, result.Model.Training.Test.R2), append(seconds, result.Elapsed.Seconds())
			if slices.Equal(result.Model.Selected(), result.Model.Features()[:friedman.Relevant]) {
				exact++
			}
		}
		b.row(entry.flags, fmt.Sprint(entry.outliers), fmt.Sprintf("%.3f", median(scores)), fmt.Sprintf("%.3f", slices.Min(scores)),
			fmt.Sprintf("%d of %d", exact, len(scores)), formatSeconds(median(seconds)))
	}
	return nil
}

// fitFriedman replaces so many training targets by normal noise of deviation 100.
func fitFriedman(ctx context.Context, options crease.Options, outliers int, draw uint64) (*crease.Result, error) {
	table, err := friedman.Table(800, 50, 1, draw)
	if err != nil {
		return nil, err
	}
	if options.Test, err = friedman.Table(2000, 50, 1, draw+1000); err != nil {
		return nil, err
	}
	columns := slices.Clone(table.Columns())
	target := &columns[len(columns)-1]
	values, err := (*target).Floats()
	if err != nil {
		return nil, err
	}
	values, random := slices.Clone(values), rand.New(rand.NewPCG(draw, 0))
	for row := range outliers {
		values[row] = 100 * random.NormFloat64()
	}
	*target = datasets.NumberColumn((*target).Name(), values)
	if table, err = datasets.NewTable(columns...); err != nil {
		return nil, err
	}
	data, err := datasets.Prepare(table, datasets.Roles{})
	if err != nil {
		return nil, err
	}
	options.Seed = 1
	return crease.Fit(ctx, data, &options)
}
