package search

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// Large reports whether the plan's candidate is training.Large, taking each column for one input.
func (p *Plan) Large() bool {
	input := nn.Vector(len(p.Data.Features) * (p.Candidate.Steps + 1))
	if len(p.Candidate.Conv) > 0 && p.Data.Image != nil {
		input = *p.Data.Image
	}
	outline, err := layers.Outline(input, p.Candidate.layers(p.Task.Outputs())...)
	return err == nil && training.Large(outline, p.Data.Len())
}

// usesMinibatches reports whether every fit of the run begins with epochs, given the learner
// of all its rows. At a λ of 0 they are the only way to meet a budget.
func (r *run) usesMinibatches(whole *learner) bool {
	steered := r.MaxWeights > 0 && r.Lambda != nil && *r.Lambda == 0
	return r.Epochs > 0 || !r.Search && r.Init == nil && (steered || whole.StartsOnMinibatches())
}

// method returns a new one for a learner.
func (r *run) method(l *learner) optim.Optimizer {
	return training.WithSchedule(r.Optimizer(), r.Epochs, r.penalisedBudget(l))
}

// schedule gives a job its epochs and its budget of weights.
func (r *run) schedule(l *learner, job *training.Job) (err error) {
	job.Schedule = training.Schedule{
		Unasked: r.Epochs == 0 && r.MaxWeights == 0, Wary: r.Lambda == nil || *r.Lambda == 0,
		MaxWeights: r.penalisedBudget(l), Resumes: r.Init != nil && r.MaxWeights <= r.Init.MaxWeights,
		Rate: r.Rate, Batch: r.Batch, Seed: r.Seed, Standardised: r.standardised(),
	}
	if r.minibatched {
		job.Epochs = cmp.Or(r.Epochs, minibatch.Epochs(len(l.Data.Targets)))
	}
	if own, ok := l.Method.(*optim.ProxAdam); ok {
		job.Rate, job.Batch = cmp.Or(own.Rate, r.Rate), cmp.Or(own.Batch, r.Batch)
	}
	if r.MaxEvaluations == 0 && job.MaxEvaluations > 1 {
		r.makeRoomForEpochs(l, job)
	} else if r.Epochs == 0 {
		job.Epochs = min(job.Epochs, job.MaxEvaluations/2)
	}
	if len(job.Penalty) == 0 && (r.MaxWeights > 0 || training.HasOwnEpochs(l.Method)) {
		job.Steered, err = l.weakPenalty()
	}
	return err
}

// makeRoomForEpochs adds them to a job's default limit, and limits the work after them.
func (r *run) makeRoomForEpochs(l *learner, job *training.Job) {
	job.MaxEvaluations += job.Epochs
	switch {
	case training.HasOwnEpochs(l.Method):
		job.MaxEvaluations += mostRates * (job.Epochs + 1)
	case job.Unasked && r.Lambda != nil: // The user has asked for the minimum, and for no less.
		job.Work, job.Wary = fullEffort.work, false
	case r.minibatched || r.Init != nil:
		job.Work = workAfterEpochs
	}
}

// weakPenalty returns the learner's penalty, or L1 if it has none, at a λ that does nothing.
func (l *learner) weakPenalty() (piecewise.Function, error) {
	return regularizers.Build(orL1(l.candidate.Regularizer), l.layout, minibatch.WeakLambda)
}

func orL1(r regularizers.Regularizer) regularizers.Regularizer {
	if _, none := r.(regularizers.None); none {
		return regularizers.L1{}
	}
	return r
}

// penalisedBudget returns what the weights that are not penalised leave of MaxWeights, or 0 if there is none.
func (r *run) penalisedBudget(l *learner) int {
	if r.MaxWeights == 0 {
		return 0
	}
	return max(r.MaxWeights-l.unpenalised(), 1)
}

func (l *learner) unpenalised() int {
	weights := 0
	for _, s := range l.Network.Weighted() {
		weights += s.Rows() * s.Out.Channels
	}
	return weights - len(l.penalised)
}

// checkBudget refuses epochs or a budget that the plan's candidate cannot have.
func (r *run) checkBudget(l *learner) error {
	_, isSGD := l.Method.(*optim.SGD)
	switch _, none := l.candidate.Regularizer.(regularizers.None); {
	case r.Ranks != nil && r.Epochs+r.MaxWeights > 0:
		return errors.New("several ranks draw no minibatches; leave out Options.Epochs and Options.MaxWeights, or train in one process")
	case r.MaxWeights == 0:
		return nil
	case isSGD:
		return errors.New("sgd makes no zeros, so it cannot meet Options.MaxWeights; leave out Options.Optimizer, or for pruning use adam-prune")
	case none:
		return errors.New("a limit of Options.MaxWeights needs a penalty that sets weights to zero; leave out Options.Regularizer, or name another, such as lq or l1")
	}
	penalty, err := l.weakPenalty()
	if err != nil {
		return err
	}
	if err := minibatch.CheckBudget(penalty); err != nil {
		return fmt.Errorf("the penalty %s does not suit Options.MaxWeights: %w", l.candidate.Regularizer.Name(), err)
	}
	if _, gated := l.candidate.Regularizer.(regularizers.Gated); gated && r.Lambda != nil && *r.Lambda == 0 {
		r.warnf("without a λ the gates of %s cost nothing, so it thinned the weights as l1 does; give Options.Lambda", l.candidate.Regularizer.Name())
	}
	if free := l.unpenalised(); free >= r.MaxWeights {
		return fmt.Errorf("the value of Options.MaxWeights is %d, but %d weights have no penalty, as those of Options.Keep have none; allow more", r.MaxWeights, free)
	}
	return minibatch.CheckJoins("the value of Options.MaxWeights", r.MaxWeights, len(l.Network.Weighted()), r.Task.Outputs())
}
