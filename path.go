package crease

import (
	"math"
	"strconv"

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

	points []pathPoint // by rising λ
	status optim.Status

	perDecade int // points to each factor of 10 in λ
	first     int // the first λ is 10^(first/perDecade)
	expected  int // about how many points there will be
}

type pathPoint struct {
	PathPoint
	params   []float64 // of the guide
	outcomes Outcomes
}

func (p *path) learners() []*learner {
	if p.guide == p.folds[0] {
		return p.folds
	}
	return append([]*learner{p.guide}, p.folds...)
}

// trace follows the path from a first λ that suits the data's size. If that
// proves too large, it starts again from a smaller one and from fresh weights,
// since what the penalty has removed does not return.
func (p *path) trace() error {
	const descents, decadesEach = 3, 1.5
	if err := p.setGrid(); err != nil {
		return err
	}
	var earlier []pathPoint
	for descent := 0; ; descent++ {
		tooSparse, err := p.climb(func() bool {
			// A descent that brought nothing is not repeated.
			return descent < descents && (earlier == nil || leastLoss(p.points) < 0.99*leastLoss(earlier) || p.points[0].Nonzero == 0)
		})
		if err != nil || !tooSparse {
			// A path that was cut short may not have caught up with the one before.
			if p.status != optim.Running && earlier != nil && (p.points == nil || leastLoss(earlier) < leastLoss(p.points)) {
				p.points = earlier
			}
			return err
		}
		steps := int(decadesEach * float64(p.perDecade))
		earlier, p.points, p.first, p.expected = p.points, nil, p.first-steps, p.expected+steps
		for _, l := range p.learners() {
			if err := p.restart(l, 0); err != nil {
				return err
			}
		}
	}
}

// climb raises λ until the models are empty or have faded. If it may, it gives up
// as soon as the densest model looks too sparse.
func (p *path) climb(mayGiveUp func() bool) (tooSparse bool, err error) {
	const maxDecades = 14
	for k := range maxDecades * p.perDecade {
		point, err := p.visit(p.lambda(k), k == 0)
		if err != nil || p.status != optim.Running {
			return false, err
		}
		p.points = append(p.points, point)
		if p.startsTooSparse() && mayGiveUp() {
			return true, nil
		}
		if point.Nonzero == 0 || p.faded() {
			break
		}
	}
	return false, nil
}

// faded reports whether λ is large and no longer changes the score. A penalty
// without zeros never empties the model, and ends this way.
func (p *path) faded() bool {
	last := len(p.points) - 1
	if last < max(p.expected, p.perDecade) {
		return false
	}
	now, before := p.points[last].CV.Loss, p.points[last-(p.perDecade+1)/2].CV.Loss
	return math.Abs(now-before) <= 0.01*math.Abs(now-leastLoss(p.points))
}

// startsTooSparse reports whether the points so far show that a denser model
// than the first would be better, and allowed.
func (p *path) startsTooSparse() bool {
	last := len(p.points) - 1
	densest, latest := p.points[0], p.points[last]
	fifth := max(p.perDecade/5, 1) // of a decade
	switch {
	case !p.smallEnough(densest.Features):
		return false
	case last == fifth:
		return densest.CV.Loss < 0.99*latest.CV.Loss
	case last == 3*fifth:
		// The first fit began from nothing, and may have fallen just short of the second.
		return choose(p.points, false) <= 2*fifth && densest.CV.Loss < 0.8*latest.CV.Loss
	}
	return densest.Nonzero == 0
}

// setGrid settles where the path starts and how it is spaced.
func (p *path) setGrid() error {
	limit, err := p.guide.LassoLimit(p.guide.level)
	p.evaluations, p.steepest = p.evaluations+1, limit
	rows, inputs := float64(len(p.guide.train.Targets)), float64(p.layout.Widths[0])
	// The best λ falls with the noise in the gradient, as 1/√rows.
	depth := 0.03 / math.Sqrt(rows)
	if inputs > rows {
		depth = 0.01
	}
	p.perDecade = 5
	if len(p.Hidden) == 0 || p.MaxFeatures > 0 {
		p.perDecade = 10
	}
	// A small budget buys fewer points, not worse ones.
	affordable := 0.75 * float64(p.remaining()) / float64(len(p.learners())*pathEffort.least)
	p.perDecade = int(max(min(float64(p.perDecade), affordable/-math.Log10(depth)), 1))
	steps := func(ratio float64) int { return int(math.Round(math.Log10(ratio) * float64(p.perDecade))) }
	p.first, p.expected = steps(max(limit*depth, 1e-100)), steps(1/depth)
	return err
}

// lambda returns the path's k-th λ, to two digits, so that a user can type it.
func (p *path) lambda(k int) float64 {
	exact := math.Pow(10, float64(p.first+k)/float64(p.perDecade))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(exact, 'e', 1, 64), 64)
	return rounded
}

// visit trains every learner at one λ and scores the folds. If the run is cut
// short it sets the status instead.
func (p *path) visit(lambda float64, cold bool) (point pathPoint, err error) {
	p.report("choosing λ", float64(len(p.points))/float64(p.expected+1))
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
	point.params = guide.network.Params
	if p.MaxFeatures > 0 {
		for _, l := range p.learners() {
			p.updateShortlist(l)
		}
	}
	card, parts, err := p.heldOut(p.model)
	if point.CV, _, err = measure(card, err); err != nil {
		return point, err
	}
	point.StandardError, point.outcomes = standardError(parts), card.outcomes("cv")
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
