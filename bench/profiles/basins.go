package main

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// wells are the local minima of ma-18.
var wells = [][]float64{{0, 1}, {0, -1}, {0, 0}, {2, 3}, {2, 5}}

// basins runs ma-18 from uniform starts in [−3, 3]², and checks each end against
// the true Jacobian.
func (c *command) basins(ctx context.Context) (report, error) {
	const starts = 1000
	r := report{title: fmt.Sprintf("ma-18 from %d uniform starts, without derivatives of F", starts)}
	in, err := problems.New("ma-18", 0)
	if err != nil {
		return r, err
	}
	startOf := func(k int) []float64 {
		random := rand.New(rand.NewPCG(18, uint64(k)))
		return []float64{6*random.Float64() - 3, 6*random.Float64() - 3}
	}
	results, err := inParallel(c.Threads, starts, func(k int) (optim.Result, error) {
		moved := in.DerivativeFree()
		moved.Start = startOf(k)
		return solve(ctx, c.Optimizers[0], moved, 0)
	})
	if err != nil {
		return r, err
	}
	r.data.add("start1|start2|end1|end2|basin|objective|status|stationarity|evaluations")
	counts := map[string]int{}
	var worst float64
	var evaluations int
	for k, result := range results {
		measure, err := problems.Stationarity(ctx, in.Problem, result.X, 1e-8)
		if err != nil {
			return r, err
		}
		start, basin := startOf(k), basinOf(result.X)
		counts[basin+"|"+string(result.Status)]++
		worst, evaluations = max(worst, measure), evaluations+result.Evaluations
		r.data.add("%g|%g|%g|%g|%s|%g|%s|%.1e|%d", start[0], start[1], result.X[0], result.X[1], basin,
			result.Objective, result.Status, measure, result.Evaluations)
	}
	r.shown.add("end|status|runs")
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		r.shown.add("%s|%d", key, counts[key])
	}
	r.footnote = fmt.Sprintf("The largest stationarity, by the true Jacobian, is %.1e. A run takes %d evaluations on average.",
		worst, evaluations/starts)
	return r, nil
}

func basinOf(x []float64) string {
	for _, well := range wells {
		if floats.Distance(x, well, 2) < 1e-2 {
			return fmt.Sprintf("(%g, %g)", well[0], well[1])
		}
	}
	return "elsewhere"
}
