package optim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// A method is an Optimizer of this package. It embeds run, which supplies Step
// and State, and its Start calls run.start.
type method interface {
	Optimizer
	// begin evaluates the starting point r.State.X, fills in r.State and
	// returns the function that takes one iteration. That function keeps
	// r.State at the best point so far and returns at once any error that an
	// evaluation gives it, or core.ErrStalled when it can do no more.
	begin(r *core.Run) (step func() error, err error)
}

// A run steps a method, and holds the one rule that sets the status.
type run struct {
	work     core.Run
	step     func() error
	recorder func(State)
	state    State
}

func (r *run) start(ctx context.Context, m method, p Problem, x0 []float64, settings *Settings) error {
	*r = run{work: core.Run{Problem: p.normalized(), Ctx: ctx, Started: time.Now()}}
	work := &r.work
	if p.Constraints != work.Problem.Constraints {
		return fmt.Errorf("the problem has %d constraints, but they must be some of the outputs of F", p.Constraints)
	}
	if p.F != nil && work.Problem.F == nil {
		return errors.New("the problem has an F but no H to apply to it; set H, since Penalty is a function of x")
	}
	if err := work.Problem.Validate(x0); err != nil {
		return err
	}
	if err := Supports(m, p); err != nil {
		return err
	}
	if err := r.configure(*cmp.Or(settings, new(Settings)), len(x0)); err != nil {
		return err
	}
	work.State = core.State{X: slices.Clone(x0), Objective: math.Inf(1), Stationarity: math.Inf(1)}
	work.Allowance = make([]float64, p.Constraints)
	work.Problem.Clip(work.State.X)
	step, err := m.begin(work)
	if refusal, ok := err.(core.Refusal); ok {
		return &UnsupportedError{Optimizer: m.Name(), Reason: refusal.Reason}
	}
	if !finite.Is(work.State.Objective) {
		if work.Failure != nil {
			return fmt.Errorf("cannot evaluate the starting point: %w", work.Failure)
		}
		return cmp.Or(ctx.Err(), err, core.ErrNotFinite)
	}
	r.step = step
	return r.publish(err)
}

func (r *run) configure(s Settings, n int) error {
	if !(s.Tolerance >= 0) || s.MaxEvaluations < 0 || s.MaxTime < 0 {
		return errors.New("the tolerance and the budgets must not be negative; 0 gives the default")
	}
	if math.IsInf(s.Tolerance, 1) {
		return errors.New("the tolerance must be finite; 0 gives the default")
	}
	if s.StopAt != nil && math.IsNaN(*s.StopAt) {
		return errors.New("the value of Settings.StopAt is NaN; give a number, or nil for none")
	}
	budget := 10_000
	if r.work.Problem.DerivativeFree() {
		budget = max(budget, 1000*(n+1))
	}
	r.work.Settings = core.Settings{Tolerance: cmp.Or(s.Tolerance, 1e-6), MaxEvaluations: cmp.Or(s.MaxEvaluations, budget), MaxTime: s.MaxTime, StopAt: s.StopAt}
	r.recorder = s.Recorder
	return nil
}

// Step takes one iteration, or does nothing if the run has ended.
func (r *run) Step(ctx context.Context) error {
	switch r.state.Status {
	case "":
		return errors.New("the optimizer has no problem; call Start first")
	case Running:
		r.work.Ctx = ctx
		if err := r.work.Exhausted(); err != nil {
			return r.publish(err)
		}
		r.work.State.Iterations++
		return r.publish(r.step())
	}
	return nil
}

// State describes the current point.
func (r *run) State() State { return r.state }

// publish turns the outcome of an iteration into a state with a status. No method
// can claim convergence by another way than its stationarity.
func (r *run) publish(err error) error {
	if r.work.Aborted() {
		err, r.work.State.Stationarity = r.work.Failure, math.Inf(1)
	}
	var status Status
	switch err {
	case nil:
		status = Running
	case core.ErrStalled, core.ErrTarget:
		status, err = Stalled, nil
	case core.ErrBudget:
		status, err = Budget, nil
	case core.ErrInterrupted:
		status, err = Interrupted, nil
	default:
		status = Stalled
	}
	s := &r.work.State
	if math.IsNaN(s.Stationarity) {
		s.Stationarity = math.Inf(1) // Its terms have overflowed.
	}
	violation, feasible := r.work.Violation()
	switch stationary := s.Stationarity <= r.work.Settings.Tolerance; {
	case err == nil && r.work.OnTarget():
		status = Target
	case stationary && feasible:
		status = Converged
	case stationary: // Only the violation is as small as it gets.
		status, s.Stationarity = Stalled, math.Inf(1)
	}
	r.state = State{
		Status: status, X: s.X, Objective: s.Objective, Stationarity: s.Stationarity,
		Evaluations: s.Evaluations, Failures: s.Failures, Iterations: s.Iterations, Elapsed: time.Since(r.work.Started),
		Violation: violation, Infeasible: !feasible, scales: s.Scales, Noise: s.Noise, MinStep: s.MinStep,
		Bundle: (*Bundle)(s.Bundle), Subspaces: (*Subspaces)(s.Subspaces),
	}
	if p := r.work.Problem; p.F != nil {
		if r.state.Outputs = s.Outputs; p.Constraints > 0 {
			r.state.Objective = s.Phi + p.Objective().Value(s.Outputs) + p.Penalty.Value(s.X)
		}
	}
	if r.recorder != nil {
		r.recorder(r.state)
	}
	return err
}
