package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/crease/crease/internal/testkit/problems"
)

// A distortion changes the values of F as an imperfect simulation would.
type distortion func(z []float64)

// printed keeps so many significant digits.
func printed(digits int) distortion {
	return func(z []float64) {
		for i, v := range z {
			z[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // its own output parses
		}
	}
}

// jittered adds uniform noise of at most the given relative size.
func jittered(size float64) distortion {
	random := rand.New(rand.NewPCG(1, 1))
	return func(z []float64) {
		for i := range z {
			z[i] *= 1 + size*(2*random.Float64()-1)
		}
	}
}

// noise runs Table 1 on values of F that are rounded or noisy, and measures the
// true objective at the point returned.
func (c *command) noise(ctx context.Context) (report, error) {
	r := report{title: "Table 1 at n = 10 and 100, on imperfect values of F"}
	r.shown.add("values|n|median error|largest but one|median evaluations")
	r.data.add("values|n|problem|status|error|evaluations")
	names := problems.Table1()
	for _, kind := range []struct {
		name    string
		distort distortion
	}{
		{"10 digits", printed(10)}, {"6 digits", printed(6)},
		{"noise 1e-8", jittered(1e-8)}, {"noise 1e-4", jittered(1e-4)},
	} {
		for _, n := range []int{10, 100} {
			gaps, costs := make([]float64, len(names)), make([]int, len(names))
			for k, name := range names {
				in, err := problems.New(name, n)
				if err != nil {
					return r, err
				}
				result, _, err := follow(ctx, c.Optimizers[0], in, 0, kind.distort)
				if err != nil {
					return r, err
				}
				in.Start = result.X
				_, exact, err := follow(ctx, c.Optimizers[0], in, 1, nil)
				if err != nil {
					return r, err
				}
				gaps[k], costs[k] = relativeError(exact.best(), in.Minimum), result.Evaluations
				r.data.add("%s|%d|%s|%s|%.1e|%d", kind.name, n, name, result.Status, gaps[k], costs[k])
			}
			slices.Sort(gaps)
			slices.Sort(costs)
			r.shown.add("%s|%d|%.0e|%.0e|%d", kind.name, n, gaps[len(gaps)/2], gaps[len(gaps)-2], costs[len(costs)/2])
		}
	}
	return r, nil
}
