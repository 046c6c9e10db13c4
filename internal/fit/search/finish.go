package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// finish trains the chosen point's model on all the training rows.
func (v *validator) finish() (*learner, error) {
	chosen := v.choose()
	if chosen == nil && v.cut == optim.Running {
		return nil, fmt.Errorf("no model on the path of %s uses at most %d columns; use the l1, group or group-lq penalty", v.Candidate.Regularizer.Name(), v.MaxFeatures)
	}
	if all := v.allPoints(); chosen == nil && len(all) > 0 {
		chosen = all[len(all)-1]
	}
	if chosen == nil {
		return v.guess()
	}
	deep, err := v.deepen(chosen)
	if err != nil {
		return nil, err
	}
	final, err := v.trainChosen(deep)
	if err != nil {
		return nil, err
	}
	v.describe(chosen, deep)
	if v.cut != optim.Running {
		v.out.Model.State.Status, v.out.Model.StoppedEarly = v.cut, false
		v.warnf("the search was cut short after %s, so the model is the best up to there", cell.Count(len(v.allPoints()), "fit"))
	}
	if v.fewEnough(final.features()) && !v.Search && chosen.path.candidate.Columns > 0 {
		v.warnf("to keep within Options.MaxFeatures %d, the λ path was traced again on the columns that lasted longest; the status refers to those alone", v.MaxFeatures)
	}
	return final, nil
}

// guess trains a model when the run was cut short before it validated any.
func (v *validator) guess() (*learner, error) {
	l, err := v.newLearner(v.whole, v.Candidate)
	if err != nil {
		return nil, err
	}
	if v.out.Model, err = v.train(l, lambdaAt(stepNear(startShare*v.chance)), false, v.finalLimit(l, 1)); err != nil {
		return nil, err
	}
	v.out.Model.State.Status = v.cut
	v.warnf("the run was cut short before it could validate any λ, so the one shown is a guess")
	return l, nil
}

// trainChosen trains a point's model on all the rows, and any that go with it.
func (v *validator) trainChosen(at *point) (*learner, error) {
	l, donor, err := v.takeOver(at)
	if err != nil {
		return nil, err
	}
	at.path.load(at)
	cards, err := v.cardsAt(at, at.path.learners)
	if err != nil {
		return nil, err
	}
	v.out.Held = pooled(cards)
	m, err := v.trainValidated(l, at)
	if err != nil {
		return nil, err
	}
	if m, err = v.tryRestarts(l, m, v.approachOn(at)); err != nil {
		return nil, err
	}
	m.CV, m.Folds, v.out.Model = &at.CV, len(v.folds), m
	if l.candidate.Columns > 0 {
		// The weights of the columns that were left out are zeros of the model too.
		used := len(slices.Compact(slices.Clone(l.front.inputs)))
		m.Weights += (len(m.Encoding.Inputs) - used) * l.Network.Entry().Out.Channels
	}
	if v.Thorough && l.candidate.hasHiddenLayers() && (v.MaxWeights == 0 || averaged*m.Weights <= v.MaxWeights) {
		err = v.average(at, l, donor)
	}
	return l, err
}

// takeOver returns a learner of all the rows that starts from one of a point's
// fits, and says which. It is the one that predicts all the rows best, which gives
// the final model the luck of several starts. The objective would be a worse judge: a
// network that has collapsed can have the lowest. Nothing flows back to the folds, so
// their scores stay honest.
func (v *validator) takeOver(at *point) (best *learner, donor int, err error) {
	most := math.Inf(-1)
	for k := len(at.fits) - 1; k >= 0; k-- {
		l, err := v.adopt(v.whole, at.path.candidate, v.withoutDeadSteps(at.fits[k]))
		if err != nil {
			return nil, 0, err
		}
		if best == nil && (k == 0 || at.path.convex && !v.Search) {
			return l, k, nil
		}
		if gain := v.gain(l); best == nil || gain > most && v.fewEnough(l.features()) {
			best, donor, most = l, k, gain
		}
	}
	return best, donor, nil
}

// withoutDeadSteps spares a tall table the memory of steps that no weight leaves.
func (v *validator) withoutDeadSteps(w weights) weights {
	if w.front.steps == nil || len(v.rows.Train) <= training.TallRows {
		return w
	}
	n := w.network()
	return w.restricted(func(input int) bool { return vec.AnyNonzero(outgoing(n, input)) })
}

