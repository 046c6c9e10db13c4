package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/piecewise"
)

// A contest is one problem and the trace of each solver on it.
type contest struct {
	variables int
	traces    []trace
}

// cost returns the evaluations, in units of n + 1, after which a solver has made
// all but a share tau of the best decrease that any solver made. This is test
// (30) of Khan, Larson and Wild.
func (c contest) cost(solver int, tau float64) float64 {
	best := math.Inf(1)
	for _, t := range c.traces {
		best = min(best, t.best())
	}
	own := c.traces[solver]
	return own.reaches(best+tau*max(own[0][1]-best, 0)) / float64(c.variables+1)
}

// dataProfiles counts the contests that each solver solves within each budget.
func dataProfiles(title string, solvers []string, contests []contest, budget int) report {
	r := report{title: title}
	r.data.add("tau|solver|budget|solved|runs")
	marks := slices.DeleteFunc([]int{5, 10, 20, 50, 100, 200}, func(mark int) bool { return mark >= budget })
	marks = append(marks, budget)
	header := "τ|solver"
	for _, mark := range marks {
		header += fmt.Sprintf("|%d(n + 1)", mark)
	}
	r.shown.add("%s", header)
	for _, tau := range []float64{1e-3, 1e-7} {
		for s, solver := range solvers {
			solved := make([]int, budget+1) // at first, in each unit of the budget alone
			for _, c := range contests {
				if cost := c.cost(s, tau); cost <= float64(budget) {
					solved[int(math.Ceil(cost))]++
				}
			}
			var cells string
			for units := 1; units <= budget; units++ {
				solved[units] += solved[units-1]
				r.data.add("%.0e|%s|%d|%d|%d", tau, solver, units, solved[units], len(contests))
				if slices.Contains(marks, units) {
					cells += fmt.Sprintf("|%d", solved[units])
				}
			}
			r.shown.add("%.0e|%s%s", tau, solver, cells)
		}
	}
	return r
}

// argonne repeats the runs of Argonne's manifold sampling, with its budget.
func (c *command) argonne(ctx context.Context) (report, error) {
	const budget = 100
	outers := []string{"one_norm", "max_squared", "censored_l1"}
	contests, err := inParallel(c.Threads, len(outers)*problems.MoreWildCount, func(k int) (contest, error) {
		outer, row := outers[k/problems.MoreWildCount], k%problems.MoreWildCount+1
		in, err := c.reference.censored(row, 1)
		if err != nil {
			return contest{}, err
		}
		switch outer {
		case "one_norm":
			in.Problem.H = piecewise.L1(in.Problem.F.Outputs)
		case "max_squared":
			in.Problem.H = piecewise.MaxSquares(in.Problem.F.Outputs)
		}
		_, ours, err := follow(ctx, c.Optimizers[0], in, budget*(len(in.Start)+1), nil)
		if err != nil {
			return contest{}, err
		}
		key := fmt.Sprintf("%s/%d", outer, row)
		theirs := c.reference.Traces[key]
		if len(theirs) == 0 || math.Abs(relativeError(ours[0][1], theirs[0][1])) > 1e-10 {
			return contest{}, fmt.Errorf("the trace %s is missing or does not start at f = %g", key, ours[0][1])
		}
		return contest{len(in.Start), []trace{ours, theirs}}, nil
	})
	if err != nil {
		return report{}, err
	}
	title := fmt.Sprintf("Runs solved of %d, against Argonne's manifold sampling", len(contests))
	return dataProfiles(title, []string{c.Optimizers[0], "ibcdfo"}, contests, budget), nil
}

func (c *command) censored(ctx context.Context) (report, error) {
	contests, err := inParallel(c.Threads, c.Instances*problems.MoreWildCount, func(k int) (contest, error) {
		in, err := c.reference.censored(k/c.Instances+1, k%c.Instances+1)
		result := contest{len(in.Start), make([]trace, len(c.Optimizers))}
		for s, optimizer := range c.Optimizers {
			if err == nil {
				_, result.traces[s], err = follow(ctx, optimizer, in, c.Budget*(len(in.Start)+1), nil)
			}
		}
		return result, err
	})
	if err != nil {
		return report{}, err
	}
	title := fmt.Sprintf("Censored instances solved of %d, without derivatives of F", len(contests))
	return dataProfiles(title, c.Optimizers, contests, c.Budget), nil
}
