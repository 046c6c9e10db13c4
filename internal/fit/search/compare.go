package search

import (
	"time"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/optim"
)

// compare runs each method on the model's problem from one start, with none of
// the shortcuts that manifold sampling otherwise gets.
func (r *run) compare(l *learner) error {
	if len(r.Compare) == 0 || r.ctx.Err() != nil {
		return nil
	}
	lambda, limit := r.out.Model.Lambda, r.MaxEvaluations
	if limit == 0 {
		limit = fullEffort.limit(float64(len(l.Data.Targets)) * float64(len(l.Network.Params)))
	}
	if err := r.commonStart(l, lambda, limit); err != nil {
		return err
	}
	start := l.Network
	for _, method := range r.Compare {
		l.Method, l.Network = method, start.Clone()
		m, err := r.solve(l, lambda, "comparing "+method.Name(), func(job *training.Job) {
			job.Plain, job.MaxEvaluations, job.Deadline = true, limit, r.deadline(time.Now())
		})
		if err == nil {
			_, _, _, err = r.scoreModel(m, l.fold)
		}
		if err != nil {
			return err
		}
		r.out.Comparison = append(r.out.Comparison, m)
	}
	return nil
}

// commonStart gives the learner the weights of Init, or else its seeded ones or,
// under a nonconvex penalty, the solution of the convex one: from zero or from noise,
// the methods would be ranked by which local minimum they happen to fall into.
func (r *run) commonStart(l *learner, lambda float64, limit int) error {
	if r.Init != nil {
		fresh, err := r.newLearner(l.fold, l.candidate)
		if err == nil {
			l.Network = fresh.Network
		}
		return err
	}
	r.restart(l, 0)
	job, err := l.job(lambda)
	relaxed, nonconvex := training.Relax(job.Penalty)
	if closedGates := job.Gates.Cost > 0 && l.Network.Linear(); err != nil || !nonconvex && !closedGates {
		return err
	}
	l.Method = new(optim.ManifoldSampling)
	state, err := l.Solve(r.ctx, training.Job{Penalty: relaxed, Tolerance: r.Tolerance, MaxEvaluations: limit, Deadline: r.deadline(time.Now()), Rough: true})
	r.evaluations += state.Evaluations
	return err
}
