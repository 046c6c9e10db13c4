package search

import (
	"slices"
	"time"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// A Contender is a method's run on the model's own problem, and a Replicate for each seed.
type Contender struct {
	*Model
	Replicates []Replicate
}

// A Replicate is crease.Replicate.
type Replicate struct {
	Seed      uint64
	Objective float64
	Nonzero   int
	HeldOut   *losses.Metrics
	Pruned    *losses.Metrics
	PrunedTo  int
}

// compare runs each method on the model's problem from one start, and again from that of
// each further seed. Without test rows, the scores come from further runs that hold some out.
func (r *run) compare(l *learner) error {
	for k := 0; k < max(r.Seeds, 1) && len(r.Compare) > 0 && r.ctx.Err() == nil; k++ {
		plan := *r.Plan
		plan.Seed += uint64(k)
		own := &run{Plan: &plan, ctx: r.ctx, rows: r.rows, table: r.table, out: Outcome{Model: r.out.Model}}
		models, replicates, err := own.race(l)
		if err == nil && r.Test == nil && r.TestFraction == 0 {
			err = own.raceOnSplit(l, replicates)
		}
		if r.evaluations += own.evaluations; err != nil {
			return err
		}
		for m, model := range models {
			if k == 0 {
				r.out.Comparison = append(r.out.Comparison, &Contender{Model: model})
			}
			if c := r.out.Comparison[m]; k == 0 || r.ctx.Err() == nil {
				c.Replicates = append(c.Replicates, replicates[m])
			}
		}
	}
	return nil
}

// raceOnSplit fills in the replicates' scores from runs on four fifths of the training rows.
// They are left out where the rows cannot be split, or the start has already learned from all.
func (r *run) raceOnSplit(whole *learner, replicates []Replicate) error {
	split, err := r.Data.Split(r.rows.Train, 1.0/defaultFolds, r.Seed)
	if err != nil || r.Init != nil || r.Ranks != nil || r.ctx.Err() != nil {
		return nil
	}
	f, err := r.newFold(split)
	if err != nil {
		return err
	}
	l, err := r.newLearner(f, whole.candidate)
	if err != nil {
		return err
	}
	_, scored, err := r.race(l)
	for m := 0; err == nil && r.ctx.Err() == nil && m < len(scored); m++ {
		replicates[m].HeldOut, replicates[m].Pruned, replicates[m].PrunedTo = scored[m].HeldOut, scored[m].Pruned, scored[m].PrunedTo
	}
	return err
}

// race runs the methods on a learner's rows. Manifold sampling goes first, since pruning
// keeps as many weights as it does.
func (r *run) race(l *learner) (models []*Model, replicates []Replicate, err error) {
	lambda, limit := r.out.Model.Lambda, r.MaxEvaluations
	if limit == 0 {
		limit = fullEffort.limit(float64(len(l.Data.Targets)) * float64(len(l.Network.Params)))
	}
	if err := r.commonStart(l, lambda, limit); err != nil {
		return nil, nil, err
	}
	order, start, kept := vec.UpTo(len(r.Compare)), l.Network, r.out.Model.Nonzero
	leader := slices.IndexFunc(r.Compare, optim.TakesShortcuts)
	if leader >= 0 {
		order = append([]int{leader}, slices.Delete(order, leader, leader+1)...)
	}
	models, replicates = make([]*Model, len(order)), make([]Replicate, len(order))
	for _, k := range order {
		l.Method, l.Network = training.WithSchedule(r.Compare[k], r.Epochs, max(kept, 1)), start.Clone()
		m, err := r.contend(l, lambda, limit)
		if err != nil {
			return nil, nil, err
		}
		if k == leader {
			kept = m.Nonzero
		}
		models[k], replicates[k] = m, Replicate{Seed: r.Seed, Objective: m.State.Objective, Nonzero: m.Nonzero, HeldOut: m.Test}
		if m.Test != nil && m.Nonzero > kept && k != leader {
			if replicates[k].Pruned, err = r.scorePruned(l, lambda, kept); err != nil {
				return nil, nil, err
			}
			replicates[k].PrunedTo = kept
		}
	}
	return models, replicates, nil
}

// contend runs the learner's method, with none of the shortcuts that manifold sampling
// otherwise gets. The epochs and the budget that were asked for go to those that are built on them.
func (r *run) contend(l *learner, lambda float64, limit int) (*Model, error) {
	_, proximal := l.Method.(*optim.ProxAdam)
	scheduled := r.Epochs+r.MaxWeights > 0 && (proximal || optim.TakesShortcuts(l.Method))
	m, err := r.solve(l, lambda, "comparing "+l.Method.Name(), func(job *training.Job) error {
		job.Plain, job.MaxEvaluations, job.Deadline = true, limit, r.deadline(time.Now())
		if !scheduled && !training.HasOwnEpochs(l.Method) {
			return nil
		}
		err := r.schedule(l, job)
		if job.Cold = scheduled && r.Init == nil; !scheduled {
			job.MaxWeights = 0
		}
		return err
	})
	if err == nil {
		_, _, _, err = r.scoreModel(m, l.fold)
	}
	return m, err
}

// scorePruned scores the learner's network with only so many of its largest weights, and no more training.
func (r *run) scorePruned(l *learner, lambda float64, weights int) (*losses.Metrics, error) {
	params, isWeight := l.Network.Params, make([]bool, len(l.Network.Params))
	for _, i := range l.penalised {
		isWeight[i] = true
	}
	pruned := minibatch.Point{X: params}
	pruned.Keep(minibatch.Largest(isWeight, weights, params))
	pruned.Store(params)
	m, err := r.model(l, lambda, optim.State{})
	if err != nil {
		return nil, err
	}
	_, _, _, err = r.scoreModel(m, l.fold)
	return m.Test, err
}

// commonStart gives the learner the weights of Init, or else its seeded ones or,
// under a nonconvex penalty, the solution of the convex one: from zero or from noise,
// the methods would be ranked by which local minimum they happen to fall into.
// Epochs need no such start, since their penalty rises from nothing.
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
	if closedGates := job.Gates.Cost > 0 && l.Network.Linear(); err != nil || r.Epochs > 0 || !nonconvex && !closedGates {
		return err
	}
	l.Method = new(optim.ManifoldSampling)
	state, err := l.Solve(r.ctx, training.Job{Penalty: relaxed, Tolerance: r.Tolerance, MaxEvaluations: limit, Deadline: r.deadline(time.Now()), Rough: true})
	r.evaluations += state.Evaluations
	return err
}
