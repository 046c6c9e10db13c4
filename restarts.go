package crease

import "github.com/crease/crease/optim"

// tryRestarts is tryStart for each random start after the first.
func (f *fitter) tryRestarts(l *learner, best candidate, approach []float64) (_ candidate, err error) {
	for attempt := 1; attempt <= f.Restarts && err == nil; attempt++ {
		if status := f.cutShort(1 + len(approach)); status != optim.Running {
			best.model.Training.Status = status
			break
		}
		best, err = f.tryStart(l, best, attempt, approach)
	}
	return best, err
}

// tryStart trains from the numbered random start, by way of the given smaller
// λs. Of that model and the best so far, it returns the lower.
func (f *fitter) tryStart(l *learner, best candidate, attempt int, approach []float64) (candidate, error) {
	if err := f.restart(l, attempt); err != nil {
		return best, err
	}
	fits := 1 + f.Restarts - attempt
	for k, lambda := range approach {
		penalty, err := f.Regularizer.Penalty(f.layout, lambda)
		if err == nil {
			err = f.advance([]*learner{l}, penalty, k == 0, f.remaining()/(2*len(approach)*fits))
		}
		if err != nil {
			return best, err
		}
	}
	was := best.model.Training
	next, err := f.finish(l, was.Lambda, len(approach) == 0, fits)
	if err != nil {
		return best, err
	}
	now := &next.model.Training
	if now.Objective >= was.Objective || !f.smallEnough(len(next.model.Selected())) {
		return best, nil
	}
	if was.CV != nil {
		// An empty network can have the lowest objective, and none of the validated score.
		if collapsed, err := f.collapsed(l, best.model, next.model); err != nil || collapsed {
			return best, err
		}
	}
	now.CV, now.Folds = was.CV, was.Folds
	return next, nil
}
