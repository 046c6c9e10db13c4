package optim

import (
	"context"

	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/piecewise"
)

// A Problem is to minimise
//
//	f(x) = Phi(x) + H(F(x)) + Penalty(x)
//
// within optional bounds and constraints. Any of the three terms may be absent. Its functions
// must not modify or keep x. One that returns an error or a NaN makes the
// optimizer try a shorter step; at the starting point it ends the run.
type Problem struct {
	// Phi returns the smooth term φ and overwrites grad with its gradient.
	// The black-box methods also accept a nonsmooth φ and a subgradient.
	Phi func(grad, x []float64) (float64, error)
	// PhiHessian overwrites dst with ∇²φ(x)·v. It is optional: methods that
	// need it difference gradients instead.
	PhiHessian func(dst, x, v []float64) error
	// Batches describes φ as a mean over samples, for minibatch methods.
	Batches *Batches

	// F is the smooth inner map, which needs an H or Constraints. Nil is the identity.
	F *Map
	// H is the nonsmooth outer function of F(x).
	H piecewise.Function
	// Penalty is a nonsmooth function of x itself: the part of h for which F is
	// the identity. Where it has a kink at zero, solutions have exact zeros.
	Penalty piecewise.Function

	// Lower and Upper bound x, and nothing is evaluated outside them. Each is
	// nil or as long as x, and entries may be infinite.
	Lower, Upper []float64

	// Constraints is how many of F's outputs, the last ones, must be at most 0. H is
	// a function of the others, and may then be absent. Unlike bounds, constraints
	// may be violated on the way to the solution.
	Constraints int

	// Scale is each variable's typical size: a change that is large for it. It is nil
	// or as long as x. ManifoldSampling finds the scales that are nil or 0 from the
	// start, the bounds and F; without an F it uses scales only if some are given.
	Scale []float64
	// MinStep is the least change of each variable that F sees, if F rounds its inputs
	// and has no Jacobian. The variable then moves from its start by whole steps. It is
	// nil or as long as x. ManifoldSampling tests for rounding where it is nil or 0.
	MinStep []float64
	// Standardized says that f and all the variables are of a size near 1, as in
	// training. ManifoldSampling then looks for no scales, and its stationarity
	// is absolute.
	Standardized bool
}

// ErrAbort, wrapped in the error of one of a Problem's functions, ends the run
// instead of shortening the step. The caller gets that error and the best point so far.
var ErrAbort = core.ErrAbort

// A Map is a smooth function F of x, with or without derivatives.
type Map struct {
	// Outputs is the number of components of F.
	Outputs int
	// Eval overwrites z with F(x). A slow one should return when ctx is done.
	Eval func(ctx context.Context, z, x []float64) error
	// Jacobian overwrites values with the Jacobian at x, row after row. If it
	// is nil the problem is solved without derivatives of F.
	Jacobian func(values, x []float64) error
	// Pattern makes the Jacobian sparse: row i holds only the columns that
	// Pattern[i] lists, in that order. Nil is dense.
	Pattern [][]int
	// Pullback overwrites dst with J(x)ᵀ·d. It is optional, and spares the
	// first-order methods from forming the Jacobian.
	Pullback func(dst, x, d []float64) error
	// Workers is how many calls of Eval may run at once. The default is 1.
	// Results do not depend on it.
	Workers int
}

// Batches gives access to the samples over which φ is a mean.
type Batches struct {
	// Samples is their number.
	Samples int
	// Phi is like Problem.Phi on the listed samples alone, scaled so that it
	// estimates φ without bias.
	Phi func(grad, x []float64, samples []int) (float64, error)
	// Size, unless 0, is the number of samples that Phi takes most cheaply at once. It is
	// then the methods' default.
	Size int
	// Shuffled says that the samples are in random order. A batch is then made of runs of
	// neighbours, which are quicker to fetch.
	Shuffled bool
	// Only is optional, and lets a pass get cheaper as weights die. Given some variables in
	// rising order, it returns Phi as a function of those alone, with the others at zero.
	// For that function, nil samples are all of them.
	Only func(variables []int) (phi func(grad, x []float64, samples []int) (float64, error), err error)
}

// normalized returns the problem as the methods take it. An H of the identity
// moves into Penalty, so that they meet each structure in one form.
func (p Problem) normalized() core.Problem {
	q := core.Problem{
		Phi: p.Phi, PhiHessian: p.PhiHessian, Batches: (*minibatch.Batches)(p.Batches),
		Penalty: p.Penalty, Lower: p.Lower, Upper: p.Upper, Scale: p.Scale, MinStep: p.MinStep, Standardized: p.Standardized,
	}
	switch {
	case p.F != nil && p.Constraints > 0 && p.Constraints <= p.F.Outputs:
		hinges := piecewise.Each(piecewise.Kink{Right: 1}, p.F.Outputs)[p.F.Outputs-p.Constraints:]
		q.F, q.H, q.Constraints = (*core.Map)(p.F), piecewise.Sum(p.H, hinges), p.Constraints
	case len(p.H) == 0:
	case p.F == nil:
		q.Penalty = piecewise.Sum(p.H, p.Penalty)
	default:
		q.F, q.H = (*core.Map)(p.F), p.H
	}
	return q
}
