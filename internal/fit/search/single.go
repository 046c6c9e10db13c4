package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// trainAtLambda trains the plan's candidate at the plan's λ.
func (r *run) trainAtLambda(whole *fold) (*learner, error) {
	l, err := r.newLearner(whole, r.Candidate)
	if err != nil {
		return nil, err
	}
	lambda := *r.Lambda
	best, err := r.train(l, lambda, r.Init == nil, r.finalLimit(l, 1+r.Restarts))
	// The empty network is a local minimum at every λ, and a random start can
	// fall into it when a better one exists. Smaller λs lead around it.
	var approach []float64
	if err == nil && l.features() == 0 && r.Candidate.hasHiddenLayers() && lambda > 0 {
		approach = []float64{lambda / 300, lambda / 30, lambda / 10, lambda / 3}
		if r.Init == nil && r.status(len(approach)*leastEvaluations) == optim.Running {
			best, err = r.tryStart(l, best, 0, approach)
		}
	}
	if err == nil {
		r.out.Model, err = r.tryRestarts(l, best, approach)
	}
	return l, err
}

// finalLimit returns the evaluations that the fit of a returned model may take,
// when so many such fits are still to come.
func (r *run) finalLimit(l *learner, fits int) int {
	switch {
	case r.MaxEvaluations > 0:
		return max(r.remaining()/fits, 1)
	case r.Search && !r.Thorough:
		return searchedEffort.limit(l.livingCost())
	}
	return fullEffort.limit(float64(len(l.Data.Targets)) * float64(len(l.Network.Params)))
}

// tryRestarts is tryStart for each random start after the first.
func (r *run) tryRestarts(l *learner, best *Model, approach []float64) (_ *Model, err error) {
	for attempt := 1; attempt <= r.Restarts && err == nil; attempt++ {
		if status := r.status(1 + len(approach)); status != optim.Running {
			best.State.Status = status
			break
		}
		best, err = r.tryStart(l, best, attempt, approach)
	}
	return best, err
}

// tryStart trains from the numbered random start, by way of the given smaller λs.
// Of that model and the best so far it returns the lower, and leaves it in the learner.
func (r *run) tryStart(l *learner, best *Model, attempt int, approach []float64) (*Model, error) {
	former := *l
	r.restart(l, attempt)
	fits := 1 + r.Restarts - attempt
	for k, lambda := range approach {
		effort := warmEffort
		if k == 0 {
			effort = coldEffort
		}
		limit := min(effort.limit(l.cost()), r.remaining()/(2*len(approach)*fits))
		if _, err := r.advance([]*learner{l}, lambda, k == 0, limit, roughTolerance); err != nil {
			return nil, err
		}
	}
	limit := r.finalLimit(l, fits)
	if best.StoppedEarly {
		limit = min(limit, finalShare*best.State.Evaluations)
	}
	next, err := r.train(l, best.Lambda, len(approach) == 0, limit)
	if err != nil {
		return nil, err
	}
	// An empty network can have the lowest objective, and none of the validated score.
	collapsed := r.Lambda == nil && r.gain(l) < r.gain(&former)/2
	if next.State.Objective >= best.State.Objective || !r.fewEnough(l.features()) || collapsed {
		l.Network = former.Network
		return best, nil
	}
	next.StoppedEarly = best.StoppedEarly && next.State.Status == optim.Budget
	return next, nil
}

// train takes a learner to the run's tolerance at one λ, within so many evaluations.
func (r *run) train(l *learner, lambda float64, cold bool, limit int) (*Model, error) {
	return r.solve(l, lambda, "training", func(job *training.Job) error {
		job.Cold, job.MaxEvaluations, job.Deadline = cold, limit, r.deadline(r.started)
		return r.schedule(l, job)
	})
}

