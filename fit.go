// Package crease trains small, sparse neural networks on tables.
//
// Give [FitMatrix] numbers in memory, or give [Fit] a table from package datasets.
// By default both search for the [Model] that best predicts held-out rows. A model
// predicts matrices, tables and single rows, and is saved as JSON or exported to
// ONNX. A program that only predicts needs just package inference.
//
// Training minimises the mean of a loss over the rows, plus a penalty that sets
// useless weights to exactly zero. λ is the penalty's strength. The choices are in
// packages losses and regularizers. Package optim does the minimising, and works as
// well in a training loop of your own or on a problem that is not a network.
//
// The tutorial is docs/guide-go.md.
package crease

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/internal/fit/search"
	"github.com/crease/crease/internal/fit/training"
)

// Fit trains a model of the data's target. Nil options are the defaults: a search
// for the network, the penalty and the λ that predict held-out rows best.
//
// If ctx is cancelled or a budget runs out, Fit returns the best model so far
// and no error; the model's status says so.
func Fit(ctx context.Context, data *datasets.Dataset, options *Options) (*Result, error) {
	if data == nil || data.Len() == 0 {
		return nil, errors.New("there is no data; make some with datasets.Prepare")
	}
	started, o := time.Now(), *cmp.Or(options, new(Options))
	plan, err := o.plan(data)
	if err != nil {
		return nil, err
	}
	plan.Progress, plan.Checkpoint = o.reporter(), o.checkpointer(plan)
	plan.OnEpoch = o.reportEpoch
	plan.Ranks = cluster.RowsIn(ctx)
	warnings := dataWarnings(plan) // The run may empty the table.
	outcome, err := search.Run(ctx, plan)
	if err != nil {
		return nil, err
	}
	result := newResult(plan, outcome, warnings)
	result.Elapsed = time.Since(started)
	return result, nil
}

func (o Options) reporter() func(stage string, fraction float64) {
	return func(stage string, fraction float64) {
		if o.Progress != nil {
			o.Progress(Progress{Stage: stage, Fraction: fraction})
		}
	}
}

func (o Options) reportEpoch(stage string, now training.Epoch) {
	if o.Progress != nil {
		o.Progress(Progress{Stage: stage, Fraction: now.Done, Epoch: now.Number, Epochs: now.Of, Loss: now.Loss, Weights: now.Weights})
	}
}

// checkpointer passes on the best model so far, seldom enough to cost little.
func (o Options) checkpointer(plan *search.Plan) func(best func() *search.Model) {
	const leastPause, pausePerEffort = 2 * time.Second, 30
	due := time.Now().Add(leastPause)
	return func(best func() *search.Model) {
		started := time.Now()
		if o.Checkpoint == nil || started.Before(due) {
			return
		}
		if m := best(); m != nil {
			o.Checkpoint(trainedModel(plan, m))
			due = time.Now().Add(max(leastPause, pausePerEffort*time.Since(started)))
		}
	}
}
