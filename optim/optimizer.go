package optim

import (
	"context"
	"slices"
	"time"
)

// An Optimizer minimises a Problem one step at a time, so that its caller can
// own the loop. The zero value of each method in this package is ready to use.
// One value runs one problem at a time; Start begins afresh.
type Optimizer interface {
	// Name returns the name that New knows the method by.
	Name() string
	// Check returns nil if the method applies to p, and otherwise the reason.
	Check(p Problem) error
	// Start evaluates p at a copy of x0, moved within the bounds. Nil settings
	// are the defaults. It may already improve a start that meets the tolerance.
	Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error
	// Step takes one iteration, or does nothing once the status is not Running.
	// A spent budget or a cancelled ctx is a status and not an error.
	Step(ctx context.Context) error
	// State describes the current point. Its X is valid until the next Step
	// and must not be modified.
	State() State
}

// A ShortcutTaker is an Optimizer that may be started several times for one fit:
// first on cheaper likenesses of the problem, such as a sample of the rows or the
// part of a network that is not zero, and last on the problem itself. That suits
// a method that loses little by a fresh Start. Training asks before it does so;
// of this package's methods only ManifoldSampling says yes.
//
// A wrapper that embeds *ManifoldSampling inherits the answer. One that embeds an
// Optimizer forwards it with the function TakesShortcuts.
type ShortcutTaker interface{ TakesShortcuts() bool }

// TakesShortcuts reports whether method is a ShortcutTaker that says yes.
func TakesShortcuts(method Optimizer) bool {
	taker, ok := method.(ShortcutTaker)
	return ok && taker.TakesShortcuts()
}

// Settings say when a run ends. The zero value of a field is its default.
type Settings struct {
	// Tolerance is the stationarity at or below which a run has converged.
	// The default is 1e-6.
	Tolerance float64
	// MaxEvaluations limits the evaluations. The default is 10,000, or
	// 1000(n + 1) if that is more and F has no Jacobian.
	MaxEvaluations int
	// MaxTime limits the time since Start. The default is no limit.
	MaxTime time.Duration
	// StopAt, unless nil, ends the run once f is at most this at a point that meets
	// the constraints.
	StopAt *float64
	// Recorder is called with the state after Start and after each Step. It
	// must copy X to keep it.
	Recorder func(State)
}

// A Status says whether a run has ended, and why.
type Status string

// The statuses. Only Converged is a claim that the point is stationary.
const (
	Running     Status = "running"
	Converged   Status = "converged"   // the stationarity is within the tolerance
	Stalled     Status = "stalled"     // it is not, and no step makes progress
	Budget      Status = "budget"      // the evaluations or the time ran out
	Interrupted Status = "interrupted" // the context was cancelled
	Target      Status = "target"      // f is at most Settings.StopAt
)

// A State is a point of a run and the work done to reach it.
type State struct {
	Status Status
	X      []float64
	// Objective is f(X).
	Objective float64
	// Outputs is F(X), if there is an F. Like X, it is valid until the next Step.
	Outputs []float64
	// Violation is the largest constraint value above 0, or 0. Infeasible says that
	// it is more than rounding error, and then a run does not converge.
	Violation  float64
	Infeasible bool
	// Stationarity is the largest entry, in magnitude, of the least-norm
	// generalised gradient that the method knows at X. It is +Inf until the
	// method has one. Where ManifoldSampling uses scales (see Problem.Scale), each
	// entry is multiplied by its variable's scale and divided by the size of f.
	Stationarity float64
	// Evaluations counts points: φ and F there, with their derivatives, count
	// once. So does a Hessian-vector product, and a pass over all samples.
	Evaluations int
	// Failures counts the evaluations that gave an error or were not finite.
	Failures   int
	Iterations int
	Elapsed    time.Duration

	// Noise is the error in f that ManifoldSampling has measured in an F without a
	// Jacobian, or 0 if it found no more than that of floating-point arithmetic.
	Noise float64
	// MinStep is Problem.MinStep with the steps that ManifoldSampling has found, or nil
	// if F rounds no input.
	MinStep []float64

	// Bundle is set by bundle, bfgs and bundle-newton, and is otherwise nil.
	Bundle *Bundle
	// Subspaces is set by dfo-vu, and by bundle-newton once its Newton phase
	// has succeeded. It is otherwise nil.
	Subspaces *Subspaces

	scales []float64 // of the variables at X, if the method has found them
}

// A Bundle describes the points near X whose gradients show how close to
// stationary it is. Theta says nothing unless Diameter is small too.
type Bundle struct {
	// Size is the number of points.
	Size int
	// Theta is Θ, the least Euclidean norm in the hull of their gradients.
	Theta float64
	// Diameter is the greatest distance between two of them, or one and X.
	Diameter float64
}

// Subspaces gives the dimensions of the two orthogonal subspaces at X: across V
// the objective has a kink, and along U it is smooth.
type Subspaces struct{ V, U int }

// A Result is the last state of a run. It owns its slices.
type Result struct {
	State
}

// Minimize steps method from x0 until it ends. A nil method is manifold
// sampling, and nil settings are the defaults. When the budget runs out or ctx
// is cancelled, it returns the best point so far and no error.
func Minimize(ctx context.Context, p Problem, x0 []float64, settings *Settings, method Optimizer) (Result, error) {
	if method == nil {
		method = new(ManifoldSampling)
	}
	if !checksItself(method) {
		if err := Supports(method, p); err != nil {
			return Result{}, err
		}
	}
	if err := method.Start(ctx, p, x0, settings); err != nil {
		return Result{}, err
	}
	var err error
	for err == nil && method.State().Status == Running {
		err = method.Step(ctx)
	}
	result := Result{State: method.State()}
	result.X, result.Outputs, result.MinStep = slices.Clone(result.X), slices.Clone(result.Outputs), slices.Clone(result.MinStep)
	return result, err
}

// checksItself reports whether Start calls Check, as it does in this package
// once it has validated the problem.
func checksItself(o Optimizer) bool {
	_, ours := o.(method)
	return ours
}