// solve does a job at the run's tolerance, and records it in a model.
func (r *run) solve(l *learner, lambda float64, stage string, adjust func(*training.Job) error) (*Model, error) {
	job, err := l.job(lambda)
	if err != nil {
		return nil, err
	}
	job.Tolerance, job.InSearch = r.Tolerance, r.Search
	if err := adjust(&job); err != nil {
		return nil, err
	}
	r.Progress(stage, 0)
	var history []optim.State
	saves := r.out.Model == nil && (r.Restarts == 0 || r.evaluations == 0)
	l.Observe = func(state optim.State) {
		history = append(history, state)
		closed := math.Log(history[0].Stationarity/state.Stationarity) / math.Log(history[0].Stationarity/r.Tolerance)
		if used := float64(state.Evaluations) / float64(job.MaxEvaluations); !(closed > used) {
			closed = used
		}
		r.Progress(stage, min(closed, 1))
		if saves {
			r.Checkpoint(func() *Model { return r.unfinished(l, lambda, state) })
		}
	}
	l.OnEpoch = func(now training.Epoch) {
		if r.OnEpoch(stage, now); saves {
			r.Checkpoint(func() *Model {
				now.Store()
				return r.unfinished(l, lambda, optim.State{Objective: now.Loss, Stationarity: math.Inf(1)})
			})
		}
	}
	state, err := l.Solve(r.ctx, job)
	l.Observe, l.OnEpoch = nil, nil
	if r.evaluations += state.Evaluations; err != nil {
		return nil, err
	}
	if err := r.settleBias(l); err != nil {
		return nil, err
	}
	m, err := r.model(l, lambda, state)
	if err == nil {
		m.History = history
	}
	return m, err
}

// model returns the learner's network as it is now.
func (r *run) model(l *learner, lambda float64, state optim.State) (*Model, error) {
	network, err := l.weights().whole()
	if err != nil {
		return nil, err
	}
	rows := len(l.Data.Targets)
	if l.fold.remote != nil {
		rows = r.trainingRows()
	}
	return &Model{
		Encoding: l.fold.encoding, Network: network, Activation: l.candidate.Activation, Loss: r.loss, Steps: l.candidate.Steps,
		Regularizer: l.candidate.Regularizer.Name(), Optimizer: l.Method.Name(), Lambda: lambda, Keep: r.keptNames,
		Rows: rows, Weights: len(l.penalised), Nonzero: l.nonzero(), Epochs: l.Epochs, State: state,
	}, nil
}

// unfinished returns the model of a fit that is still going on, or nil.
func (r *run) unfinished(l *learner, lambda float64, state optim.State) *Model {
	state.Status = optim.Interrupted
	m, err := r.model(l, lambda, state)
	if err != nil {
		return nil
	}
	_ = m.Train.UnmarshalJSON([]byte("{}")) // Every score is then unknown.
	return m
}

// settleBias chooses among output biases that the objective cannot tell apart.
func (r *run) settleBias(l *learner) error {
	if l.Network.Exit() == nil {
		return nil
	}
	bias := &l.Network.Params[len(l.Network.Params)-1]
	traits := losses.TraitsOf(r.loss)
	if traits.Kind == losses.Survival {
		// A risk of 1 is then that of a typical row.
		outputs, err := training.Outputs(l.Network, l.Data)
		if err == nil {
			*bias -= stat.Mean(outputs[0], l.Data.Weights)
		}
		return err
	}
	if !slices.Contains(traits.Scores, losses.Coverage) {
		return nil
	}
	// A quantile fit passes through about as many rows as it has weights, and rounding
	// may put most of those on one side. So of the biases within a few rounding errors,
	// it takes the one whose coverage is nearest to the level.
	const reach = 8
	center, scale := targetUnits(l.fold.encoding, 0)
	step := 0x1p-54 * (floats.Norm(l.Data.Targets, math.Inf(1)) + math.Abs(center/scale))
	solved, best, nearest := *bias, *bias, math.Inf(1)
	for k := -reach; k <= reach; k++ {
		*bias = solved + float64(k)*step
		network, err := l.weights().whole()
		if err != nil {
			return err
		}
		metrics, _, err := r.scoreRows(l.fold, network)
		if err != nil {
			return err
		}
		if miss := math.Abs(metrics.Coverage - traits.Quantile); miss < nearest {
			best, nearest = *bias, miss
		}
	}
	*bias = best
	return nil
}
