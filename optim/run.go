package optim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/crease/crease/internal/finite"
)

// A method is an Optimizer of this package. It embeds run, which supplies Step
// and State, and its Start calls run.start.
type method interface {
	Optimizer
	// begin evaluates the starting point r.state.X, fills in r.state and
	// returns the function that takes one iteration. That function keeps
	// r.state at the best point so far and returns at once any error that an
	// evaluation gives it, or errStalled when it can do no more.
	begin(r *run) (step func() error, err error)
}

// These end a run with a status; they never reach the caller.
var (
	errStalled     = errors.New("stalled")
	errBudget      = errors.New("budget")
	errInterrupted = errors.New("interrupted")
)

// A run holds what all methods share: the problem, the budgets, the counts and
// the rule that sets the status.
type run struct {
	problem  Problem // normalized
	settings Settings
	state    State

	ctx     context.Context // of the Start or Step in progress
	started time.Time
	step    func() error
	failure error // why the latest failed evaluation failed
}

func (r *run) start(ctx context.Context, m method, p Problem, x0 []float64, settings *Settings) error {
	*r = run{problem: p.normalized(), ctx: ctx, started: time.Now()}
	if p.F != nil && len(p.H) == 0 {
		return errors.New("the problem has an F but no H to apply to it; set H, since Penalty is a function of x")
	}
	if err := r.problem.validate(x0); err != nil {
		return err
	}
	if err := Supports(m, r.problem); err != nil {
		return err
	}
	if err := r.configure(settings, len(x0)); err != nil {
		return err
	}
	r.state = State{Status: Running, X: slices.Clone(x0), Objective: math.Inf(1), Stationarity: math.Inf(1)}
	r.problem.clip(r.state.X)
	step, err := m.begin(r)
	if !finite.Is(r.state.Objective) {
		r.state = State{}
		if r.failure != nil {
			return fmt.Errorf("cannot evaluate the starting point: %w", r.failure)
		}
		return cmp.Or(ctx.Err(), err, errNotFinite)
	}
	r.step = step
	return r.settle(err)
}

func (r *run) configure(settings *Settings, n int) error {
	if settings != nil {
		r.settings = *settings
	}
	s := &r.settings
	if !(s.Tolerance >= 0) || s.MaxEvaluations < 0 || s.MaxTime < 0 {
		return errors.New("the tolerance and the budgets must not be negative; 0 gives the default")
	}
	if math.IsInf(s.Tolerance, 1) {
		return errors.New("the tolerance must be finite; 0 gives the default")
	}
	budget := 10_000
	if r.problem.derivativeFree() {
		budget = max(budget, 1000*(n+1))
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-6)
	s.MaxEvaluations = cmp.Or(s.MaxEvaluations, budget)
	return nil
}

// Step takes one iteration, or does nothing if the run has ended.
func (r *run) Step(ctx context.Context) error {
	switch r.state.Status {
	case "":
		return errors.New("the optimizer has no problem; call Start first")
	case Running:
		r.ctx = ctx
		if err := r.exhausted(); err != nil {
			return r.settle(err)
		}
		r.state.Iterations++
		return r.settle(r.step())
	}
	return nil
}

// State describes the current point.
func (r *run) State() State { return r.state }

// settle turns the outcome of an iteration into a status. No method can claim
// convergence by another way than its stationarity.
func (r *run) settle(err error) error {
	var status Status
	switch err {
	case nil:
		status = Running
	case errStalled:
		status, err = Stalled, nil
	case errBudget:
		status, err = Budget, nil
	case errInterrupted:
		status, err = Interrupted, nil
	default:
		status = Stalled
	}
	if math.IsNaN(r.state.Stationarity) {
		r.state.Stationarity = math.Inf(1) // Its terms have overflowed.
	}
	if r.state.Stationarity <= r.settings.Tolerance {
		status = Converged
	}
	r.state.Status, r.state.Elapsed = status, time.Since(r.started)
	if r.settings.Recorder != nil {
		r.settings.Recorder(r.state)
	}
	return err
}

// exhausted returns the error that ends the run if it may evaluate no more.
func (r *run) exhausted() error {
	switch {
	case r.ctx.Err() != nil:
		return errInterrupted
	case r.state.Evaluations >= r.settings.MaxEvaluations,
		r.settings.MaxTime > 0 && time.Since(r.started) >= r.settings.MaxTime:
		return errBudget
	}
	return nil
}

// spend counts one evaluation, or returns the error that ends the run. The
// first is always granted, so that every run has a point to return.
func (r *run) spend() error {
	if r.state.Evaluations > 0 {
		if err := r.exhausted(); err != nil {
			return err
		}
	}
	r.state.Evaluations++
	return nil
}
