package crease

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/search"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A Result is a trained model and the story of the run that made it.
type Result struct {
	// Model's Training holds the λ, the status and the scores.
	Model *Model
	// Data is the Dataset as it was trained on, with any derived inputs.
	Data *datasets.Dataset
	// Baseline scores always predicting the mean or the classes' shares: in
	// cross-validation if there was any, and otherwise on the training rows.
	Baseline Metrics
	// Search holds each kind of model that a search tried, in turn.
	Search []Candidate
	// Path holds the λs tried for the chosen kind, rising. It is empty if λ was given.
	Path []PathPoint
	// Stability has an entry for each column, if Options.Stability asked for it.
	Stability []ColumnShare
	// History holds the iterations of the model's last fit, without their X.
	History []optim.State
	// Comparison has an entry for each method in Options.Compare.
	Comparison []Contender
	// Outcomes sets predictions beside the truth.
	Outcomes Outcomes
	// Warnings are sentences for a person.
	Warnings []string
	// Evaluations and Elapsed are those of the whole run, comparison included.
	Evaluations int
	Elapsed     time.Duration

	sample  *rowSample // for Importance
	plan    *search.Plan
	outcome *search.Outcome // for ModelAt
}

// A Candidate is a kind of model, at the λ that validated best.
type Candidate struct {
	// Hidden is empty for a linear model, and for an additive one, which has Steps.
	Hidden      []int
	Activation  nn.Activation
	Steps       int
	Regularizer string
	// Columns, if above 0, is how many it was allowed: those that an earlier
	// candidate had found most important.
	Columns int
	Lambda  float64
	CV      Metrics
	// Nonzero counts the penalised weights and Features the columns of a fold's model.
	Nonzero, Features int
	Elapsed           time.Duration
	Chosen            bool
}

// A ColumnShare is how often a column was kept, from 0 to 1.
type ColumnShare struct {
	Column string
	Share  float64
}

// A PathPoint describes the models at one λ.
type PathPoint struct {
	Lambda float64
	// CV scores the held-out predictions of all folds together, and
	// StandardError is that of its Loss.
	CV            Metrics
	StandardError float64
	// Nonzero counts the penalised weights, and Features the columns, that the
	// model of all training rows uses. With a validation split, or in a search,
	// they are those of the folds' models.
	Nonzero, Features int
}

// A Contender is one method's run in a comparison.
type Contender struct {
	Model   *Model
	Elapsed time.Duration
	// History holds its iterations, without their X.
	History []optim.State
	// EvaluationsToTarget is how many it needed to come within 1% of the least
	// objective of any contender, or 0 if it never did. One that has more than
	// Options.MaxWeights does not count.
	EvaluationsToTarget int
	// Replicates has one for each of Options.Seeds. The first is this run.
	Replicates []Replicate
}

// A Replicate is a method's result from one seed's start.
type Replicate struct {
	Seed      uint64
	Objective float64
	Nonzero   int
	// HeldOut scores the test rows or, if there are none, a fifth of the rows after a run on the
	// others. It is nil if that cannot be done: after Options.Init, or with too few rows.
	HeldOut *Metrics
	// Pruned is HeldOut with only the PrunedTo largest weights, and no further training. That is
	// as many as manifold sampling kept. It is nil if the method kept no more.
	Pruned   *Metrics
	PrunedTo int
}

// Outcomes are the truth and the prediction for some rows: values in the
// target's own units, or the indices of classes.
type Outcomes struct {
	// Rows is "test", "cv" or "train", the first of these that the run has.
	Rows              string
	Actual, Predicted []float64
	// Probability is that of the second class, if there are two. Events says which
	// survival times ended in the event. These and Weights may be nil.
	Probability, Events, Weights []float64
}

// ModelAt trains the chosen kind of model on all the training rows at any λ, such
// as one of the Path, from whose nearest point it starts.
func (r *Result) ModelAt(ctx context.Context, lambda float64) (*Model, error) {
	switch {
	case r == nil || r.outcome == nil:
		return nil, errors.New("the result is empty; get one from Fit")
	case !(lambda > 0) || math.IsInf(lambda, 0):
		return nil, fmt.Errorf("λ is %g; it must be finite and above 0", lambda)
	}
	m, err := r.outcome.At(ctx, lambda)
	if err != nil {
		return nil, err
	}
	return trainedModel(r.plan, m), nil
}

func dataWarnings(plan *search.Plan) []string {
	if plan.Lambda != nil && plan.TestFraction == 0 {
		return plan.Data.ColumnWarnings()
	}
	return plan.Data.Warnings()
}

