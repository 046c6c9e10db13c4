package crease

import (
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Effort is how far Fit searches for a model.
type Effort string

// The efforts.
const (
	Quick  Effort = "quick"  // No search: one network of ten sigmoid units.
	Normal Effort = "normal" // The default.
	Best   Effort = "best"   // Up to ten times as long, and may average several networks.
)

// Options say what Fit trains and how. The zero value of a field is its default.
//
// By default Fit searches for the network. There is no search once Hidden, Conv, Lambda,
// Lambdas, Init or an Activation other than the sigmoid is given; what is then left
// open is ten sigmoid units, no steps and L1.
type Options struct {
	// Effort says how far to search.
	Effort Effort
	// Image, as in nn.Image(28, 28, 1), says that the input columns are the pixels of an
	// image, row after row and with each pixel's channels together. They share one scale.
	Image nn.Shape
	// Conv puts convolutions on the Image, before any Hidden layers. Each number stands for
	// so many 3×3 filters that keep the size, the Activation, and 2×2 max pooling.
	Conv []int
	// Hidden lists the widths of the hidden layers; []int{0} is a linear model.
	Hidden []int
	// Activation is that of the hidden units.
	Activation nn.Activation
	// Steps, as in new(8), joins each numeric column by about that many fixed units
	// that rise between its quantiles. Without hidden layers they make an additive model.
	Steps *int
	// Loss is one from package losses, or your own. The default suits the data:
	// squared error, cross-entropy for classes, Poisson with an exposure, and Cox with
	// events. A Censored's Floor and a Huber's Delta are in the target's own units,
	// and a Delta of 0 is the target's median absolute deviation.
	Loss nn.Loss
	// Regularizer, if given, is the only penalty that a search tries.
	Regularizer regularizers.Regularizer
	// Keep lists input columns whose first-layer weights are not penalised.
	Keep []string
	// Increasing and Decreasing list columns with which the prediction never falls,
	// or never rises. They allow no hidden layers.
	Increasing, Decreasing []string
	// Scaling defaults to standardising the inputs and a numeric target.
	Scaling datasets.Scaling

	// Lambda is the regularizer's strength, as in new(0.01). The default is to
	// choose it by cross-validation.
	Lambda *float64
	// Lambdas lists those to choose from, in place of the path's own.
	Lambdas []float64
	// Folds is the number of folds. The default is 5, of which a search uses only
	// as many as hold out about 1,400 rows; above 30,000 rows, with Conv, and on minibatches,
	// it is one validation split of a fifth.
	Folds int
	// Splits are folds of your own, by the Dataset's or the matrix's rows from 0.
	Splits []datasets.Split
	// OneStandardError chooses the largest λ whose loss is within one standard
	// error of the least, instead of the λ with the least.
	OneStandardError bool
	// MaxFeatures chooses among the models that use at most this many columns.
	MaxFeatures int
	// MaxWeights is the most weights that are not zero at the end. The Regularizer, by default
	// Lq, is raised for as long as it takes to get there. Every model that a search or a path
	// tries is held to it. With Epochs, or on a large network, there is no path: the weights that
	// survive are trained under the given Lambda, or without a penalty.
	MaxWeights int

	// Epochs is how many passes on minibatches each fit begins with. The Optimizer then goes on,
	// briefly unless MaxEvaluations is given, with the weights that are not zero. The default
	// is none, but about 10 on a large network.
	Epochs int
	// Rate and Batch are the learning rate of those passes and the rows in a minibatch. By
	// default they follow the size of the network and of the table.
	Rate  float64
	Batch int

	// Optimizer makes the method, once for each fit that may run at the same
	// time. The default is manifold sampling.
	Optimizer func() optim.Optimizer
	// Tolerance is the stationarity at which the chosen model has converged. The
	// default is 1e-6.
	Tolerance float64
	// MaxEvaluations limits the whole run. By default each fit has its own limit:
	// 10,000 for the chosen model, and fewer on very large problems.
	MaxEvaluations int
	// MaxTime limits the whole run, which then returns the best model so far.
	MaxTime time.Duration
	// Restarts is the number of random starts after the first. The model with the
	// lowest objective is kept.
	Restarts int
	// Init is a model to go on from. It fixes the network's shape, the encoding
	// and the scaling, and gives the defaults of Loss, Regularizer, Keep and Lambda and, with its
	// own Regularizer, of MaxWeights.
	Init *Model
	// Seed fixes the starting weights and the splits. The train command's is 1.
	Seed uint64
	// Threads defaults to all cores. The result does not depend on it.
	Threads int

	// TestFraction holds out that share of the rows, to score the model on.
	TestFraction float64
	// Test is a table to score the model on, instead.
	Test *datasets.Table
	// Compare lists methods to run after the model is trained, each at its λ,
	// from the same starting weights and with the whole of the budgets above. Without test
	// rows, each also runs on four fifths of the rows, to be scored on the others.
	Compare []optim.Optimizer
	// Seeds repeats the comparison from so many starts, those of Seed and the next ones. The default is 1.
	Seeds int
	// Stability is the number of random halves of the rows on which to refit the
	// model, to see how often each column is kept.
	Stability int
	// Checkpoint is given the best model so far every few seconds, to save it against
	// a crash. That model's status is Interrupted, and it has no training scores.
	Checkpoint func(*Model)
	// Progress is told how the run goes. It is never called concurrently.
	Progress func(Progress)
}

// Progress is a moment in a run of Fit.
type Progress struct {
	// Stage says in a few words what is being done.
	Stage string
	// Fraction estimates how much of the stage is done, from 0 to 1.
	Fraction float64
	// Epoch is the pass on minibatches that is under way, of so many Epochs, or 0. Loss is then
	// the mean over its latest batches, and Weights counts those that are not zero.
	Epoch, Epochs int
	Loss          float64
	Weights       int
}
