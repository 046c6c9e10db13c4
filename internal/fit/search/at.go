package search

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/crease/crease/internal/fit/training"
)

// At trains the chosen candidate on all the training rows at any λ. It starts from
// the nearest point of the path, and has that point's CV if it is at that very λ.
func (o *Outcome) At(ctx context.Context, lambda float64) (*Model, error) {
	if len(o.Path) == 0 {
		return nil, errors.New("the run has no path, as its λ was given; call Fit again with another Options.Lambda")
	}
	nearest := 0
	for k, at := range o.Path {
		if math.Abs(math.Log(at.Lambda/lambda)) < math.Abs(math.Log(o.Path[nearest].Lambda/lambda)) {
			nearest = k
		}
	}
	plan := *o.plan
	plan.Progress, plan.Checkpoint = func(string, float64) {}, func(func() *Model) {}
	plan.OnEpoch = func(string, training.Epoch) {}
	r := &run{Plan: &plan, ctx: ctx, started: time.Now(), rows: o.rows}
	whole, err := r.inspect()
	if err != nil {
		return nil, err
	}
	l, err := r.adopt(whole, o.candidate, o.starts[nearest])
	if err != nil {
		return nil, err
	}
	m, err := r.train(l, lambda, false, r.finalLimit(l, 1))
	if err != nil {
		return nil, err
	}
	if at := o.Path[nearest]; at.Lambda == lambda {
		m.CV, m.Folds = &at.CV, o.Model.Folds
	}
	_, _, _, err = r.scoreModel(m, whole)
	return m, err
}
