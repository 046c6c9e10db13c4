package crease

import (
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Options say what Fit trains and how. The zero value of a field is its default.
type Options struct {
	// Hidden lists the widths of the hidden layers; []int{0} is a linear model.
	// The default is one layer of 10.
	Hidden []int
	// Activation defaults to the sigmoid.
	Activation nn.Activation
	// Loss defaults to squared error for regression and cross-entropy for
	// classification. A Censored's Floor and a Huber's Delta are in the target's
	// own units, and a Delta of 0 is the target's median absolute deviation.
	Loss nn.Loss
	// Regularizer defaults to L1.
	Regularizer regularizers.Regularizer
	// Keep lists input columns whose first-layer weights are not penalised.
	Keep []string
	// Scaling defaults to standardising the inputs and a numeric target.
	Scaling datasets.Scaling

	// Lambda is the regularizer's strength, as in new(0.01). The default is to
	// choose it by cross-validation.
	Lambda *float64
	// Folds is the number of folds. The default is 5, or one validation split of
	// a fifth of the rows if there are more than 30,000.
	Folds int
	// OneStandardError chooses the largest λ whose loss is within one standard
	// error of the least, instead of the λ with the least.
	OneStandardError bool
	// MaxFeatures chooses among the models that use at most this many columns.
	MaxFeatures int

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
	// and the scaling, and gives the defaults of Loss, Regularizer, Keep and Lambda.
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
	// from the same starting weights and with the whole of the budgets above.
	Compare []optim.Optimizer
	// Progress is told how the run goes. It is never called concurrently.
	Progress func(Progress)
}

// Progress is a moment in a run of Fit.
type Progress struct {
	// Stage says in a few words what is being done.
	Stage string
	// Fraction estimates how much of the stage is done, from 0 to 1.
	Fraction float64
}
