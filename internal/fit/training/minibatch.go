package training

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A Schedule is a job's use of minibatches. The zero value is none.
type Schedule struct {
	// Epochs, unless 0, is how many passes come before the Method, which then goes on with the
	// weights that are not zero. They count as evaluations.
	Epochs int
	// Unasked says to do without them if the penalty does not allow them.
	Unasked bool
	// Work, unless 0, limits the Method after them, in the unit of Cost.
	Work float64
	// MaxWeights, unless 0, is the most penalised weights that may be nonzero.
	MaxWeights int
	// Steered stands in for an empty Penalty while the weights are thinned to MaxWeights.
	Steered piecewise.Function
	// Rate and Batch are 0 for their defaults.
	Rate  float64
	Batch int
	Seed  uint64
	// Standardised says that the data suits single precision.
	Standardised bool
}

// An Epoch is a moment in a pass over the rows.
type Epoch struct {
	Number, Of int
	// Done is the share of all the passes, and Loss the mean over about the latest hundred batches.
	Done, Loss float64
	// Weights counts the penalised ones that are not zero.
	Weights int
	// Store puts the weights as they are now into the Network.
	Store func()
}

// Large reports whether a network on so many rows is best begun on minibatches: a pass has
// many of them, and each is worth more than its overhead.
func Large(network *layers.Network, rows int) bool {
	const leastRows, leastProducts = 10_000, 2000
	return !network.Linear() && rows >= leastRows && network.Products() >= leastProducts
}

// StartsOnMinibatches reports whether the trainer's fits do so unasked. On a sparse table
// a step, which visits every weight, would cost far more than its batch.
func (t *Trainer) StartsOnMinibatches() bool {
	rows := len(t.Data.Targets)
	return optim.TakesShortcuts(t.Method) && t.Remote == nil && Large(t.Network, rows) &&
		Cost(t.Network, t.Data) >= float64(rows)*float64(t.Network.Products())/2 && !losses.TraitsOf(t.Loss).CouplesRows
}

// WithSchedule returns a baseline that draws its own minibatches with the epochs and the
// budget that it lacks, and any other method as it is.
func WithSchedule(method optim.Optimizer, epochs, maxWeights int) optim.Optimizer {
	switch m := method.(type) {
	case *optim.SGD:
		return &optim.SGD{Rate: m.Rate, Batch: m.Batch, Epochs: cmp.Or(m.Epochs, epochs), Seed: m.Seed}
	case *optim.AdamPrune:
		return &optim.AdamPrune{Rate: m.Rate, Batch: m.Batch, Epochs: cmp.Or(m.Epochs, epochs), Seed: m.Seed, MaxWeights: cmp.Or(m.MaxWeights, maxWeights)}
	}
	return method
}

// HasOwnEpochs reports whether a method is such a baseline.
func HasOwnEpochs(method optim.Optimizer) bool {
	switch method.(type) {
	case *optim.SGD, *optim.AdamPrune:
		return true
	}
	return false
}

// solveOnSchedule is Solve for a job with epochs or a budget of weights.
func (s *session) solveOnSchedule() (state optim.State, err error) {
	s.job.Penalty, s.job.multiple, s.job.shared = s.job.weighted(nil), 0, nil
	job := s.job
	epochs, limit := job.Epochs, job.MaxEvaluations
	if epochs == 0 {
		if over, full := s.weightsOver(); !job.Cold && !over && (full || len(job.Penalty) == 0) {
			return s.solveSurvivors(limit)
		}
		// The penalty may meet the budget by itself.
		if s.job.MaxEvaluations = 2 * limit / 3; len(job.Penalty) > 0 && s.job.MaxEvaluations > 0 {
			state, err = s.solveInStages()
			if over, _ := s.weightsOver(); err != nil || !over {
				return state, err
			}
		}
		epochs = min(minibatch.Epochs(len(s.Data.Targets)), 3*(limit-s.spent)/4)
	}
	if err := s.passOver(min(epochs, limit-s.spent-1)); job.Unasked && errors.Is(err, errNoProximalMap) {
		return s.solveInStages()
	} else if err != nil {
		return state, err
	}
	if job.Rough && job.Epochs > 0 {
		return s.total(optim.State{Status: optim.Budget, Objective: math.Inf(1), Stationarity: math.Inf(1)}), nil
	}
	if _, same := s.Method.(*optim.ProxAdam); same { // It has had its turn.
		limit = s.spent + 1
	} else if job.Work > 0 {
		listed, _ := s.Network.Listed(survivors(s.Network))
		limit = min(limit, s.spent+max(int(job.Work/Cost(listed, s.Data)), 1))
	}
	if job.MaxWeights > 0 {
		return s.solveSurvivors(limit)
	}
	// The status is that of every weight, so the job ends on the whole.
	if nn.IsSmooth(s.Loss) && job.Penalty.AllRadial() && limit-s.spent > 2 {
		if _, err := s.solveSurvivors(limit - 1); err != nil {
			return state, err
		}
	}
	s.job.Cold, s.job.MaxEvaluations = false, limit
	return s.solveInStages()
}

