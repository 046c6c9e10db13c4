package core

import (
	"context"
	"errors"
	"math"
	"time"
)

// These end a run with a status; they never reach the caller of optim.
var (
	ErrStalled     = errors.New("stalled")
	ErrBudget      = errors.New("budget")
	ErrInterrupted = errors.New("interrupted")
	ErrTarget      = errors.New("target")
)

// ErrAbort is optim.ErrAbort.
var ErrAbort = errors.New("the run cannot go on")

// A Run holds what all methods share: the problem, the budgets and the counts.
type Run struct {
	Problem  Problem
	Settings Settings
	State    State

	// Allowance is the violation of each constraint that is mere rounding error.
	Allowance []float64

	Ctx     context.Context // of the Start or Step in progress
	Started time.Time
	Failure error // why the latest failed evaluation failed
}

// Settings are those of optim.Settings, with the defaults filled in.
type Settings struct {
	Tolerance      float64
	MaxEvaluations int
	MaxTime        time.Duration
	StopAt         *float64
}

// A State is the part of optim.State that a method keeps up to date. Objective
// includes the constraints' blocks; a method that takes those also sets Phi, φ at X.
type State struct {
	X, Outputs, Scales, MinStep         []float64
	Objective, Phi, Stationarity, Noise float64
	Evaluations, Failures, Iterations   int
	Bundle                              *Bundle
	Subspaces                           *Subspaces
}

// MoveTo makes p, where F is z, the state's point. Its stationarity is not yet known.
func (s *State) MoveTo(p *Point, z []float64) {
	s.X, s.Outputs, s.Objective, s.Phi, s.Stationarity = p.X, z, p.Objective, p.Phi, math.Inf(1)
}

// Bundle is optim.Bundle.
type Bundle struct {
	Size            int
	Theta, Diameter float64
}

// Subspaces is optim.Subspaces.
type Subspaces struct{ V, U int }

// Aborted reports whether an evaluation has asked for the run to end.
func (r *Run) Aborted() bool { return r.Failure != nil && errors.Is(r.Failure, ErrAbort) }

// Violation returns the largest constraint value above 0 at the state's point, and
// whether every constraint holds to within its allowance.
func (r *Run) Violation() (largest float64, feasible bool) {
	outputs := r.State.Outputs
	feasible = len(outputs) >= len(r.Allowance)
	for k, value := range outputs[max(len(outputs)-len(r.Allowance), 0):] {
		largest, feasible = max(largest, value), feasible && value <= r.Allowance[k]
	}
	return largest, feasible
}

// OnTarget reports whether the state's point is as good as the settings ask.
func (r *Run) OnTarget() bool {
	if r.Settings.StopAt == nil || !(r.State.Objective <= *r.Settings.StopAt) {
		return false
	}
	_, feasible := r.Violation()
	return feasible
}

// Exhausted returns the error that ends the run if it may evaluate no more.
func (r *Run) Exhausted() error {
	switch {
	case r.Aborted():
		return r.Failure
	case r.OnTarget():
		return ErrTarget
	case r.Ctx.Err() != nil:
		return ErrInterrupted
	case r.State.Evaluations >= r.Settings.MaxEvaluations,
		r.Settings.MaxTime > 0 && time.Since(r.Started) >= r.Settings.MaxTime:
		return ErrBudget
	}
	return nil
}

// Spend counts one evaluation, or returns the error that ends the run. The
// first is always granted, so that every run has a point to return.
func (r *Run) Spend() error {
	if r.State.Evaluations > 0 {
		if err := r.Exhausted(); err != nil {
			return err
		}
	}
	r.State.Evaluations++
	return nil
}
