package crease

import (
	"errors"
	"fmt"
	"runtime"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

const defaultFolds = 5

// fitByValidation chooses λ on held-out rows, and trains that model on all the
// training rows.
func (f *fitter) fitByValidation() (whole *learner, best candidate, err error) {
	p, err := f.newPath()
	if err != nil {
		return nil, best, err
	}
	baseline, _, err := p.heldOut(f.nullModel)
	if f.result.Baseline, _, err = measure(baseline, err); err == nil && losses.ResistsOutliers(f.Loss) {
		_, p.offsets, err = p.heldOut(f.levelModel)
	}
	if err == nil {
		err = p.trace()
	}
	if err == nil {
		err = p.traceWithClipping()
	}
	if err == nil {
		err = p.honourMaxFeatures()
	}
	if err != nil {
		return nil, best, err
	}
	for _, point := range p.points {
		f.result.Path = append(f.result.Path, point.PathPoint)
	}
	folds := len(p.folds)
	if whole, err = p.release(); err != nil {
		return nil, best, err
	}
	cutShort := fmt.Sprintf("the search for λ was cut short at value %d, so the model is the best up to there", len(p.points))
	if len(p.points) == 0 {
		cutShort = "the run was cut short before it could validate any λ, so the one shown is a guess"
		best, err = f.finish(whole, p.lambda(p.perDecade/2), false, 1)
	} else if best, err = p.finishBest(whole); err == nil {
		best.model.Training.Folds = folds
		best, err = f.tryRestarts(whole, best, p.below(best.model.Training.Lambda))
	}
	if err != nil {
		return nil, best, err
	}
	if p.status != optim.Running {
		best.model.Training.Status = p.status
		f.warn(cutShort)
	}
	if !f.smallEnough(len(best.model.Selected())) {
		f.warn(fmt.Sprintf("the run ended before it found a model within --max-features %d", f.MaxFeatures))
	}
	return whole, best, nil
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
	if len(rows) < 2 {
		return nil, errors.New("one training row is too few to choose λ; hold out less with --test, or give --lambda")
	}
	if folds == 1 || folds == 0 && len(rows) > training.TallRows {
		split, err := f.data.Split(rows, 1.0/defaultFolds, f.Seed)
		return []datasets.Split{split}, err
	}
	if folds == 0 {
		folds = min(defaultFolds, len(rows))
	}
	return f.data.Folds(rows, folds, f.Seed)
}

// release lets go of the folds and returns the learner of all training rows,
// with the guide's weights.
func (p *path) release() (*learner, error) {
	guide, split := p.guide, p.guide == p.folds[0]
	if p.guide, p.folds = nil, nil; !split {
		return guide, nil
	}
	network, confined, clip := guide.Network, guide.confined, guide.Clip
	// The split's matrices are as large as the next one, which can reuse their memory.
	runtime.GC()
	whole, err := p.newLearner(p.rows)
	if err == nil {
		p.confine(whole, confined)
		whole.Network, whole.Clip = network, clip
	}
	return whole, err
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

// standardError returns that of the mean loss of the parts that have one. Unless
// offsets is nil, each loss is first reduced by that of its offset, a constant
// model on the same rows: one outlier would otherwise swamp every difference.
func standardError(parts, offsets []scorecard) float64 {
	var means []float64
	for k, part := range parts {
		loss, err := part.meanLoss()
		if err != nil {
			continue
		}
		if offsets != nil {
			offset, _ := offsets[k].meanLoss() // It has the same rows, and so a loss.
			loss -= offset
		}
		means = append(means, loss)
	}
	if len(means) < 2 {
		return 0
	}
	return stat.StdErr(stat.StdDev(means, nil), float64(len(means)))
}
