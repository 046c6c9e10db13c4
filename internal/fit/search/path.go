package search

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
)

// A path is one candidate's fits at several λs.
//
// It goes down from its first λ while that pays, and then up again.
// A network's weights do not grow back once the penalty has removed them, so each
// fit on the way down starts afresh. On the way up, each goes on from the last.
// A convex model can go on from the last in either direction.
type path struct {
	candidate Candidate
	// learners has one for each fold. A candidate that the user described may have
	// one more, of all the training rows.
	learners []*learner
	convex   bool
	points   []*point // by rising λ
	elapsed  time.Duration
}

// A point is a path's fits at one λ.
type point struct {
	Point
	path *path
	step int // on the grid
	loss heldLoss
	fits []weights // of each of the path's learners
	// evaluations is the most that a fit has had since its random start, and settled
	// says that none of them wanted more.
	evaluations int
	settled     bool
}

// lambdaAt returns the λ at a step of the grid, to two digits, so that a user can type it.
func lambdaAt(step int) float64 {
	exact := math.Pow(10, float64(step)/gridPerDecade)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(exact, 'e', 1, 64), 64)
	return rounded
}

// stepNear returns the step of the grid that is nearest to a λ.
func stepNear(lambda float64) int {
	return int(math.Round(math.Log10(max(lambda, 1e-100)) * gridPerDecade))
}

// firstStep returns where a candidate's path starts: a linear one at the λ that
// leaves it empty, and a network's about where the best λ usually is. So does any
// path under a budget, which may end after a point or two.
func (v *validator) firstStep(c Candidate) int {
	if !c.hasHiddenLayers() && v.MaxEvaluations == 0 {
		return stepNear(max(v.steepest, v.chance)) + 1
	}
	if v.isWideNetwork(c) && v.MaxEvaluations == 0 {
		return stepNear(wideStartShare*v.chance) - gateShift(c)
	}
	return stepNear(startShare*v.chance) - gateShift(c)
}

// trace follows a candidate's path from a step of the grid. It returns nil if the
// run was cut short before any point.
func (v *validator) trace(c Candidate, step int) (*path, error) {
	if v.cutShort(1 + v.reserve()) {
		return nil, nil
	}
	p, err := v.newPath(c)
	if err != nil {
		return nil, err
	}
	if v.Lambdas != nil {
		err = v.visitGiven(p)
	} else if first, failure := v.visitAfresh(p, step); first == nil {
		err = failure
	} else if err = v.descend(p); err == nil {
		err = v.ascend(p)
	}
	if err != nil || len(p.points) == 0 {
		return nil, err
	}
	return p, nil
}

// pathFolds returns those that a path has learners for.
func (v *validator) pathFolds() []*fold {
	if !v.Search && len(v.folds) > 1 {
		return append(slices.Clip(v.folds), v.whole)
	}
	return v.folds
}

func (v *validator) newPath(c Candidate) (*path, error) {
	// Few paths are taken up again, and what their trainers keep is half of a search's memory.
	for _, earlier := range v.paths {
		for _, l := range earlier.learners {
			l.Forget(v.method(l))
		}
	}
	folds := v.pathFolds()
	p := &path{candidate: c, learners: make([]*learner, len(folds))}
	err := each(v.Threads, len(folds), func(k int, _ *turn) (err error) {
		p.learners[k], err = v.newLearner(folds[k], c)
		return err
	})
	if err != nil {
		return nil, err
	}
	job, err := p.learners[0].job(1)
	_, nonconvex := training.Relax(job.Penalty)
	p.convex = !c.hasHiddenLayers() && !nonconvex && job.Gates.Cost == 0
	return p, err
}

// brief reports whether paths have only the points that choosing needs.
func (v *validator) brief() bool { return v.Search || v.minibatched }

// startsAfresh reports whether all a path's fits do, and the final one. Going on from
// another would double the epochs, and their scores would no longer compare.
func (v *validator) startsAfresh(p *path) bool { return v.minibatched && !v.Search && !p.convex }

