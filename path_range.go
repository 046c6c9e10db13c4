package crease

import (
	"math"
	"slices"
	"strconv"

	"github.com/crease/crease/optim"
)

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
			if p.status != optim.Running && beats(earlier, p.points) {
				p.points = earlier
			}
			if err == nil {
				err = p.climbAfresh()
			}
			return err
		}
		steps := int(decadesEach * float64(p.perDecade))
		earlier = p.points
		if err := p.reset(-steps); err != nil {
			return err
		}
	}
}

// retrace is trace from fresh weights, after a change to the learners' data.
func (p *path) retrace() error {
	if p.status = p.cutShort(1 + p.reserve()); p.status != optim.Running {
		p.points = nil
		return nil
	}
	if err := p.reset(0); err != nil {
		return err
	}
	return p.trace()
}

// traceWithClipping traces a network's path again with wild targets clipped, and
// keeps whichever path predicts the true ones better: a long tail may be real.
func (p *path) traceWithClipping() error {
	if p.status != optim.Running || !p.guide.HasWildTargets() {
		return nil
	}
	clip := func(on bool) {
		for _, l := range p.learners() {
			l.Clip = on
		}
	}
	first := p.points
	clip(true)
	if err := p.retrace(); err != nil || beats(p.points, first) {
		return err
	}
	clip(false)
	p.points = first
	return nil
}

// reset empties the path, moves its start by so many steps, and gives every
// learner fresh weights.
func (p *path) reset(steps int) error {
	p.points, p.first, p.expected = nil, p.first+steps, p.expected-steps
	for _, l := range p.learners() {
		if err := p.restart(l, 0); err != nil {
			return err
		}
	}
	return nil
}

// climbAfresh tries the upper part of the path again if the start of it fitted
// mostly noise, since a network keeps the shape that it took there.
func (p *path) climbAfresh() error {
	if p.status != optim.Running || len(p.Hidden) == 0 || p.MaxEvaluations > 0 || !slices.ContainsFunc(p.points, p.overfits) {
		return nil
	}
	steps := choose(p.points, false) - 2*p.perDecade/5
	if steps < 2 {
		return nil
	}
	first := p.points
	err := p.reset(steps)
	if err == nil {
		_, err = p.climb(func() bool { return false })
	}
	if beats(p.points, first) {
		p.points = append(first[:steps], p.points...)
	} else {
		p.points = first
	}
	return err
}

// overfits reports whether a model has learned its own rows, and lost more than
// half of that gain on others.
func (p *path) overfits(point pathPoint) bool {
	null := p.result.Baseline.Loss
	return point.trainLoss < 0.9*null && point.CV.Loss > (null+point.trainLoss)/2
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
	case !p.smallEnough(densest.Features) || p.overfits(densest) || p.overfits(latest):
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
