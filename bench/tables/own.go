package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

//go:embed boost.py
var boostScript string

// intervalLevel is the share of test rows that the intervals should cover.
const intervalLevel = 0.9

// ownResult is what crease achieved on a table.
type ownResult struct {
	// Error is the test error, over that of a constant.
	Error float64
	// Validated is the loss on held-out rows over that on the test rows.
	Validated float64
	// Coverage is that of the intervals, or 0 for classes.
	Coverage float64
	// Weights counts all that are not zero, those of the steps included.
	Weights, Columns int
	Model, Status    string
	Tried            []string
	Wall             float64
	Seconds          float64 `json:"-"`
}

func (f *flags) trainOne(ctx context.Context) error {
	path := filepath.Join(f.Folder, f.Child)
	train, err := datasets.ReadFile(path+trainSuffix, datasets.ReadOptions{})
	if err != nil {
		return err
	}
	target, err := train.Column("target")
	if err != nil {
		return err
	}
	// The tables give classes as text, so numbers are always amounts.
	roles := datasets.Roles{Target: "target", Task: datasets.Regression}
	if _, err := target.Floats(); err != nil {
		roles.Task = datasets.Classification
	}
	data, err := datasets.Prepare(train, roles)
	if err != nil {
		return err
	}
	result, err := crease.Fit(ctx, data, &crease.Options{Effort: crease.Effort(f.Effort), Seed: f.Seed, Threads: f.Threads})
	if err != nil {
		return err
	}
	test, err := datasets.ReadFile(path+testSuffix, datasets.ReadOptions{For: result.Model.Encoding()})
	if err != nil {
		return err
	}
	r := describe(result)
	if err := r.score(result.Model, target, test); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(r)
}

func describe(result *crease.Result) ownResult {
	model := result.Model
	r := ownResult{Columns: len(model.Selected()), Status: string(model.Training.Status), Wall: result.Elapsed.Seconds()}
	network, _ := model.Network().Prune()
	for l := range network.Layers() {
		weights, _ := network.Layer(l)
		r.Weights += len(slices.DeleteFunc(weights, func(w float64) bool { return w == 0 }))
	}
	for _, c := range result.Search {
		name := fmt.Sprintf("%v %s, %d steps, %s", c.Hidden, c.Activation, c.Steps, c.Regularizer)
		if c.Chosen {
			r.Model = name
		}
		r.Tried = append(r.Tried, fmt.Sprintf("%-46s λ %-8.2g loss %.4f  %5d weights %4d columns %5.2f s",
			name, c.Lambda, c.CV.Loss/result.Baseline.Loss, c.Nonzero, c.Features, c.Elapsed.Seconds()))
	}
	return r
}

func (r *ownResult) score(model *crease.Model, trainTarget *datasets.Column, test *datasets.Table) error {
	target, err := test.Column("target")
	if err != nil {
		return err
	}
	p, err := model.Predict(test)
	if err != nil {
		return err
	}
	r.Validated = model.Training.CV.Loss / p.Score.Loss
	if classes := model.Classes(); classes != nil {
		r.Error = brierRatio(p.Probabilities, classes, texts(trainTarget), texts(target))
		return nil
	}
	if p, err = model.PredictInterval(test, intervalLevel); err != nil {
		return err
	}
	known, _ := trainTarget.Floats() // It has been trained on.
	truth, err := target.Floats()
	var own, constant float64
	mean := stat.Mean(known, nil)
	for i, y := range truth {
		own, constant = own+math.Pow(p.Values[i]-y, 2), constant+math.Pow(mean-y, 2)
		if p.Targets[0].Lower[i] <= y && y <= p.Targets[0].Upper[i] {
			r.Coverage += 1 / float64(len(truth))
		}
	}
	r.Error = own / constant
	return err
}

// brierRatio returns the Brier score of each row's probabilities,
// over that of the classes' shares in training.
func brierRatio(probabilities [][]float64, classes, known, truth []string) float64 {
	var own, constant float64
	for k, class := range classes {
		share := float64(len(slices.DeleteFunc(slices.Clone(known), func(c string) bool { return c != class }))) / float64(len(known))
		for i, actual := range truth {
			hit := 0.0
			if actual == class {
				hit = 1
			}
			own, constant = own+math.Pow(probabilities[i][k]-hit, 2), constant+math.Pow(share-hit, 2)
		}
	}
	return own / constant
}

func texts(c *datasets.Column) []string {
	values := make([]string, c.Len())
	for i := range values {
		values[i] = c.Text(i)
	}
	return values
}
