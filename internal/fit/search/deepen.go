package search

// deepen trains a point's folds further, in rounds of doubling length.
//
// A rough fit stops early, which regularises it, so its score need not be that of
// the converged model. The point returned is settled if the folds converged with no
// loss of score. Otherwise it is the best round, and the final model must not be
// trained much beyond it.
func (v *validator) deepen(from *point) (*point, error) {
	p := from.path
	if from.Features == 0 || (p.convex || v.minibatched) && from.settled {
		return from, nil
	}
	p.load(from)
	learners, budget := p.learners[:len(v.folds)], fullEffort.work
	if v.Search {
		budget = deepenShare * v.budget()
	}
	best, latest, started := from, from, v.work
	for round := max(from.evaluations/2, 2*leastEvaluations); ; round *= 2 {
		cost := 0.0
		for _, l := range learners {
			cost += l.livingCost()
		}
		left := (budget - (v.work - started)) / cost
		limit := min(round, int(min(left, float64(fullEffort.most-latest.evaluations))), (v.remaining()-v.reserve())/len(learners))
		if limit < leastEvaluations || v.cutShort(1) {
			break
		}
		v.Progress("validating the chosen model", (v.work-started)/budget)
		settled, err := v.advance(learners, from.Lambda, false, limit, deepTolerance)
		if err != nil || v.cutShort(1) {
			return best, err
		}
		next, err := v.score(p, learners, from.Lambda)
		if err != nil {
			return nil, err
		}
		next.step, next.evaluations, next.settled = from.step, latest.evaluations+limit, settled
		if next.loss.mean-best.loss.mean > max(leastGain*v.yardstick(best), next.loss.standardError(&best.loss)) {
			break
		}
		if settled {
			return next, nil
		}
		gained := v.pays(next, latest)
		if latest = next; next.loss.mean <= best.loss.mean {
			best = next
		}
		// Without a gain, a search goes on only for the sake of converging, if that is cheap.
		// So does a wide network, which may need thousands of evaluations to converge.
		if (v.Search || v.isWideNetwork(p.candidate)) && !gained && v.work-started > searchedEffort.work {
			break
		}
	}
	unsettled := *best
	unsettled.settled = false
	return &unsettled, nil
}