// shape returns the penalty that says which parameters are weights.
func (j Job) shape() piecewise.Function {
	if len(j.Penalty) == 0 {
		return j.Steered
	}
	return j.Penalty
}

// weightsOver reports whether the Network has more than MaxWeights, or exactly so many.
func (s *session) weightsOver() (over, full bool) {
	left := s.job.MaxWeights
	for i, charged := range minibatch.Charged(s.job.shape(), len(s.Network.Params)) {
		if charged && s.Network.Params[i] != 0 {
			left--
		}
	}
	return left < 0, left == 0
}

func (s *session) outOfTime() bool {
	return s.ctx.Err() != nil || !s.job.Deadline.IsZero() && time.Now().After(s.job.Deadline)
}

// batches returns the loss by minibatches. One that couples the rows has all of them in its only batch.
func (s *session) batches(gates *gating) (minibatch.Batches, error) {
	problem, err := s.build(s.Network, s.Data, s.roughLoss(smoothings[0]), s.job.Standardised)
	if err != nil {
		return minibatch.Batches{}, err
	}
	if problem = gates.wrap(problem); problem.Batches == nil {
		return minibatch.Batches{Samples: 1, Phi: func(grad, x []float64, _ []int) (float64, error) { return problem.Phi(grad, x) }}, nil
	}
	problem.Batches.Shuffled = len(s.Data.Targets) > TallRows
	return minibatch.Batches(*problem.Batches), nil
}

var (
	errCutShort      = errors.New("cut short")
	errNoProximalMap = errors.New("minibatches need the penalty's proximal map")
)

// passOver trains the Network for so many epochs. Whenever it stops, the budget is met.
func (s *session) passOver(epochs int) error {
	job, penalty := s.job, s.job.shape()
	var gates *gating
	if !s.Network.Linear() { // A linear model starts at zero, where a closed gate would never open.
		gates = newGating(job.Gates, s.Network, nil)
	}
	batches, err := s.batches(gates)
	if err != nil {
		return err
	}
	x := slices.Clone(gates.variables(s.Network.Params, penalty))
	feed := minibatch.NewFeed(batches, len(x), epochs, job.Batch, job.Seed)
	plan := minibatch.Plan{Steps: epochs * feed.Steps(), Rate: job.Rate, MaxWeights: job.MaxWeights, Unpenalised: len(job.Penalty) == 0}
	d, err := minibatch.New(penalty, x, plan)
	if err != nil {
		return fmt.Errorf("%w: %w; leave out Options.Epochs and Options.MaxWeights, or choose another penalty", errNoProximalMap, err)
	}
	if over, _ := s.weightsOver(); job.MaxWeights > 0 && !over && !job.Cold {
		d.DropZeros()
	}
	now := Epoch{Of: epochs, Store: func() {
		d.StoreFinal(x)
		copy(s.Network.Params, gates.products(x))
	}}
	steps, cost := 0, Cost(s.Network, s.Data)
	for ; now.Number < epochs && err == nil && !s.outOfTime(); s.spent++ {
		now.Number++
		s.Work += cost * float64(len(d.X)) / float64(len(x))
		err = feed.Epoch(d, func(loss float64, failure error) error {
			const remembered, reportEvery = 100, 32 // steps
			s.clip(&d.Point)
			switch {
			case s.outOfTime():
				return errCutShort
			case failure == minibatch.ErrNotFinite: // One wild row should not end the run.
				return nil
			case failure != nil:
				return failure
			}
			steps++
			now.Loss += (loss - now.Loss) / float64(min(steps, remembered))
			if s.OnEpoch != nil && (steps%reportEvery == 1 || steps%feed.Steps() == 0) {
				now.Done, now.Weights = float64(steps)/float64(plan.Steps), d.Count(0)
				s.OnEpoch(now)
			}
			return nil
		})
	}
	if now.Store(); err == errCutShort {
		err = nil
	}
	s.Epochs = now.Number
	return err
}

// clip moves the variables within the trainer's bounds.
func (t *Trainer) clip(p *minibatch.Point) {
	for k := 0; t.Lower != nil && k < len(p.X); k++ {
		i := k
		if p.Live != nil {
			i = p.Live[k]
		}
		p.X[k] = min(max(p.X[k], t.Lower[i]), t.Upper[i])
	}
}
