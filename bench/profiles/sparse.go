package main

import (
	"context"
	"runtime"
	"slices"
	"strings"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// sparse times the problems with sparse Jacobians at three sizes.
func (c *command) sparse(ctx context.Context) (report, error) {
	r := report{title: "Large problems, with Jacobians"}
	r.shown.add("problem|n|status|objective|evaluations|seconds|MB in use")
	names := slices.DeleteFunc(problems.Table1(), func(name string) bool { return !strings.HasPrefix(name, "chained") })
	for _, name := range append(names, "broyden-tridiagonal") {
		for n := 1000; n <= c.Largest; n *= 10 {
			in, err := problems.New(name, n)
			if err != nil {
				return r, err
			}
			method, err := optim.New(c.Optimizers[0])
			if err != nil {
				return r, err
			}
			result, err := optim.Minimize(ctx, in.Problem, in.Start, nil, method)
			if err != nil {
				return r, err
			}
			// The method keeps its storage from one iteration to the next, and to the end.
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			r.shown.add("%s|%d|%s|%.12g|%d|%.2f|%.1f", name, n, method.State().Status, result.Objective,
				result.Evaluations, result.Elapsed.Seconds(), float64(memory.HeapAlloc)/1e6)
		}
	}
	return r, nil
}