// strides returns how many steps of the grid a path takes at once, and for how
// many it goes on down without gain.
func (v *validator) strides(p *path) (down, up, patience int) {
	switch linear := !p.candidate.hasHiddenLayers(); {
	case linear && v.brief():
		return strideLinearInSearch, strideLinearInSearch, patienceLinearInSearch
	case linear:
		return strideLinear, strideLinear, patienceLinear
	case v.brief():
		return strideDown, strideDown, strideDown
	}
	return strideDown, strideNetwork, 2 * strideDown
}

func (v *validator) descend(p *path) error {
	stride, _, patience := v.strides(p)
	latest := p.points[0]
	gainedAt, floor := latest, latest.step-longestPath
	for gainedAt.step-latest.step < patience && latest.step > floor && !v.overBudget(p) {
		var err error
		if p.convex {
			latest, err = v.visitNext(latest, -stride)
		} else {
			latest, err = v.visitAfresh(p, latest.step-stride)
		}
		if latest == nil {
			return err
		}
		if latest.Nonzero == 0 || v.pays(latest, gainedAt) {
			gainedAt = latest
		}
	}
	return nil
}

// ascend raises λ until the models are empty or their score no longer changes. In
// a brief path it stops as soon as they are worse than the best. Otherwise a network
// passes over the λs of its descent again, from the densest, and the better fit stays.
func (v *validator) ascend(p *path) error {
	_, stride, _ := v.strides(p)
	latest := p.points[0]
	if p.convex || v.brief() {
		latest = p.points[len(p.points)-1]
	}
	p.load(latest)
	for ceiling := latest.step + longestPath; latest.Nonzero > 0 && latest.step < ceiling && !v.faded(latest); {
		if v.brief() && !v.equals(latest, p.best()) && v.beatsConstant(p.best()) && (!p.convex || v.fewEnough(latest.Features)) {
			return nil
		}
		var err error
		if v.startsAfresh(p) {
			latest, err = v.visitAfresh(p, latest.step+stride)
		} else {
			latest, err = v.visitNext(latest, stride)
		}
		if latest == nil {
			return err
		}
	}
	return nil
}

// overBudget reports whether a search has no work left for another fit of a network.
func (v *validator) overBudget(p *path) bool {
	return v.Search && p.candidate.hasHiddenLayers() && v.work > v.workLimit
}

// faded reports whether λ is so large that the model is as good as a constant. A
// penalty without zeros never empties the model, and ends this way.
func (v *validator) faded(at *point) bool {
	gain := v.constant.mean - at.path.best().loss.mean
	return at.Lambda > v.steepest && math.Abs(v.constant.mean-at.loss.mean) <= leastGain*math.Abs(gain)
}

// visitGiven visits the user's own λs, in the direction in which fits can go on
// from each other.
func (v *validator) visitGiven(p *path) error {
	lambdas := slices.Clone(v.Lambdas)
	if p.convex {
		slices.Reverse(lambdas)
	}
	had := 0
	for k, lambda := range lambdas {
		fresh := k == 0 || v.startsAfresh(p)
		for _, l := range p.learners {
			if fresh && k > 0 {
				v.restart(l, 0)
			}
		}
		latest, err := v.visit(p, stepNear(lambda), lambda, fresh, had)
		if latest == nil {
			return err
		}
		had = latest.evaluations
	}
	return nil
}

// visitAfresh visits a step of the grid from the learners' starting weights.
func (v *validator) visitAfresh(p *path, step int) (*point, error) {
	for _, l := range p.learners {
		v.restart(l, 0)
	}
	return v.visit(p, step, lambdaAt(step), true, 0)
}

// visitNext goes on from a point, whose weights the learners hold, by so many steps.
func (v *validator) visitNext(from *point, steps int) (*point, error) {
	return v.visit(from.path, from.step+steps, lambdaAt(from.step+steps), false, from.evaluations)
}

