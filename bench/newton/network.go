package main

import (
	"cmp"
	"math"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/optim"
)

// network trains ten sigmoid units with L1 at λ = 0.01 to a stationarity of 1e-10.
func (b *bench) network() error {
	const best = 0.2891266328 // the least objective known, to ten digits
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	if err != nil {
		return err
	}
	b.table("optimizer | at the best objective | " + costTitles)
	for _, optimizer := range []string{"prox-newton", "ms", "prox", "ista"} {
		method, err := optim.New(optimizer)
		if err != nil {
			return err
		}
		outcomes := make([]outcome, b.draws)
		for i := range outcomes {
			fit, err := crease.Fit(b.ctx, data, &crease.Options{
				Lambda: new(0.01), Tolerance: 1e-10, Seed: b.seed + uint64(i), Threads: 1,
				Optimizer: func() optim.Optimizer { return method },
			})
			if err = cmp.Or(err, b.ctx.Err()); err != nil {
				return err
			}
			last := fit.History[len(fit.History)-1]
			last.Evaluations = fit.Evaluations
			outcomes[i] = outcome{optim.Result{State: last}, math.Abs(last.Objective - best)}
			if i > 0 {
				continue
			}
			for _, s := range fit.History {
				b.recordState("diabetes", optimizer, s, s.Objective-last.Objective)
			}
		}
		b.row(code(optimizer), share(outcomes, func(o outcome) bool { return o.gap < 1e-10 }), costs(outcomes))
	}
	return nil
}
