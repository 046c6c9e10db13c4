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
			p.warn("the last fit lost much of the model, so the validated score does not describe it; try another --seed")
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

func leastLoss(points []pathPoint) float64 { return points[choose(points, false)].CV.Loss }
