package main

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/optim"
)

func init() { sections["overhead"] = measureOverhead }

// measureOverhead splits runs of ms on the diabetes network between φ and the
// optimizer, and counts what the optimizer allocates in its iterations.
func measureOverhead(ctx context.Context, b *bench) error {
	data, _, err := standardised(datasets.Diabetes(), "Y")
	if err != nil {
		return err
	}
	network, problem, err := diabetesNetwork(data, 1)
	if err != nil {
		return err
	}
	phi, timed := problem.Phi, problem
	var inPhi time.Duration
	timed.Phi = func(grad, x []float64) (float64, error) {
		defer func(began time.Time) { inPhi += time.Since(began) }(time.Now())
		return phi(grad, x)
	}
	share, err := b.medians(ctx, func() (float64, error) {
		began := time.Now()
		for inPhi = 0; time.Since(began) < turnLength; {
			if _, err := optim.Minimize(ctx, timed, network.Params, nil, nil); err != nil {
				return 0, err
			}
		}
		return 1 - inPhi.Seconds()/time.Since(began).Seconds(), nil
	})
	if err != nil {
		return err
	}
	own, tape, iterations, err := countAllocations(ctx, problem, network.Params)
	if err != nil {
		return err
	}
	b.header("optimizer's share of the time", "iterations", "its allocations in them", "those of φ, on Gorgonia's tape")
	b.row(fmt.Sprintf("%.0f%%", 100*share[0]), fmt.Sprint(iterations), fmt.Sprint(own), fmt.Sprint(tape))
	return nil
}

func countAllocations(ctx context.Context, problem optim.Problem, start []float64) (own, inPhi uint64, iterations int, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	stats := new(runtime.MemStats)
	allocations := func() uint64 {
		runtime.ReadMemStats(stats)
		return stats.Mallocs
	}
	phi := problem.Phi
	problem.Phi = func(grad, x []float64) (float64, error) {
		before := allocations()
		value, err := phi(grad, x)
		inPhi += allocations() - before
		return value, err
	}
	var ms optim.ManifoldSampling
	err = ms.Start(ctx, problem, start, nil)
	before := allocations()
	for inPhi = 0; err == nil && ms.State().Status == optim.Running; {
		err = ms.Step(ctx)
	}
	return allocations() - before - inPhi, inPhi, ms.State().Iterations, err
}
