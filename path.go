package crease

import (
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A path takes the learners of all folds, in step, from dense to sparse. It
// must go that way: a network without weights has no gradient to regrow them.
type path struct {
	*fitter
	folds []*learner
	// guide is the learner whose weights are kept: that of all the training rows
	// or, with a validation split, the one fold.
	guide *learner

	// offsets holds what each held-out part costs whatever the model: see standardError.
	offsets []scorecard

	points []pathPoint // by rising λ
	status optim.Status

	perDecade int // points to each factor of 10 in λ
	first     int // the first λ is 10^(first/perDecade)
	expected  int // about how many points there will be
}

type pathPoint struct {
	PathPoint
	params    []float64 // of the guide
	trainLoss float64   // of the guide
	outcomes  Outcomes
}

func (p *path) learners() []*learner {
	if p.guide == p.folds[0] {
		return p.folds
	}
	return append([]*learner{p.guide}, p.folds...)
}

// visit trains every learner at one λ and scores the folds. If the run is cut
// short it sets the status instead.
func (p *path) visit(lambda float64, cold bool) (point pathPoint, err error) {
	p.report("choosing λ", float64(len(p.points))/float64(max(p.expected, 0)+1))
	if p.status = p.cutShort(len(p.learners())*pathEffort.least + p.reserve()); p.status != optim.Running {
		return point, nil
	}
	if err := p.step(lambda, cold); err != nil {
		return point, err
	}
	if p.status = p.cutShort(1); p.status != optim.Running {
		return point, nil
	}
	guide := p.model(p.guide)
	point.Lambda, point.Nonzero, point.Features = lambda, guide.Training.Nonzero, len(guide.Selected())
	point.params = guide.Network().Params
	if p.MaxFeatures > 0 {
		for _, l := range p.learners() {
			p.updateShortlist(l)
		}
	}
	if point.trainLoss, err = p.guide.trainLoss(guide); err != nil {
		return point, err
	}
	scored := p.model
	if len(guide.inputs) == 0 {
		// The folds may have held on to inputs, but their score is not this model's.
		scored = p.levelModel
	}
	card, parts, err := p.heldOut(scored)
	if point.CV, _, err = measure(card, err); err != nil {
		return point, err
	}
	point.StandardError, point.outcomes = standardError(parts, p.offsets), card.outcomes("cv")
	return point, nil
}

// reserve is the part of a given budget that is kept for the chosen model.
func (p *path) reserve() int { return p.MaxEvaluations/4 + 1 }

// step advances every learner to one λ. The guide then takes over a fold's
// weights if they fit all the rows better than its own, which gives the final
// model the luck of several starts. Nothing flows the other way, so the folds'
// scores stay honest.
func (p *path) step(lambda float64, cold bool) error {
	penalty, err := p.Regularizer.Penalty(p.layout, lambda)
	if err != nil {
		return err
	}
	learners := p.learners()
	share := max((p.remaining()-p.reserve())/(len(learners)*max(p.expected-len(p.points), 1)), pathEffort.least)
	if err := p.advance(learners, penalty, cold, share); err != nil {
		return err
	}
	if len(learners) == 1 || len(p.Hidden) == 0 || p.guide.confined != nil || p.cutShort(share+len(learners)+p.reserve()) != optim.Running {
		return nil
	}
	var others []*nn.Network
	for _, l := range p.folds {
		others = append(others, l.Network)
	}
	p.evaluations += len(learners)
	if borrowed, err := p.guide.Borrow(others, penalty); err != nil || !borrowed {
		return err
	}
	return p.advance(learners[:1], penalty, false, share)
}
