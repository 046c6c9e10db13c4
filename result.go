package crease

import (
	"time"

	"github.com/crease/crease/optim"
)

// A Result is a trained model and the story of the run that made it.
type Result struct {
	// Model's Training holds the λ, the status and the scores.
	Model *Model
	// Baseline scores always predicting the mean or the classes' shares: in
	// cross-validation if there was any, and otherwise on the training rows.
	Baseline Metrics
	// Path holds the models tried, by rising λ. It is empty if λ was given.
	Path []PathPoint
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

	sample *rowSample // for Importance
}

// A PathPoint describes the models at one λ.
type PathPoint struct {
	Lambda float64
	// CV scores the held-out predictions of all folds together, and
	// StandardError is that of its Loss.
	CV            Metrics
	StandardError float64
	// Nonzero counts the penalised weights, and Features the columns, that the
	// model of all training rows uses. With a validation split, they are those
	// of the model of the other rows.
	Nonzero, Features int
}

// A Contender is one method's run in a comparison.
type Contender struct {
	Model   *Model
	Elapsed time.Duration
	// History holds its iterations, without their X.
	History []optim.State
	// EvaluationsToTarget is how many it needed to come within 1% of the least
	// objective of any contender, or 0 if it never did.
	EvaluationsToTarget int
}

// Outcomes are the truth and the prediction for some rows: values in the
// target's own units, or the indices of classes.
type Outcomes struct {
	// Rows is "test", "cv" or "train", the first of these that the run has.
	Rows              string
	Actual, Predicted []float64
}