func newResult(plan *search.Plan, o *search.Outcome, warnings []string) *Result {
	r := &Result{
		Model: trainedModel(plan, o.Model), Baseline: o.Baseline, History: o.Model.History,
		Data: plan.Data, Warnings: slices.Concat(warnings, o.Warnings), Evaluations: o.Evaluations, Comparison: contenders(plan, o.Comparison), plan: plan,
	}
	r.sample = newRowSample(r.Model, (*datasets.Matrix)(&o.Train))
	if unseen := cmp.Or(o.Held, o.Tested); unseen != nil {
		r.Model.setResiduals(trained.Scorecard{Loss: o.Model.Loss, Outputs: unseen.Outputs, Truth: unseen.Truth})
	}
	switch {
	case o.Tested != nil:
		r.Outcomes = newOutcomes("test", o.Model.Loss, o.Tested)
	case o.Held != nil:
		r.Outcomes = newOutcomes("cv", o.Model.Loss, o.Held)
	default:
		r.Outcomes = newOutcomes("train", o.Model.Loss, o.Trained)
	}
	for _, at := range o.Path {
		r.Path = append(r.Path, PathPoint(at))
	}
	for _, t := range o.Tried {
		r.Search = append(r.Search, Candidate{t.Hidden, t.Activation, t.Steps, t.Regularizer.Name(), t.Columns, t.Lambda, t.CV, t.Nonzero, t.Features, t.Elapsed, t.Chosen})
	}
	for k, share := range o.Stability {
		r.Stability = append(r.Stability, ColumnShare{o.Model.Encoding.Features[k].Name, share})
	}
	o.Train, o.Trained, o.Held, o.Tested = nn.Data{}, nil, nil, nil // A result must not keep the encoded table alive.
	r.outcome = o
	return r
}

func trainedModel(plan *search.Plan, m *search.Model) *Model {
	model := modelOf(trained.New((*encoding.Encoding)(m.Encoding), m.Network, m.Activation, m.Loss))
	model.Training = Training{
		Regularizer: m.Regularizer, Lambda: m.Lambda, Keep: m.Keep, Increasing: plan.Increasing, Decreasing: plan.Decreasing,
		Optimizer: m.Optimizer, Seed: plan.Seed, Rows: m.Rows, Folds: m.Folds, Steps: m.Steps, Networks: m.Networks,
		Epochs: m.Epochs, MaxWeights: plan.MaxWeights,
		// JSON has no infinity, which is the stationarity of a method that has none yet.
		Status: m.State.Status, Objective: m.State.Objective, Stationarity: min(m.State.Stationarity, math.MaxFloat64),
		Tolerance: plan.Tolerance, Evaluations: m.State.Evaluations, StoppedEarly: m.StoppedEarly,
		Weights: m.Weights, Nonzero: m.Nonzero, Train: m.Train, CV: m.CV, Test: m.Test,
	}
	return model
}

func contenders(plan *search.Plan, models []*search.Contender) (all []Contender) {
	least := math.Inf(1)
	// A method that is not held to a limit on the weights solves an easier problem.
	overBudget := func(m *search.Contender) bool { return plan.MaxWeights > 0 && m.Nonzero > plan.MaxWeights }
	for _, m := range models {
		if !overBudget(m) {
			least = min(least, m.State.Objective)
		}
	}
	for _, m := range models {
		c := Contender{Model: trainedModel(plan, m.Model), Elapsed: m.State.Elapsed, History: m.History}
		if overBudget(m) {
			c.Model.Training.MaxWeights = 0
		}
		for _, replicate := range m.Replicates {
			c.Replicates = append(c.Replicates, Replicate(replicate))
		}
		if first := slices.IndexFunc(m.History, func(s optim.State) bool { return s.Objective <= least+0.01*math.Abs(least) }); first >= 0 && !overBudget(m) {
			c.EvaluationsToTarget = m.History[first].Evaluations
		}
		all = append(all, c)
	}
	return all
}

func newOutcomes(rows string, loss losses.Loss, card *search.Scorecard) Outcomes {
	o := Outcomes{Rows: rows, Actual: card.Targets, Predicted: losses.Predicted(loss, card.Outputs, card.Offsets)[0], Weights: card.Weights}
	switch kind := losses.TraitsOf(loss).Kind; {
	case kind == losses.Survival:
		o.Events = card.MoreTargets[0]
	case kind == losses.Classes && len(card.Outputs) == 1:
		for _, logit := range card.Outputs[0] {
			o.Probability = append(o.Probability, 1/(1+math.Exp(-logit)))
		}
	}
	return o
}
