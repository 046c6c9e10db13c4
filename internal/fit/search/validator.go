package search

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// A validator is a run that chooses on held-out rows.
type validator struct {
	*run
	folds []*fold
	whole *fold // of all the training rows
	// constant is the loss of the best model that ignores the inputs.
	constant heldLoss
	// steepest and chance are training.Trainer's NullSlopes.
	steepest, chance float64

	paths []*path
	// workLimit is the run's work at which the current part of a search ends.
	workLimit float64
	// stage and done are what Progress is told.
	stage string
	done  float64
}

// trainByValidation chooses a model on held-out rows, and trains it on all the
// training rows.
func (r *run) trainByValidation(whole *fold) (*learner, error) {
	v := &validator{run: r, whole: whole}
	if err := v.setUp(); err != nil {
		return nil, err
	}
	explore := v.traceOwnCandidate
	if r.Search {
		explore = v.explore
	}
	if err := explore(); err != nil {
		return nil, err
	}
	if err := v.honourMaxFeatures(); err != nil {
		return nil, err
	}
	return v.finish()
}

func (v *validator) setUp() error {
	splits, err := v.splits()
	if err != nil {
		return err
	}
	newFold := v.newFold
	if len(splits) > 1 && v.Epochs+v.MaxWeights == 0 && v.mayBorrow() {
		newFold = v.borrowFold
	}
	v.folds = make([]*fold, len(splits))
	err = each(v.Threads, len(splits), func(k int, _ *turn) (err error) {
		v.folds[k], err = newFold(splits[k])
		return err
	})
	if err != nil {
		return err
	}
	for _, f := range v.pathFolds() {
		f.threads = max(f.threads/len(v.pathFolds()), 1)
	}
	baseline := v.constantCards(func(f *fold) []float64 { return f.null })
	if v.out.Baseline, err = v.measure(pooled(baseline)); err != nil {
		return err
	}
	// The folds' constants differ, which is no ranking of the rows.
	for _, rank := range []*float64{&v.out.Baseline.AUC, &v.out.Baseline.Concordance} {
		if !math.IsNaN(*rank) {
			*rank = 0.5
		}
	}
	if v.constant, err = v.heldLoss(v.levelCards(), v.whole.encoding); err != nil {
		return err
	}
	f := v.whole
	if len(v.folds) == 1 || f.remote != nil {
		f = v.folds[0]
	}
	v.evaluations++
	v.steepest, v.chance, err = (&training.Trainer{Data: f.train, Loss: f.loss, Threads: v.Threads}).NullSlopes(f.level)
	return err
}

func (v *validator) traceOwnCandidate() error {
	v.stage, v.showsEpochs = "choosing λ", true
	_, err := v.trace(v.Candidate, v.firstStep(v.Candidate))
	return err
}

func (v *validator) constantCards(outputs func(*fold) []float64) (cards []*Scorecard) {
	for _, f := range v.folds {
		cards = append(cards, f.heldPart(scoreConstant(f.encoding, outputs(f), f.held)))
	}
	return cards
}

func (v *validator) levelCards() []*Scorecard {
	return v.constantCards(func(f *fold) []float64 { return f.level })
}

// heldCards predicts each fold's held-out rows with its learner, which comes first
// among the learners.
func (v *validator) heldCards(learners []*learner) ([]*Scorecard, error) {
	cards := make([]*Scorecard, len(v.folds))
	return cards, each(v.Threads, len(cards), func(k int, _ *turn) error {
		card, err := learners[k].heldCard()
		if err != nil {
			return err
		}
		if cards[k] = card; losses.TraitsOf(v.loss).Kind == losses.Survival {
			// Each fold's risks have a level of their own, which means nothing.
			floats.AddConst(-stat.Mean(cards[k].Outputs[0], nil), cards[k].Outputs[0])
		}
		return nil
	})
}

// advance takes the learners, in parallel, towards their solutions at one λ. The
// fits are rough: a loss's kinks are rounded, and a network computes in float32.
// It reports whether all of them ended before the limit on each one's evaluations, as epochs always do.
func (r *run) advance(learners []*learner, lambda float64, cold bool, limit int, tolerance func(training.Job) float64) (settled bool, err error) {
	states := make([]optim.State, len(learners))
	err = each(r.Threads, len(learners), func(k int, own *turn) error {
		l := learners[k]
		job, err := l.pathJob(lambda)
		if err != nil {
			return err
		}
		job.Cold, job.Rough, job.Float32 = cold, true, r.standardised() && (l.candidate.hasHiddenLayers() || l.candidate.Steps > 0)
		job.InSearch = r.Search
		job.Tolerance, job.MaxEvaluations, job.Deadline = max(r.Tolerance, tolerance(job)), max(limit, 1), r.deadline(r.started)
		if err := r.schedule(l, &job); err != nil {
			return err
		}
		if len(learners) == 1 && r.showsEpochs {
			l.OnEpoch = func(now training.Epoch) { r.OnEpoch(fmt.Sprintf("trying λ = %g", lambda), now) }
			defer func() { l.OnEpoch = nil }()
		}
		if l.Threads, l.Turn, l.Work = own.threads(), own.next, 0; l.Crowded() {
			l.Turn = own.threads // Waiting, it would hold on to too much.
		}
		states[k], err = l.Solve(r.ctx, job)
		if l.Threads, l.Turn = r.Threads, nil; l.Crowded() {
			l.Forget(r.method(l))
		}
		return err
	})
	settled = true
	for k, state := range states {
		r.evaluations, r.work = r.evaluations+state.Evaluations, r.work+learners[k].Work
		settled = settled && (state.Status == optim.Converged || state.Status == optim.Stalled || r.minibatched)
	}
	return settled, err
}

// standardised reports whether the inputs and any target that is fitted as it
// stands are near 1 in size.
func (r *run) standardised() bool {
	return r.Scaling == datasets.ScaleAll || r.Scaling == datasets.ScaleFeatures && !losses.MayStandardise(r.loss)
}

func roughTolerance(job training.Job) float64 { return job.RoughTolerance() }

func deepTolerance(job training.Job) float64 { return deepShare * roughTolerance(job) }
