package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/problems"
	"github.com/crease/crease/internal/qp"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// wells are the local minima of Ma's (18).
var wells = [][]float64{{0, 1}, {0, -1}, {0, 0}, {2, 3}, {2, 5}}

// basins runs (18) from uniform starts in [−3, 3]², and checks each end against
// the true Jacobian.
func (c *command) basins(ctx context.Context) (report, error) {
	const starts = 1000
	r := report{title: fmt.Sprintf("Ma's (18) from %d uniform starts, without derivatives of F", starts)}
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
		measure, err := trueStationarity(ctx, in.Problem, result.X)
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

// trueStationarity lists every combination of the pieces within 1e-8 of active
// and returns the largest entry of the least-norm point of their gradients'
// hull. It needs a φ, a dense Jacobian and few blocks.
func trueStationarity(ctx context.Context, p optim.Problem, x []float64) (float64, error) {
	n := len(x)
	grad, z, jacobian := make([]float64, n), make([]float64, p.F.Outputs), make([]float64, p.F.Outputs*n)
	if _, err := p.Phi(grad, x); err != nil {
		return 0, err
	}
	if err := p.F.Eval(ctx, z, x); err != nil {
		return 0, err
	}
	if err := p.F.Jacobian(jacobian, x); err != nil {
		return 0, err
	}
	generators := [][]float64{grad}
	for _, block := range p.H {
		local, slope := block.Gather(nil, z), make([]float64, len(block.Index))
		var extended [][]float64
		for _, piece := range piecewise.Active(nil, block.Selection, local, 1e-8) {
			block.Selection.Piece(slope, piece, local)
			for _, partial := range generators {
				sum := slices.Clone(partial)
				for k, i := range block.Index {
					floats.AddScaled(sum, block.Weight*slope[k], jacobian[i*n:(i+1)*n])
				}
				extended = append(extended, sum)
			}
		}
		generators = extended
	}
	least, _ := qp.LeastNorm(generators)
	return floats.Norm(least, math.Inf(1)), nil
}
