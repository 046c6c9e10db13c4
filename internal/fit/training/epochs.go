package training

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/crease/crease/internal/numeric/minibatch"
)

// An Epoch is a moment in a pass over the rows.
type Epoch struct {
	Number, Of int
	// Done is the share of all the passes, and Loss the mean over about the latest hundred batches.
	Done, Loss float64
	// Weights counts the penalised ones that are not zero.
	Weights int
	// Store puts the weights as they are now into the Network, even if they are over the budget.
	Store func()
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
	errEnded         = errors.New("the schedule has ended")
	errNoProximalMap = errors.New("minibatches need the penalty's proximal map")
)

// passOver trains the Network for so many epochs. Whenever it stops, the budget is met.
func (s *session) passOver(epochs int) error {
	job, penalty := s.job, s.job.shape()
	// Where a penalty is flat, nothing would ever bring a weight back to zero.
	if job.MaxWeights == 0 && turnsFlat(penalty) {
		penalty, _ = Relax(penalty)
	}
	var gates *gating
	if !s.Network.Linear() { // A linear model starts at zero, where a closed gate would never open.
		gates = newGating(job.Gates, s.Network, nil)
	}
	batches, err := s.batches(gates)
	if err != nil {
		return err
	}
	x := slices.Clone(gates.variables(s.Network.Params, penalty))
	feed := minibatch.NewFeed(batches, len(x), epochs, cmp.Or(job.Batch, s.batchFor(epochs)), job.Seed)
	plan := minibatch.Plan{Steps: epochs * feed.Steps(), Rate: job.Rate, MaxWeights: job.MaxWeights, Unpenalised: len(job.Penalty) == 0}
	d, err := minibatch.New(penalty, x, plan)
	if err != nil {
		return fmt.Errorf("%w: %w; leave out Options.Epochs and Options.MaxWeights, or choose another penalty", errNoProximalMap, err)
	}
	if s.keepsItsZeros() {
		d.DropZeros()
	}
	now := Epoch{Of: epochs, Store: func() {
		d.Store(x)
		copy(s.Network.Params, gates.products(x))
	}}
	watch, cost := s.watcher(d, &now), Cost(s.Network, s.Data)
	// A budget of so few weights for each layer keeps one path safe, once there are few to choose from.
	const fewPerLayer, fewWeights = 3, 40
	fragile := gates == nil && !s.Network.Linear() && job.MaxWeights > 0 && job.MaxWeights < fewPerLayer*len(s.Network.Weighted())
	for ; now.Number < epochs && err == nil; s.spent++ {
		now.Number++
		s.Work += cost * float64(len(d.X)) / float64(len(x))
		err = feed.Epoch(d, func(loss float64, failure error) error {
			if fragile && d.Count(0) <= fewWeights {
				d.SparePath(len(x), s.joins)
				fragile = false
			}
			return watch(loss, failure)
		})
	}
	d.Finish()
	if now.Store(); err == errEnded {
		err = nil
	}
	s.Epochs = now.Number
	return err
}

// batchFor returns the default number of rows in a batch. While a network of dense layers has many
// weights, a step's own work equals that of the usual batch, so it gets twice the rows.
func (s *session) batchFor(epochs int) int {
	const manyWeights = 10_000
	size, times := s.Network.Size(), 1
	if min(cmp.Or(s.job.MaxWeights, size), size) >= manyWeights && s.Network.Products() <= size {
		times = 2
	}
	return minibatch.BatchFor(len(s.Data.Targets), epochs, times)
}

// joins reports whether some input reaches an output of the Network with other parameters.
func (t *Trainer) joins(params []float64) bool {
	_, inputs := t.Network.With(params).Prune()
	return len(inputs) > 0
}

// watcher returns what follows each step of a descent. It reports the progress, and fits
// the schedule to the time that is left.
func (s *session) watcher(d *minibatch.Descent, now *Epoch) func(loss float64, failure error) error {
	// Cutting at once to a budget would leave the network in pieces, so a run that is
	// interrupted hurries through its schedule in lastSteps.
	const remembered, reportEvery, lastSteps = 100, 32, 100
	steps, last, interrupted := 0, time.Now(), false
	return func(loss float64, failure error) error {
		if failure != nil && failure != minibatch.ErrNotFinite { // One wild row should not end the run.
			return failure
		}
		if steps++; failure == nil {
			s.clip(&d.Point)
			now.Loss += (loss - now.Loss) / float64(min(steps, remembered))
		}
		if steps%reportEvery == 1 || d.Ended() {
			if !s.job.Deadline.IsZero() && !interrupted {
				const timeForSteps = 0.9 // The rest is for measuring the result.
				each := time.Since(last).Seconds() / float64(min(steps, reportEvery))
				d.EndWithin(timeForSteps * time.Until(s.job.Deadline).Seconds() / each)
				last = time.Now()
			}
			if s.OnEpoch != nil {
				now.Done, now.Weights = d.Done(), d.Count(0)
				s.OnEpoch(*now)
			}
		}
		if s.ctx.Err() != nil && !interrupted {
			if interrupted = true; s.job.Rough || s.job.MaxWeights == 0 {
				return errEnded
			}
			d.EndWithin(lastSteps)
		}
		if d.Ended() || interrupted && failure != nil {
			return errEnded
		}
		return nil
	}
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