// visit fits every learner roughly at one λ, and adds the point to the path unless
// that has a better one there. The learners have had so many evaluations already.
// It returns nil if the run is cut short.
func (v *validator) visit(p *path, step int, lambda float64, cold bool, had int) (*point, error) {
	defer func(started time.Time) { p.elapsed += time.Since(started) }(time.Now())
	v.report(p)
	if v.cutShort(len(p.learners)*leastEvaluations + v.reserve()) {
		return nil, nil
	}
	limit := warmEffort.limit(p.cost())
	if cold {
		limit = coldEffort.limit(p.cost())
	}
	limit = min(limit, max((v.remaining()-v.reserve())/(len(p.learners)*pointsToCome), leastEvaluations))
	settled, err := v.advance(p.learners, lambda, cold, limit, func(job training.Job) float64 {
		return min(roughTolerance(job), roughShare*max(v.steepest, v.chance))
	})
	if err != nil || v.cutShort(1) {
		return nil, err
	}
	made, err := v.score(p, p.learners, lambda)
	if err != nil {
		return nil, err
	}
	made.step, made.evaluations, made.settled = step, had+limit, settled
	v.record(made)
	return made, nil
}

// score returns the point at which the learners now are.
func (v *validator) score(p *path, learners []*learner, lambda float64) (*point, error) {
	made := &point{Point: Point{Lambda: lambda}, path: p}
	for _, l := range learners {
		made.fits = append(made.fits, l.weights())
	}
	// The sizes are those of the model of all rows, if there is one.
	sized := learners
	if len(learners) > len(v.folds) {
		sized = learners[len(v.folds):]
	}
	for _, l := range sized {
		made.Nonzero, made.Features = made.Nonzero+l.nonzero(), max(made.Features, l.features())
	}
	made.Nonzero = (made.Nonzero + len(sized) - 1) / len(sized)
	cards, err := v.cardsAt(made, learners)
	if err != nil {
		return nil, err
	}
	if made.CV, err = v.measure(pooled(cards)); err != nil {
		return nil, err
	}
	if made.loss, err = v.heldLoss(cards, v.whole.encoding); err != nil {
		return nil, err
	}
	if made.StandardError = made.loss.standardError(nil); losses.ResistsOutliers(v.loss) || losses.TraitsOf(v.loss).CouplesRows {
		// One outlier, or the size of a part, would swamp every difference.
		made.StandardError = made.loss.standardError(&v.constant)
	}
	return made, nil
}

func (v *validator) cardsAt(at *point, learners []*learner) ([]*Scorecard, error) {
	if at.Features == 0 {
		// The folds may have held on to inputs, but their score is not this model's.
		return v.levelCards(), nil
	}
	return v.heldCards(learners)
}

func (v *validator) record(made *point) {
	p := made.path
	if len(p.points) == 0 {
		v.paths = append(v.paths, p)
	}
	k, found := slices.BinarySearchFunc(p.points, made, func(a, b *point) int { return cmp.Compare(a.Lambda, b.Lambda) })
	if !found {
		p.points = slices.Insert(p.points, k, made)
	} else if made.loss.mean <= p.points[k].loss.mean {
		p.points[k] = made
	}
	v.offerCheckpoint()
}

func (v *validator) report(p *path) {
	if !v.Search {
		const usualPoints = 12
		v.done = max(v.done, 1-math.Exp(-float64(len(p.points))/usualPoints))
	}
	v.Progress(v.stage, v.done)
}

// load gives the path's learners their weights at one of its points.
func (p *path) load(at *point) {
	for k, fit := range at.fits {
		p.learners[k].Network = fit.network()
	}
}

// best returns the point with the least loss and, of equals, the largest λ.
func (p *path) best() *point { return leastLoss(p.points) }

// cost is the work of one evaluation by each learner.
func (p *path) cost() (sum float64) {
	for _, l := range p.learners {
		sum += l.cost()
	}
	return sum
}
