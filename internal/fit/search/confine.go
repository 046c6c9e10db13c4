package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/vec"
)

// importance returns, for each feature, how much a network of the learner's shape
// leans on it: the squared distance by which its outputs move without that feature. For
// a linear model, or where that would take too long, the variance that the feature's
// inputs bring to the first layer stands in. The network has an Entry.
func (l *learner) importance(n *layers.Network) []float64 {
	const mostRows = 1000
	data, sizes := l.atHand(), make([]float64, len(l.fold.encoding.Features))
	for k, feature := range l.columns {
		if weights := outgoing(n, k); vec.AnyNonzero(weights) {
			_, variance := training.Moments(data, k)
			sizes[feature] += floats.Dot(weights, weights) * variance
		}
	}
	if n.Linear() || floats.Count(positive, sizes) > wideColumns {
		return sizes
	}
	rows := data.Prefix(min(len(data.Targets), mostRows))
	with, _ := training.Outputs(n, rows) // The network has been trained on these rows.
	eachBrief(l.fold.threads, len(sizes), func(feature int) {
		if sizes[feature] == 0 {
			return
		}
		without := n.Clone()
		for k, own := range l.columns {
			if own == feature {
				clear(outgoing(without, k))
			}
		}
		moved, _ := training.Outputs(without, rows)
		sizes[feature] = 0
		for k := range moved {
			sizes[feature] += math.Pow(floats.Distance(with[k], moved[k], 2), 2)
		}
	})
	return sizes
}

func positive(v float64) bool { return v > 0 }

// rankOn returns the importance by which a confined candidate picks its columns on
// a fold: that of the fold's own model, which keeps its score honest. If that model
// has too few columns, it is a denser one of the same path. For a fold that the
// path has not seen, it fits the model.
func (r *run) rankOn(f *fold, c Candidate) ([]float64, error) {
	at := c.rankedBy
	for k, l := range at.path.learners {
		if l.fold != f {
			continue
		}
		importance := l.importance(at.fits[k].network())
		for _, denser := range slices.Backward(at.path.points) {
			if denser.Lambda < at.Lambda && floats.Count(positive, importance) < c.Columns {
				importance = l.importance(denser.fits[k].network())
			}
		}
		return importance, nil
	}
	l, err := r.refit(f, at.path.candidate, at.Lambda, c.Columns)
	if err != nil {
		return nil, err
	}
	return l.importance(l.Network), nil
}

// topColumns marks at most so many features: the kept ones, and then the most
// important of those that matter at all.
func (r *run) topColumns(importance []float64, most int) []bool {
	top := slices.Clone(r.kept)
	ranked := slices.DeleteFunc(vec.UpTo(len(importance)), func(k int) bool { return top[k] || importance[k] == 0 })
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(importance[b], importance[a]) })
	for _, k := range ranked[:min(max(most-len(r.keptNames), 0), len(ranked))] {
		top[k] = true
	}
	return top
}

// confined returns the candidate on the best columns of a path. They are ranked by
// its sparsest model that has enough of them.
func confined(c Candidate, columns int, by *path) Candidate {
	c.Columns, c.rankedBy = columns, by.points[0]
	for _, at := range by.points {
		if at.Features >= columns {
			c.rankedBy = at
		}
	}
	return c
}

// visitFewer starts a path of a point's candidate on its own best columns, going on
// from its weights. It returns nil if the run is cut short.
func (v *validator) visitFewer(from *point, columns int) (*point, error) {
	if v.cutShort(1 + v.reserve()) {
		return nil, nil
	}
	c := from.path.candidate
	c.Columns, c.rankedBy = columns, from
	p, err := v.newPath(c)
	if err != nil {
		return nil, err
	}
	for k, l := range p.learners {
		allowed, fit := make([]bool, len(l.fold.encoding.Inputs)), from.fits[k]
		for _, input := range l.front.inputs {
			allowed[input] = true
		}
		l.Network = fit.restricted(func(input int) bool { return allowed[fit.front.inputs[input]] }).network()
	}
	return v.visit(p, from.step, from.Lambda, false, from.evaluations)
}

// naturalColumns returns how many columns stand clearly above the rest in a
// point's models, which is more than a number that has proved too few. It returns 0
// if there is no such gap, or if the rest is too much to give up.
func (v *validator) naturalColumns(at *point, tooFew int) int {
	// Shares below the floor are all alike, or a gap among the crumbs would win.
	const floor, leastGap, mostLost = 0.002, 1.5, 0.3
	shares, importances := make([]float64, len(v.kept)), make([][]float64, len(v.folds))
	eachBrief(v.Threads, len(v.folds), func(k int) { importances[k] = at.path.learners[k].importance(at.fits[k].network()) })
	for _, own := range importances {
		if total := floats.Sum(own); total > 0 {
			slices.Sort(own)
			slices.Reverse(own)
			floats.AddScaled(shares, 1/total/float64(len(v.folds)), own)
		}
	}
	columns, widest := 0, leastGap
	for k := max(len(v.keptNames), tooFew+1); k < at.Features; k++ {
		if gap := (shares[k-1] + floor) / (shares[k] + floor); gap > widest && floats.Sum(shares[k:]) < mostLost {
			columns, widest = k, gap
		}
	}
	return columns
}

// honourMaxFeatures gives a run that has no good model within MaxFeatures a second
// chance. A network tends to collapse from several columns to none, and a lasso gets
// down to a few only by shrinking them to nothing. So the best candidate is traced
// again, on the columns that it held on to longest.
func (v *validator) honourMaxFeatures() error {
	best := leastLoss(v.allPoints())
	if best == nil || v.fewEnough(best.Features) {
		return nil
	}
	c, own := best.path.candidate, leastLoss(v.eligible(best.path.points))
	if !v.Search && !c.hasHiddenLayers() && own != nil && own.Features == v.MaxFeatures &&
		v.constant.mean-own.loss.mean >= keptGainLasso*(v.constant.mean-best.loss.mean) {
		return nil
	}
	_, err := v.trace(confined(c, v.MaxFeatures, best.path), best.step)
	return err
}
