package main

import (
	"context"
	_ "embed"
	"fmt"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

func init() { sections["housing"] = compareHousing }

//go:embed housing.py
var housingScript string

const housingTarget = "median_house_value"

type housingRequest struct {
	Train, Test  string
	Inputs, Seed int
}

type housingAnswer struct{ Seconds, R2 float64 }

// compareHousing trains on four rows in five of the California census table,
// against scikit-learn's default MLPRegressor on the same standardised matrix.
func compareHousing(ctx context.Context, b *bench) error {
	train, test, err := b.housingTables()
	if err != nil {
		return err
	}
	theirs, err := b.fitScikitLearn(ctx, train, test)
	if err != nil {
		return err
	}
	b.header("model", "test R²", "time", "ratio")
	b.row("scikit-learn's default MLPRegressor", fmt.Sprintf("%.3f", theirs.R2), formatSeconds(theirs.Seconds), "")
	data, err := datasets.Prepare(train, datasets.Roles{Target: housingTarget})
	if err != nil {
		return err
	}
	for _, entry := range []struct {
		flags   string
		options crease.Options
	}{
		{"--hidden 24,16 --activation tanh --lambda 3e-5 --max-evals 350",
			crease.Options{Hidden: []int{24, 16}, Activation: nn.Tanh, Lambda: new(3e-5), MaxEvaluations: 350}},
		{"--hidden 100 --activation relu --reg l2 --lambda 1e-4 --max-evals 300",
			crease.Options{Hidden: []int{100}, Activation: nn.ReLU, Regularizer: regularizers.L2{}, Lambda: new(1e-4), MaxEvaluations: 300}},
		{"(the default search)", crease.Options{}},
	} {
		ours, err := medianOverSeeds(func(seed int) (housingAnswer, error) {
			entry.options.Test, entry.options.Threads, entry.options.Seed = test, 1, uint64(seed)
			result, err := crease.Fit(ctx, data, &entry.options)
			if err != nil {
				return housingAnswer{}, err
			}
			return housingAnswer{result.Elapsed.Seconds(), result.Model.Training.Test.R2}, nil
		})
		if err != nil {
			return err
		}
		b.row("`train` "+entry.flags, fmt.Sprintf("%.3f", ours.R2), formatSeconds(ours.Seconds), formatRatio(theirs.Seconds, ours.Seconds))
	}
	return nil
}

func (b *bench) housingTables() (train, test *datasets.Table, err error) {
	table, err := publicTable(b.data, "housing.csv")
	if err != nil {
		return nil, nil, err
	}
	var kept, held []int
	for row := range table.Len() {
		if row%5 == 4 {
			held = append(held, row)
		} else {
			kept = append(kept, row)
		}
	}
	if train, err = table.Select(kept); err == nil {
		test, err = table.Select(held)
	}
	return train, test, err
}

func (b *bench) fitScikitLearn(ctx context.Context, train, test *datasets.Table) (none housingAnswer, err error) {
	data, encoding, err := standardised(train, housingTarget)
	if err != nil {
		return none, err
	}
	held, err := encoding.Apply(test, nil)
	if err != nil {
		return none, err
	}
	request := housingRequest{Inputs: len(data.Inputs)}
	if request.Train, err = b.writeData(data); err != nil {
		return none, err
	}
	if request.Test, err = b.writeData(nn.Data(held.Matrix)); err != nil {
		return none, err
	}
	sklearn, err := b.startPython(ctx, housingScript, 1)
	if err != nil {
		return none, err
	}
	defer sklearn.close()
	return medianOverSeeds(func(seed int) (housingAnswer, error) {
		request.Seed = seed
		return ask[housingAnswer](sklearn, request)
	})
}

// medianOverSeeds returns the median time and the median score of three fits.
func medianOverSeeds(fit func(seed int) (housingAnswer, error)) (housingAnswer, error) {
	var seconds, scores []float64
	for seed := 1; seed <= 3; seed++ {
		answer, err := fit(seed)
		if err != nil {
			return answer, err
		}
		seconds, scores = append(seconds, answer.Seconds), append(scores, answer.R2)
	}
	return housingAnswer{median(seconds), median(scores)}, nil
}
