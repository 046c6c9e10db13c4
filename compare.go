package crease

import (
	"math"
	"slices"
	"time"

	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/optim"
)

// compare runs each method on the model's problem from one start, with none of
// the shortcuts that Fit gives manifold sampling.
func (f *fitter) compare(l *learner) error {
	if len(f.Compare) == 0 || f.ctx.Err() != nil {
		return nil
	}
	lambda := f.result.Model.Training.Lambda
	limit := f.MaxEvaluations
	if limit == 0 {
		limit = fullEffort.limit(l)
	}
	if err := f.commonStart(l, lambda, limit); err != nil {
		return err
	}
	start, least := l.Network.Clone(), math.Inf(1)
	for _, method := range f.Compare {
		l.Method, l.Network = method, start.Clone()
		started := time.Now()
		job := training.Job{Plain: true, MaxEvaluations: limit, Deadline: f.deadline(started)}
		c, err := f.solve(l, lambda, job, "comparing "+method.Name())
		elapsed := time.Since(started)
		if err == nil {
			_, _, err = f.score(c.model, l)
		}
		if err != nil {
			return err
		}
		f.result.Comparison = append(f.result.Comparison, Contender{Model: c.model, Elapsed: elapsed, History: c.history})
		least = min(least, c.model.Training.Objective)
	}
	for k := range f.result.Comparison {
		c := &f.result.Comparison[k]
		near := func(s optim.State) bool { return s.Objective <= least+0.01*math.Abs(least) }
		if first := slices.IndexFunc(c.History, near); first >= 0 {
			c.EvaluationsToTarget = c.History[first].Evaluations
		}
	}
	return nil
}

// commonStart gives the learner its seeded weights or, under a nonconvex
// penalty, the solution of the convex one: from zero or from noise, the methods
// would be ranked by which local minimum they happen to fall into.
func (f *fitter) commonStart(l *learner, lambda float64, limit int) error {
	if err := f.restart(l, 0); err != nil {
		return err
	}
	penalty, err := f.Regularizer.Penalty(f.layout, lambda)
	relaxed, nonconvex := training.Relax(penalty)
	if err != nil || !nonconvex || f.Init != nil {
		return err
	}
	l.Method = new(optim.ManifoldSampling)
	job := training.Job{Penalty: relaxed, Tolerance: f.Tolerance, MaxEvaluations: limit, Deadline: f.deadline(time.Now()), Rough: true}
	state, err := l.Solve(f.ctx, job)
	f.evaluations += state.Evaluations
	return err
}
