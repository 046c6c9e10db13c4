package crease

import (
	"fmt"
	"slices"

	"github.com/crease/crease/optim"
)

// finishBest takes the best point of the path to the tolerance. That may bring
// back one column too many, or empty a network that was near collapse; then the
// next best gets its turn.
func (p *path) finishBest(whole *learner) (best candidate, err error) {
	eligible := p.eligible()
	if p.status != optim.Running && len(eligible) == 0 {
		eligible = p.points[len(p.points)-1:]
	}
	for len(eligible) > 0 {
		k := choose(eligible, p.OneStandardError)
		point := eligible[k]
		copy(whole.Network.Params, point.params)
		validated := p.model(whole)
		if best, err = p.finish(whole, point.Lambda, false, 1+p.Restarts); err != nil {
			return best, err
		}
		best.model.Training.CV, p.result.Outcomes = &point.CV, point.outcomes
		collapsed, err := p.collapsed(whole, validated, best.model)
		small := p.smallEnough(len(best.model.Selected()))
		last := p.status != optim.Running || p.cutShort(1) != optim.Running
		switch {
		case err != nil, small && !collapsed, !small && last:
			return best, err
		case small && (last || k == 0):
			p.warn("the last fit lost much of the model, so the validated score does not describe it; try another --seed")
			return best, nil
		case small:
			eligible = eligible[:k]
		default:
			eligible = slices.Delete(eligible, k, k+1)
		}
	}
	return best, fmt.Errorf("no model on the path of %s uses at most %d columns; use --reg l1, group or group-lq", p.Regularizer.Name(), p.MaxFeatures)
}

// collapsed reports whether a model has lost more than half of what the one that
// was validated gains over a constant, on the learner's rows.
func (f *fitter) collapsed(l *learner, validated, model *Model) (bool, error) {
	var losses [3]float64
	for k, m := range []*Model{f.levelModel(l), validated, model} {
		var err error
		if losses[k], err = l.trainLoss(m); err != nil {
			return false, err
		}
	}
	null, before, after := losses[0], losses[1], losses[2]
	return len(validated.inputs) > 0 && before < null && after > (null+before)/2, nil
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

func leastLoss(points []pathPoint) float64 { return points[choose(points, false)].CV.Loss }

// beats reports whether some points hold a better model than any of the others.
func beats(points, others []pathPoint) bool {
	return len(points) > 0 && (len(others) == 0 || leastLoss(points) < leastLoss(others))
}