// trainValidated trains a learner that has taken over a point's weights, as far as
// validation has tested.
func (v *validator) trainValidated(l *learner, at *point) (*Model, error) {
	lambda, limit := at.Lambda, v.finalLimit(l, 1+v.Restarts)
	stopsEarly := !at.settled && at.Features > 0 && v.cut == optim.Running && v.MaxEvaluations == 0
	if stopsEarly {
		limit = min(limit, max(at.evaluations/finalShare, leastEvaluations))
	}
	if seen := len(v.folds[0].trainRows); v.Search && seen == sampleRows || len(v.rows.Train) < v.trainingRows() {
		// The best λ falls with the noise in the gradient, as 1/√rows.
		lambda = lambdaAt(stepNear(lambda * math.Sqrt(float64(seen)/float64(v.trainingRows()))))
		limit = max(limit, min(tallEvaluations, v.remaining()))
	}
	start, before := l.weights(), v.gain(l)
	cold := v.startsAfresh(at.path)
	if cold {
		v.restart(l, 0)
	}
	m, err := v.train(l, lambda, cold, limit)
	if err != nil {
		return nil, err
	}
	// The last fit may empty a network that was near collapse, or bring back a column too many.
	switch {
	case v.remaining() == 0:
	case before > 0 && v.gain(l) < keptGainFinal*before:
		l.Network, stopsEarly = start.network(), true
		m, err = v.train(l, lambda, false, 1)
	case !v.fewEnough(l.features()):
		allowed := v.topColumns(l.importance(start.network()), v.MaxFeatures)
		fewer, failure := v.adopt(v.whole, l.candidate, start.restricted(func(input int) bool { return allowed[l.columns[input]] }))
		if failure != nil {
			return nil, failure
		}
		*l = *fewer
		m, err = v.train(l, lambda, false, min(limit, v.remaining()))
	}
	if err == nil {
		m.StoppedEarly = stopsEarly && m.State.Status == optim.Budget
	}
	return m, err
}

// gain returns how far a learner's loss on its own rows is below a constant's.
func (r *run) gain(l *learner) float64 {
	f := l.fold
	card, err := f.score(l.Network, l.Data)
	if err != nil {
		return 0
	}
	constant := scoreConstant(f.encoding, f.level, f.train)
	own, _ := losses.Mean(r.loss, card.Outputs, card.Truth) // The same rows have been trained on.
	null, _ := losses.Mean(r.loss, constant.Outputs, constant.Truth)
	return null - own
}

// approachOn returns the λs by which a new start comes to a point's: from below,
// lest the network collapse.
func (v *validator) approachOn(at *point) []float64 {
	if at.path.convex {
		return nil
	}
	return []float64{lambdaAt(at.step - 2*strideDown), lambdaAt(at.step - strideDown)}
}

// describe records the chosen candidate's path and, for a search, every candidate.
func (v *validator) describe(chosen, deep *point) {
	v.out.candidate = chosen.path.candidate
	v.out.candidate.rankedBy = nil // It would keep every fold alive.
	for _, at := range chosen.path.points {
		v.out.Path, v.out.starts = append(v.out.Path, at.Point), append(v.out.starts, at.fits[len(at.fits)-1])
	}
	if !v.Search {
		return
	}
	for _, p := range v.paths {
		best := leastLoss(v.eligible(p.points))
		switch {
		case p == chosen.path:
			best = deep
		case best == nil:
			best = p.best()
		}
		c := p.candidate
		c.rankedBy, c.Hidden = nil, slices.Clone(c.Hidden)
		v.out.Tried = append(v.out.Tried, Trial{c, best.Point, p.elapsed, p == chosen.path})
	}
}

// offerCheckpoint lets the caller save the best fold's model so far.
func (v *validator) offerCheckpoint() {
	v.Checkpoint(func() *Model {
		at := v.choose()
		if at == nil {
			return nil
		}
		last := len(at.fits) - 1
		l := *at.path.learners[last]
		l.Network = at.fits[last].network()
		m := v.unfinished(&l, at.Lambda, optim.State{Stationarity: math.Inf(1)})
		if m != nil {
			m.CV, m.Folds = &at.CV, len(v.folds)
		}
		return m
	})
}
