package crease

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/optim"
)

// honourMaxFeatures mends a path that has no good model within MaxFeatures. A
// network tends to collapse from several columns to none, and a lasso gets down
// to a few only by shrinking them to nothing. So each learner keeps the columns
// that it held on to longest, and the path is traced again on those alone. The
// folds choose their own, which keeps their scores honest.
func (p *path) honourMaxFeatures() error {
	if p.MaxFeatures == 0 || p.status != optim.Running || p.servesMaxFeatures() {
		return nil
	}
	first := *p
	for _, l := range p.learners() {
		p.confine(l, l.shortlist)
	}
	if err := p.retrace(); err != nil {
		return err
	}
	if beats(p.eligible(), first.eligible()) {
		p.warn(fmt.Sprintf("the λ path has no good model within --max-features %d, so it was traced again on the columns that lasted longest", p.MaxFeatures))
		return nil
	}
	p.points = first.points
	p.confine(p.guide, nil)
	return nil
}

// servesMaxFeatures reports whether the best model is within the limit, or some
// model uses all of it and has most of the best one's gain.
func (p *path) servesMaxFeatures() bool {
	best, eligible := p.points[choose(p.points, false)], p.eligible()
	if p.smallEnough(best.Features) || len(eligible) == 0 {
		return len(eligible) > 0
	}
	chosen := eligible[choose(eligible, false)]
	share := 0.85
	if len(p.Hidden) == 0 {
		share = 0.5 // Users of a lasso expect its own solution, shrunk as it is.
	}
	null := p.result.Baseline.Loss
	return chosen.Features == p.MaxFeatures && null-chosen.CV.Loss >= share*(null-best.CV.Loss)
}

func (p *path) eligible() []pathPoint {
	return slices.DeleteFunc(slices.Clone(p.points), func(point pathPoint) bool { return !p.smallEnough(point.Features) })
}

// updateShortlist notes the learner's MaxFeatures weightiest columns, unless it
// is down to fewer.
func (f *fitter) updateShortlist(l *learner) {
	weights, biases := l.Network.Layer(0)
	sizes := make([]float64, len(l.encoding.Features))
	for i, column := range f.layout.Columns {
		if outgoing := weights[i*len(biases) : (i+1)*len(biases)]; floats.Norm(outgoing, 1) > 0 {
			sizes[column] += floats.Dot(outgoing, outgoing) * stat.PopVariance(l.Data.Inputs[i], l.Data.Weights)
		}
	}
	var kept, others []int
	for column, feature := range l.encoding.Features {
		if slices.Contains(f.Keep, feature.Name) {
			kept = append(kept, column)
		} else if sizes[column] > 0 {
			others = append(others, column)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	if ranked := append(kept, others...); len(ranked) >= f.MaxFeatures {
		l.shortlist = ranked[:f.MaxFeatures]
	}
}

// confine leaves the learner only the listed columns, or all if the
// list is nil. The others read as zero, so their weights get no gradient.
func (f *fitter) confine(l *learner, columns []int) {
	data := l.Data
	data.Inputs, l.confined = slices.Clone(l.train.Inputs), columns
	zeros := make([]float64, len(data.Targets))
	for i, column := range f.layout.Columns {
		if l.excludes(column) {
			data.Inputs[i] = zeros
		}
	}
	l.Trainer = training.Trainer{Network: l.Network, Data: data, Loss: l.Loss, Method: l.Method, Threads: l.Threads, Clip: l.Clip}
}

func (l *learner) excludes(column int) bool {
	return l.confined != nil && !slices.Contains(l.confined, column)
}
