package crease

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/optim"
)

const defaultFolds = 5

// fitByValidation chooses λ on held-out rows, and trains that model on all the
// training rows.
func (f *fitter) fitByValidation() (whole *learner, best candidate, err error) {
	p, err := f.newPath()
	if err == nil {
		err = p.trace()
	}
	if err != nil {
		return nil, best, err
	}
	baseline, _, err := p.heldOut(f.nullModel)
	if f.result.Baseline, _, err = measure(baseline, err); err != nil {
		return nil, best, err
	}
	for _, point := range p.points {
		f.result.Path = append(f.result.Path, point.PathPoint)
	}
	folds, reached := len(p.folds), p.guide.Network
	if whole, err = p.release(); err != nil {
		return nil, best, err
	}
	if len(p.points) == 0 {
		whole.Network = reached
		best, err = f.finish(whole, p.lambda(0), false, 1)
	} else if best, err = p.finishBest(whole); err == nil {
		best.model.Training.Folds = folds
		best, err = f.tryRestarts(whole, best, p.below(best.model.Training.Lambda))
	}
	if err == nil && p.status != optim.Running {
		best.model.Training.Status = p.status
		f.warn(fmt.Sprintf("the search for λ was cut short after %d values, so the model is the best of those", len(p.points)))
	}
	return whole, best, err
}

func (f *fitter) newPath() (*path, error) {
	splits, err := f.validationSplits()
	if err != nil {
		return nil, err
	}
	p := &path{fitter: f}
	if len(splits) == 1 {
		p.guide, err = f.firstLearner(splits[0])
		p.folds = []*learner{p.guide}
		return p, err
	}
	if p.guide, err = f.firstLearner(f.rows); err != nil {
		return nil, err
	}
	for _, split := range splits {
		fold, err := f.newLearner(split)
		if err != nil {
			return nil, err
		}
		p.folds = append(p.folds, fold)
	}
	return p, nil
}

func (f *fitter) validationSplits() ([]datasets.Split, error) {
	rows, folds := f.rows.Train, f.Folds
	if folds == 1 || folds == 0 && len(rows) > training.TallRows {
		split, err := f.data.Split(rows, 1.0/defaultFolds, f.Seed)
		return []datasets.Split{split}, err
	}
	if folds == 0 {
		folds = min(defaultFolds, len(rows))
	}
	return f.data.Folds(rows, folds, f.Seed)
}

// release lets go of the folds and returns the learner of all training rows.
func (p *path) release() (*learner, error) {
	guide, split := p.guide, p.guide == p.folds[0]
	if p.guide, p.folds = nil, nil; !split {
		return guide, nil
	}
	// The split's matrices are as large as the next one, which can reuse their memory.
	runtime.GC()
	return p.newLearner(p.rows)
}

// finishBest takes the best point of the path to the tolerance. That may bring
// back one column too many, or empty a network that was near collapse; then the
// next best gets its turn.
func (p *path) finishBest(whole *learner) (best candidate, err error) {
	eligible := slices.DeleteFunc(slices.Clone(p.points), func(point pathPoint) bool { return !p.smallEnough(point.Features) })
	if p.status != optim.Running && len(eligible) == 0 {
		eligible = p.points[len(p.points)-1:]
	}
	for len(eligible) > 0 {
		k := choose(eligible, p.OneStandardError)
		point := eligible[k]
		copy(whole.Network.Params, point.params)
		if best, err = p.finish(whole, point.Lambda, false, 1+p.Restarts); err != nil {
			return best, err
		}
		best.model.Training.CV, p.result.Outcomes = &point.CV, point.outcomes
		train, _, err := measure(best.model.scorecardOfAll(whole.train))
		small, collapsed := p.smallEnough(len(best.model.Selected())), p.collapsed(train, point)
		last := p.status != optim.Running || p.cutShort(1) != optim.Running
		switch {
		case err != nil || small && !collapsed:
			return best, err
		case small && (last || k == 0):
			p.warn("the last fit lost much of the model, so the validated score does not describe it; try --scale all")
			return best, nil
		case small:
			eligible = eligible[:k]
		case last:
			p.warn(fmt.Sprintf("the run ended before it found a model with at most %d columns", p.MaxFeatures))
			return best, nil
		default:
			eligible = slices.Delete(eligible, k, k+1)
		}
	}
	return best, fmt.Errorf("no model on the path of %s uses at most %d columns; use --reg l1, group or group-lq", p.Regularizer.Name(), p.MaxFeatures)
}

// collapsed reports whether a model fits its own rows clearly worse than the
// point that it came from fitted rows that it had not seen.
func (p *path) collapsed(train Metrics, point pathPoint) bool {
	gain := p.result.Baseline.Loss - point.CV.Loss
	return gain > 0 && train.Loss > point.CV.Loss+max(2*point.StandardError, gain/4)
}

// choose returns the point with the least loss or, if lenient, the sparsest
// within one standard error of it. Of equals it takes the sparsest.
func choose(points []pathPoint, lenient bool) int {
	best := 0
	for k, point := range points {
		if point.CV.Loss <= points[best].CV.Loss {
			best = k
		}
	}
	allowed := points[best].CV.Loss + points[best].StandardError
	for k := len(points) - 1; lenient && k > best; k-- {
		if points[k].CV.Loss <= allowed {
			return k
		}
	}
	return best
}

// below returns the path's λs up to the given one.
func (p *path) below(lambda float64) (lambdas []float64) {
	for _, point := range p.points {
		if point.Lambda <= lambda {
			lambdas = append(lambdas, point.Lambda)
		}
	}
	return lambdas
}
