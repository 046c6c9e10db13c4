package search

import (
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/optim"
)

// measureStability refits the final model's candidate on random halves of the rows,
// and counts how often each column is kept (Meinshausen and Bühlmann 2010).
//
// A half keeps no more columns than the model does, its most important ones. With
// half the rows, the same λ lets in more noise than it did in the model itself.
func (r *run) measureStability(final *learner) error {
	if r.Stability == 0 {
		return nil
	}
	most, counts, done := final.features(), make([]float64, len(r.kept)), 0
	for done < r.Stability && r.status(0) == optim.Running {
		r.Progress("refitting on half-samples", float64(done)/float64(r.Stability))
		kept := make([][]bool, min(r.Threads, r.Stability-done))
		err := each(r.Threads, len(kept), func(k int, own *turn) (err error) {
			kept[k], err = r.keptByHalf(final, done+k, most, own.threads())
			return err
		})
		if err != nil {
			return err
		}
		if r.status(0) != optim.Running {
			break
		}
		for _, columns := range kept {
			for k, isKept := range columns {
				if isKept {
					counts[k]++
				}
			}
		}
		done += len(kept)
	}
	if done < r.Stability {
		r.warnf("the run was cut short after %d of the %d half-samples", done, r.Stability)
	}
	for k := 0; done > 0 && k < len(counts); k++ {
		r.out.Stability = append(r.out.Stability, counts[k]/float64(done))
	}
	return nil
}

func (r *run) keptByHalf(final *learner, number, most, threads int) ([]bool, error) {
	// The half has a run of its own, so that halves share no counters.
	plan := *r.Plan
	plan.Seed, plan.Threads = r.Seed+uint64(number+1)<<32, threads
	half := &run{Plan: &plan, ctx: r.ctx, started: r.started, table: r.table}
	rows, err := r.Data.HalfSample(r.rows.Train, plan.Seed)
	if err != nil {
		return nil, err
	}
	f, err := half.newFold(datasets.Split{Train: rows})
	if err != nil {
		return nil, err
	}
	l, err := half.refit(f, final.candidate, r.out.Model.Lambda, most)
	if err != nil {
		return nil, err
	}
	return r.topColumns(l.importance(l.Network), most), nil
}

// refit fits a candidate roughly to a fold from fresh weights. It comes to the λ from
// below, lest the network collapse, and stops short if it would be left with fewer
// than so many columns.
func (r *run) refit(f *fold, c Candidate, lambda float64, columns int) (*learner, error) {
	l, err := r.newLearner(f, c)
	if err != nil {
		return nil, err
	}
	const stages = 3
	limit := coldEffort.limit(l.cost())
	for k := range stages {
		before := l.Network.Clone()
		if _, err := r.advance([]*learner{l}, lambdaAt(stepNear(lambda)-(stages-1-k)*strideDown), k == 0, limit, roughTolerance); err != nil {
			return nil, err
		}
		if k > 0 && l.features() < columns {
			l.Network = before
			break
		}
		limit = warmEffort.limit(l.cost())
	}
	return l, nil
}
