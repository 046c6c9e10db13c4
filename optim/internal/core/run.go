package core

import (
	"context"
	"errors"
	"time"
)

// These end a run with a status; they never reach the caller of optim.
var (
	ErrStalled     = errors.New("stalled")
	ErrBudget      = errors.New("budget")
	ErrInterrupted = errors.New("interrupted")
)

// ErrAbort is optim.ErrAbort.
var ErrAbort = errors.New("the run cannot go on")

// A Run holds what all methods share: the problem, the budgets and the counts.
type Run struct {
	Problem  Problem
	Settings Settings
	State    State

	Ctx     context.Context // of the Start or Step in progress
	Started time.Time
	Failure error // why the latest failed evaluation failed
}

// Settings are those of optim.Settings, with the defaults filled in.
type Settings struct {
	Tolerance      float64
	MaxEvaluations int
	MaxTime        time.Duration
}

// A State is the part of optim.State that a method keeps up to date.
type State struct {
	X                                 []float64
	Objective, Stationarity           float64
	Evaluations, Failures, Iterations int
	Bundle                            *Bundle
	Subspaces                         *Subspaces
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

// Exhausted returns the error that ends the run if it may evaluate no more.
func (r *Run) Exhausted() error {
	switch {
	case r.Aborted():
		return r.Failure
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
