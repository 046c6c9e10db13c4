package crease

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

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

	first    float64 // the λ to start from
	ratio    float64 // between neighbouring λs
	expected int     // about how many points there will be
}

type pathPoint struct {
	PathPoint
	params   [][]float64 // of the guide; at the densest point, of every learner
	outcomes Outcomes
}

func (p *path) learners() []*learner {
	if p.guide == p.folds[0] {
		return p.folds
	}
	return append([]*learner{p.guide}, p.folds...)
}

// trace follows the path until the models are empty or clearly past their best.
// If the densest is the best, it then goes on the other way.
func (p *path) trace() error {
	const maxPoints = 100
	perDecade, err := p.grid()
	if err != nil {
		return err
	}
	for lambda := p.first; len(p.points) < maxPoints; lambda *= p.ratio {
		point, err := p.visit(lambda, len(p.points) == 0)
		if err != nil || p.status != optim.Running {
			return err
		}
		p.points = append(p.points, point)
		if pastBest := len(p.points) - 1 - p.least(); point.Nonzero == 0 || pastBest >= 3*perDecade && p.smallEnough(point.Features) {
			break
		}
	}
	for range 3 * perDecade {
		if p.least() > 0 || !p.smallEnough(p.points[0].Features) || len(p.points) > 1 && !p.clearlyBetter(0, 1) {
			break
		}
		for k, l := range p.learners() {
			copy(l.Network.Params, p.points[0].params[k])
		}
		point, err := p.visit(p.points[0].Lambda/p.ratio, true)
		if err != nil || p.status != optim.Running {
			return err
		}
		p.points = slices.Insert(p.points, 0, point)
	}
	return nil
}

// clearlyBetter reports whether one point's loss is below another's by enough
// to be worth more weights.
func (p *path) clearlyBetter(this, that int) bool {
	return p.points[this].CV.Loss < 0.997*p.points[that].CV.Loss
}

// grid sets where the path starts and how it is spaced.
func (p *path) grid() (perDecade int, err error) {
	limit, err := p.guide.LassoLimit(p.guide.null)
	p.evaluations++
	rows, inputs := float64(len(p.guide.train.Targets)), float64(p.layout.Widths[0])
	// The best λ falls with the noise in the gradient, as 1/√rows.
	depth := 0.03 / math.Sqrt(rows)
	if inputs > rows {
		depth = 0.01
	}
	perDecade = 5
	if len(p.Hidden) == 0 || p.MaxFeatures > 0 {
		perDecade = 10
	}
	p.ratio, p.expected = math.Pow(10, 1/float64(perDecade)), int(-math.Log10(depth)*float64(perDecade))
	// Starting on a power of the ratio gives λs that recur from run to run.
	p.first = math.Pow(p.ratio, math.Round(math.Log(limit*depth)/math.Log(p.ratio)))
	return perDecade, err
}

// visit trains every learner at one λ and scores the folds. If the run is cut
// short it sets the status instead.
func (p *path) visit(lambda float64, cold bool) (point pathPoint, err error) {
	learners := p.learners()
	p.report("choosing λ", float64(len(p.points))/float64(p.expected+1))
	if p.status = p.cutShort(len(learners) + 1); p.status != optim.Running {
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
	if !cold {
		learners = learners[:1]
	}
	for _, l := range learners {
		point.params = append(point.params, slices.Clone(l.Network.Params))
	}
	card, parts, err := p.heldOut(p.model)
	if point.CV, _, err = measure(card, err); err != nil {
		return point, err
	}
	point.StandardError, point.outcomes = standardError(parts), card.outcomes("cv")
	return point, nil
}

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
	// A quarter of a given budget is kept for the chosen model.
	share := p.remaining() / (len(learners) * (max(p.expected-len(p.points), 1) + p.expected/3))
	if err := p.advance(learners, penalty, cold, share); err != nil {
		return err
	}
	if len(learners) == 1 || len(p.Hidden) == 0 || share < pathEffort.least || p.cutShort(share+len(learners)+1) != optim.Running {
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

// heldOut scores a model of each fold on the rows that it did not see. It returns
// them together and in parts; a single validation split is cut into five.
func (p *path) heldOut(model func(*learner) *Model) (all scorecard, parts []scorecard, err error) {
	for _, l := range p.folds {
		card, err := model(l).scorecardOfAll(l.held)
		if err != nil {
			return all, nil, err
		}
		parts = append(parts, card)
	}
	all = pooled(parts)
	if rows := len(all.targets); len(parts) == 1 {
		parts = nil
		for k := range defaultFolds {
			parts = append(parts, all.slice(k*rows/defaultFolds, (k+1)*rows/defaultFolds))
		}
	}
	return all, parts, nil
}

// standardError returns that of the mean loss of the parts that have one.
func standardError(parts []scorecard) float64 {
	var losses []float64
	for _, part := range parts {
		if loss, err := part.meanLoss(); err == nil {
			losses = append(losses, loss)
		}
	}
	if len(losses) < 2 {
		return 0
	}
	return stat.StdErr(stat.StdDev(losses, nil), float64(len(losses)))
}

func (p *path) least() int { return choose(p.points, false) }
