// Package training minimises one network's penalised loss on one matrix. Around
// manifold sampling it adds what makes that fast: dead inputs and units are set
// aside, a tall table starts on a sample of its rows, a loss with kinks starts
// smoothed, and the rough fits of a wide lasso go by coordinate descent. A job may also
// begin on minibatches, and have a budget of weights: see schedule.go.
package training

import (
	"context"
	"time"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// TallRows is the number of rows above which a cold start begins on a sample.
// The rows of such Data must be in random order.
const TallRows = 30_000

// A Trainer moves its Network from one solution to the next. It is not safe for
// concurrent use, and its Data and its Network's shape must stay as they are.
type Trainer struct {
	Network *layers.Network
	Data    nn.Data
	Loss    nn.Loss
	Method  optim.Optimizer
	Threads int
	// Turn, unless nil, is called before each evaluation of a smooth loss. It may wait
	// while others use the threads, and returns the Threads from then on.
	Turn func() int
	// Remote, unless nil, holds the Data's inputs.
	Remote Remote
	// Lower and Upper, unless nil, bound each of the Network's parameters.
	Lower, Upper []float64
	// Spreads, unless nil, multiplies the penalty on each weight of a lasso.
	Spreads []float64
	// Observe, unless nil, sees each iteration on the stated objective, with
	// the evaluations counted from the start of the Job. X is nil, and the
	// Network holds that iteration's weights.
	Observe func(optim.State)
	// OnEpoch, unless nil, is told how a job's epochs go, and Epochs is how many the latest job had.
	OnEpoch func(Epoch)
	Epochs  int
	// Work adds up the cost of all evaluations so far, in the unit of Cost.
	Work float64

	descent   descent
	ran       string // the name of the method that ran last
	whole     optim.Problem
	wholeKey  problemKey
	spread    float64   // see targetSpread
	summary   nn.Data   // see condensed
	overflows bool      // and so has no summary
	convex    []float64 // the latest solution under a relaxed penalty
}

// A Job is one minimisation.
type Job struct {
	Penalty        piecewise.Function
	Gates          Gates
	Tolerance      float64
	MaxEvaluations int       // at least 1
	Deadline       time.Time // the zero time is none
	// Cold says that the weights are not the solution of a nearby problem. A
	// nonconvex penalty then starts from the solution of its convex relaxation.
	Cold bool
	// Rough accepts the solution for a smoothed loss in place of one with kinks.
	Rough bool
	// InSearch says that the job is one of a search, whose budget of work is small.
	InSearch bool
	// Float32 computes a rough job in single precision, which suits standardised data.
	Float32 bool
	// Plain denies manifold sampling the shortcuts, for a fair comparison.
	Plain bool
	Schedule

	// Penalties sets these.
	shared   *shared
	multiple float64 // of the Penalty, unless 0
}

// A stage is one of the problems that lead up to a job's own.
type stage struct {
	data      nn.Data
	gates     Gates
	smoothing float64 // see roughLoss
	penalty   piecewise.Function
	tolerance float64
	most      int // evaluations; 0 leaves it to the job
	method    optim.Optimizer
	relaxed   bool // penalty stands in for a nonconvex one
	main      bool // its objective is the job's own
	survivors bool // no weight may leave zero
}

// A session is a job in progress.
type session struct {
	*Trainer
	ctx     context.Context
	job     Job
	started time.Time
	resumed bool // from the last convex solution
	spent   int  // evaluations of the runs that have ended
	steps   int
}

// Solve leaves the best weights that it finds in the Network. The state that it
// returns describes them, with the counts of the whole job and no X.
func (t *Trainer) Solve(ctx context.Context, job Job) (optim.State, error) {
	s := &session{Trainer: t, ctx: ctx, job: job, started: time.Now()}
	switch t.Epochs = 0; {
	case HasOwnEpochs(t.Method):
		if s.job.Cold = false; len(job.Penalty) == 0 {
			s.job.Penalty = piecewise.Scale(0, job.Steered)
		}
	case job.Epochs > 0 || job.MaxWeights > 0:
		return s.solveOnSchedule()
	}
	return s.solveInStages()
}

// solveInStages is Solve on all the rows at once.
func (s *session) solveInStages() (state optim.State, err error) {
	t, job := s.Trainer, s.job
	if state, done, err := s.descend(); done || err != nil {
		return state, err
	}
	s.job.Penalty, s.job.multiple, s.job.shared = job.weighted(t.Spreads), 0, nil
	// Under a penalty that turns flat, large weights feel no λ, so a path would
	// keep its first, overfitted model. Each point starts from a convex one instead.
	if s.resumed = job.Rough && !job.Cold && t.convex != nil && turnsFlat(job.Penalty); s.resumed {
		copy(t.Network.Params, t.convex)
	}
	stages := s.plan()
	for k, stage := range stages {
		// A leading stage leaves at least half of what remains to those after it.
		limit := job.MaxEvaluations
		if !stage.main {
			limit = s.spent + (limit-s.spent)/min(len(stages)-k, 3)
		} else if k < len(stages)-1 {
			limit--
		}
		if limit > s.spent {
			if state, err = s.solveStage(stage, limit); err != nil {
				return state, err
			}
		}
		if stage.relaxed {
			t.convex = append(t.convex[:0], t.Network.Params...)
		}
	}
	return s.total(state), nil
}

// solveStage is solve within the stage's own limit. It counts evaluations on a
// sample by the passes over all rows that they amount to.
func (s *session) solveStage(st stage, limit int) (optim.State, error) {
	before, perPass := s.spent, 1
	if st.most > 0 {
		perPass = len(s.Data.Targets) / len(st.data.Targets)
		limit = before + min(min(limit-before, st.most)*perPass, st.most)
	}
	state, err := s.solve(st, limit)
	s.spent = before + (s.spent-before+perPass-1)/perPass
	return state, err
}

// Check returns the error with which a method would refuse the penalty.
func (t *Trainer) Check(method optim.Optimizer, penalty piecewise.Function) error {
	problem, err := t.build(t.Network, t.Data, t.Loss, false)
	if err != nil {
		return err
	}
	problem.Penalty, problem.Lower, problem.Upper = penalty, t.Lower, t.Upper
	return optim.Supports(method, problem)
}

// accelerated reports whether the method gets the shortcuts of this package.
// The others are baselines or specialists, and run as they are published.
func (s *session) accelerated() bool {
	return optim.TakesShortcuts(s.Method) && !s.job.Plain
}

func (s *session) total(state optim.State) optim.State {
	state.X, state.Evaluations, state.Iterations, state.Elapsed = nil, s.spent, s.steps, time.Since(s.started)
	return state
}

// run steps the method on part of the network until the run ends or leave says
// so, and stores the weights. They are also stored before leave is asked.
func (s *session) run(st stage, p part, limit int, leave func(optim.State) bool) (optim.State, error) {
	p.locate()
	network, data, penalty := p.extract(s.Network, st.data, st.penalty)
	build := func() (optim.Problem, error) { return s.problem(network, data, st.smoothing, s.job.Float32) }
	problem, err := build()
	if err != nil {
		return optim.State{}, err
	}
	problem.Phi = s.inTurn(problem.Phi, build)
	problem.Penalty, problem.Lower, problem.Upper = penalty, p.pick(s.Lower), p.pick(s.Upper)
	gates := newGating(st.gates, network, p.inputs())
	problem, start, all := gates.wrap(problem), gates.variables(network.Params, penalty), func(x []float64) []float64 { return x }
	if st.survivors {
		problem, start, all, err = onSurvivors(problem, network, start)
	} else if HasOwnEpochs(st.method) && problem.Batches != nil { // It gets the batches that our own epochs do.
		var batches minibatch.Batches
		batches, err = s.batches(gates)
		problem.Batches = (*optim.Batches)(&batches)
	}
	if err != nil {
		return optim.State{}, err
	}
	store := func(x []float64) { p.store(s.Network, gates.products(all(x))) }
	if !p.whole() && !st.survivors {
		limit-- // One evaluation stays in hand for the check on the whole network.
	}
	settings := &optim.Settings{Tolerance: st.tolerance, MaxEvaluations: limit - s.spent}
	if !s.job.Deadline.IsZero() {
		settings.MaxTime = max(time.Until(s.job.Deadline), 1)
	}
	if st.main && s.Observe != nil {
		settings.Recorder = func(state optim.State) {
			store(state.X)
			seen := s.total(state)
			seen.Evaluations += state.Evaluations
			seen.Iterations += state.Iterations
			s.Observe(seen)
		}
	}
	if err := st.method.Start(s.ctx, problem, start, settings); err != nil {
		return optim.State{}, err
	}
	state, creeps := st.method.State(), creeping(network)
	for ; err == nil && state.Status == optim.Running; state = st.method.State() {
		if state.Iterations%narrowingInterval == 1 {
			if store(state.X); leave(state) {
				break
			}
		}
		if creeps(state) {
			state.Status = optim.Stalled
			break
		}
		err = st.method.Step(s.ctx)
	}
	store(state.X)
	s.ran = st.method.Name()
	s.Work += float64(state.Evaluations) * Cost(network, data)
	s.spent, s.steps = s.spent+state.Evaluations, s.steps+state.Iterations
	return state, err
}
