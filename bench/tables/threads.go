package main

import (
	"cmp"
	"context"
	"fmt"
	"sync"
)

// compareThreads times each table's training on one thread and on --threads, in
// turn, so that a busy spell on the machine falls on both alike. The ceiling is what
// as many separate runs gain, which share nothing and never wait.
func (f *flags) compareThreads(ctx context.Context, names []string) error {
	fmt.Printf("%-18s %10s %10s %8s %8s\n", "table", "one thread", fmt.Sprint(f.Threads, " threads"), "speed-up", "ceiling")
	line := func(name string, seconds [3]float64) {
		fmt.Printf("%-18s %10.2f %10.2f %8.2f %8.2f\n", name, seconds[0], seconds[1], seconds[0]/seconds[1], seconds[0]/seconds[2])
	}
	var totals [3]float64
	for _, name := range names {
		var walls [3][]float64
		for range f.Speedup {
			seconds, err := f.timeThreads(ctx, name)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			for k := range walls {
				walls[k] = append(walls[k], seconds[k])
			}
		}
		var medians [3]float64
		for k := range walls {
			medians[k] = median(walls[k])
			totals[k] += medians[k]
		}
		line(name, medians)
	}
	line("all", totals)
	return nil
}

// timeThreads returns the seconds for a run on one thread, on --threads, and among
// that many separate runs at once.
func (f *flags) timeThreads(ctx context.Context, name string) (seconds [3]float64, err error) {
	one, err := f.runOurs(ctx, name, 1)
	if err != nil {
		return seconds, err
	}
	more, err := f.runOurs(ctx, name, f.Threads)
	if err != nil {
		return seconds, err
	}
	if one.Error != more.Error {
		return seconds, fmt.Errorf("the error is %v on one thread and %v on %d", one.Error, more.Error, f.Threads)
	}
	separate, errs := make([]ownResult, f.Threads), make([]error, f.Threads)
	var group sync.WaitGroup
	for k := range separate {
		group.Go(func() { separate[k], errs[k] = f.runOurs(ctx, name, 1) })
	}
	group.Wait()
	var runsPerSecond float64
	for _, r := range separate {
		runsPerSecond += 1 / r.Wall
	}
	return [3]float64{one.Wall, more.Wall, 1 / runsPerSecond}, cmp.Or(errs...)
}
