package search

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/optim"
)

// A run is a Plan in progress. It holds what the data says and what has been spent.
type run struct {
	*Plan
	ctx     context.Context
	started time.Time
	rows    datasets.Split // into training and test rows
	*table

	penalties   training.Penalties
	evaluations int
	work        float64
	// showsEpochs says that rough fits report theirs.
	showsEpochs bool
	// cut is why the run stopped choosing before it was done, or Running.
	cut optim.Status
	out Outcome
}

// Run carries out a plan. If ctx is cancelled or a budget runs out, it returns
// the best model so far, whose status says so.
func Run(ctx context.Context, plan *Plan) (_ *Outcome, err error) {
	r := &run{Plan: plan, ctx: ctx, started: time.Now(), cut: optim.Running, rows: datasets.Split{Train: plan.Data.Rows()}}
	if r.Ranks != nil {
		r.rows.Train = r.Ranks.Sample
	} else if r.TestFraction > 0 {
		if r.rows, err = r.Data.Split(nil, r.TestFraction, r.Seed); err != nil {
			return nil, err
		}
	}
	whole, err := r.inspect()
	if err != nil {
		return nil, err
	}
	train := r.trainByValidation
	if r.Lambda != nil {
		train = r.trainAtLambda
	}
	final, err := train(whole)
	if err != nil {
		return nil, err
	}
	if err := r.assess(final); err != nil {
		return nil, err
	}
	if err := r.measureStability(final); err != nil {
		return nil, err
	}
	if err := r.compare(final); err != nil {
		return nil, err
	}
	r.out.Evaluations, r.out.plan, r.out.rows = r.evaluations, plan, r.rows
	return new(r.out), nil
}

func (r *run) warnf(format string, args ...any) {
	r.out.Warnings = append(r.out.Warnings, fmt.Sprintf(format, args...))
}

// remaining returns how many evaluations the run has left.
func (r *run) remaining() int {
	if r.MaxEvaluations == 0 {
		return math.MaxInt
	}
	return r.MaxEvaluations - r.evaluations
}

// reserve is the part of a given budget that is kept for the chosen model.
func (r *run) reserve() int { return r.MaxEvaluations/4 + 1 }

func (r *run) deadline(from time.Time) time.Time {
	if r.MaxTime == 0 {
		return time.Time{}
	}
	return from.Add(r.MaxTime)
}

// status returns that with which the run must end now, or Running if there is
// time and there are so many evaluations left.
func (r *run) status(needed int) optim.Status {
	switch {
	case r.ctx.Err() != nil:
		return optim.Interrupted
	case r.remaining() < needed, r.MaxTime > 0 && time.Since(r.started) >= r.MaxTime:
		return optim.Budget
	}
	return optim.Running
}

// cutShort reports whether choosing must stop, now or for an earlier reason.
func (r *run) cutShort(needed int) bool {
	if r.cut == optim.Running {
		r.cut = r.status(needed)
	}
	return r.cut != optim.Running
}

func (r *run) fewEnough(features int) bool { return r.MaxFeatures == 0 || features <= r.MaxFeatures }
