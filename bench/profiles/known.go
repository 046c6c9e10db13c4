package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/crease/crease/internal/testkit/problems"
)

// These sections run problems whose minima are known, one run at a time.

// relativeError measures an objective against the minimum, absolutely below 1.
func relativeError(objective, minimum float64) float64 {
	return (objective - minimum) / max(1, math.Abs(minimum))
}

func (c *command) table1(ctx context.Context) (report, error) {
	const accuracy = 1e-8
	r := report{title: "Ma's Table 1, without derivatives of F"}
	r.shown.add("problem|n|status|error|evaluations|per n + 1|to 1e-8|seconds")
	var elapsed time.Duration
	var solved int
	for _, name := range problems.Table1() {
		for _, n := range []int{2, 5, 10, 100} {
			in, err := problems.New(name, n)
			if err != nil {
				return r, err
			}
			result, history, err := follow(ctx, c.Optimizers[0], in, 0, nil)
			if err != nil {
				return r, err
			}
			gap := relativeError(result.Objective, in.Minimum)
			if gap <= accuracy && result.Evaluations <= 200*(n+1) {
				solved++
			}
			elapsed += result.Elapsed
			r.shown.add("%s|%d|%s|%.1e|%d|%.1f|%g|%.2f", name, n, result.Status, gap,
				result.Evaluations, float64(result.Evaluations)/float64(n+1),
				history.reaches(in.Minimum+accuracy*max(1, math.Abs(in.Minimum))), result.Elapsed.Seconds())
		}
	}
	r.footnote = fmt.Sprintf("%d of %d runs end within 1e-8·max(1, |f*|) in at most 200(n + 1) evaluations; all take %.1f s.",
		solved, len(r.shown)-1, elapsed.Seconds())
	return r, nil
}

func (c *command) jacobian(ctx context.Context) (report, error) {
	r := report{title: "Table 1 at n = 1000, with Jacobians"}
	r.shown.add("problem|status|objective|error|evaluations|seconds")
	for _, name := range problems.Table1() {
		in, err := problems.New(name, 1000)
		if err != nil {
			return r, err
		}
		result, err := solve(ctx, c.Optimizers[0], in, 0)
		if err != nil {
			return r, err
		}
		r.shown.add("%s|%s|%.12g|%.1e|%d|%.2f", name, result.Status, result.Objective,
			relativeError(result.Objective, in.Minimum), result.Evaluations, result.Elapsed.Seconds())
	}
	return r, nil
}

func (c *command) examples(ctx context.Context) (report, error) {
	r := report{title: "Ma's examples and MAXQUAD"}
	r.shown.add("problem|jacobian|status|objective|error|stationarity|evaluations")
	for _, name := range []string{"ma-16", "ma-17", "ma-18", "maxquad"} {
		full, err := problems.New(name, 0)
		if err != nil {
			return r, err
		}
		for _, in := range []problems.Instance{full.DerivativeFree(), full} {
			result, err := solve(ctx, c.Optimizers[0], in, 0)
			if err != nil {
				return r, err
			}
			r.shown.add("%s|%t|%s|%.14g|%.1e|%.1e|%d", name, in.Problem.F.Jacobian != nil, result.Status,
				result.Objective, result.Objective-in.Minimum, result.Stationarity, result.Evaluations)
		}
	}
	return r, nil
}
