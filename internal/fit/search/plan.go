// Package search decides which model to train, and trains it.
//
// A candidate is a kind of model: its layers, its steps, its penalty and how many
// columns it may use. A fold is a split of the rows, encoded from its training
// rows alone. A learner is one candidate on one fold. A path holds a candidate's
// learners and its points, which are their validated fits at each λ.
//
// A run with a given λ is one learner (single.go). Any other traces the path of
// one candidate (path.go) or of several (explore.go), chooses a point
// (choose.go), tests how long to train it (deepen.go) and trains its model on all
// the rows (finish.go). schedule.go gives each fit its epochs and its budget of weights.
// tuning.go holds the constants, and ranks.go what differs
// when the rows are on several machines.
package search

import (
	"slices"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A Plan is the settings of a run, checked and with their defaults filled in.
// Nothing changes it. A field that crease.Options also has means the same.
type Plan struct {
	Data *datasets.Dataset
	// Ranks, unless nil, holds the training rows, of which Data has a sample.
	Ranks   *cluster.Rows
	Task    losses.Task
	Loss    losses.Loss // in the target's own units
	Scaling datasets.Scaling

	// Candidate is the model to train or, in a search, what the candidates share.
	Candidate Candidate
	// Search says to try other networks, and the next two whether their steps and
	// their penalty may differ too. Thorough spends ten times the work.
	Search, OpenSteps, OpenPenalty, Thorough bool
	Keep, Increasing, Decreasing             []string

	Lambda           *float64
	Lambdas          []float64 // rising
	Folds            int
	Splits           []datasets.Split
	OneStandardError bool
	MaxFeatures      int

	Epochs, MaxWeights, Batch int
	Rate                      float64

	Optimizer      func() optim.Optimizer
	Tolerance      float64
	MaxEvaluations int
	MaxTime        time.Duration
	Restarts       int
	Init           *Model // only its Encoding, Network and MaxWeights count
	Seed           uint64
	Threads        int

	TestFraction float64
	Test         *datasets.Table
	Compare      []optim.Optimizer
	Seeds        int
	Stability    int
	// Progress, OnEpoch and Checkpoint are never nil.
	Progress   func(stage string, fraction float64)
	OnEpoch    func(stage string, now training.Epoch)
	Checkpoint func(best func() *Model)
}

// A Candidate is a kind of model, but for its λ.
type Candidate struct {
	// Conv has the filters of each convolution on the image, and Hidden the units of each
	// dense layer after those. Both are empty for a linear or an additive model.
	Conv, Hidden []int
	Activation   nn.Activation
	Steps        int
	Regularizer  regularizers.Regularizer
	// Columns, if above 0, confines each learner to that many columns: those that
	// count most in its own fold's model at the point rankedBy.
	Columns  int
	rankedBy *point
	// steady marks a kind of model whose fit changes little with the rows: see choose.
	steady bool
}

// hasHiddenLayers reports whether the candidate is neither linear nor additive.
func (c Candidate) hasHiddenLayers() bool { return len(c.Conv)+len(c.Hidden) > 0 }

// Each of Conv stands for filters of this width, and then for pooling over this width.
const filterWindow, poolWindow = 3, 2

// layers lists those that follow any steps.
func (c Candidate) layers(outputs int) (list []layers.Layer) {
	for _, filters := range c.Conv {
		list = append(list, layers.Conv(filters, filterWindow, c.Activation), layers.MaxPool(poolWindow))
	}
	return append(list, layers.PlainList(append(slices.Clip(c.Hidden), outputs), c.Activation)...)
}

// A Model is a trained network with the record of its fit.
type Model struct {
	Encoding *datasets.Encoding
	// Network takes all the encoded inputs. With Steps, those are its first layer.
	Network    *layers.Network
	Activation nn.Activation
	Loss       losses.Loss
	Steps      int
	// Networks is how many were averaged into this one, or 0.
	Networks int

	Regularizer, Optimizer string
	Lambda                 float64
	Keep                   []string
	Rows, Folds            int
	// Weights counts the penalised weights, and Nonzero those that are not 0.
	Weights, Nonzero int
	// Epochs is how many passes on minibatches came before the Optimizer. MaxWeights is set only in Plan.Init.
	Epochs, MaxWeights int
	// State is where the last fit ended, and History its iterations.
	State   optim.State
	History []optim.State
	// StoppedEarly says that the fit went only as far as validation had tested.
	StoppedEarly bool

	Train    losses.Metrics
	CV, Test *losses.Metrics
}

// An Outcome is all that a run found.
type Outcome struct {
	Model    *Model
	Baseline losses.Metrics
	Path     []Point // of the chosen candidate, by rising λ
	Tried    []Trial // empty unless there was a search
	// Train holds the training rows, or the sample of Plan.Ranks, as the model encodes them.
	Train nn.Data
	// Held and Tested are the predictions for held-out and for test rows, if there
	// were any, and Trained those for the training rows.
	Trained, Held, Tested *Scorecard
	Comparison            []*Contender
	// Stability holds, for each of the encoding's features, the share of
	// half-samples that kept it.
	Stability   []float64
	Warnings    []string
	Evaluations int

	plan      *Plan
	rows      datasets.Split
	candidate Candidate
	starts    []weights // for each of Path
}

// A Point describes a candidate's models at one λ.
type Point struct {
	Lambda            float64
	CV                losses.Metrics
	StandardError     float64
	Nonzero, Features int
}

// A Trial is a candidate at its best λ.
type Trial struct {
	Candidate
	Point
	Elapsed time.Duration
	Chosen  bool
}
