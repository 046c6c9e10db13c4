package main

import (
	"context"
	"fmt"
)

// compareThreads times each table's training on one thread and on --threads, in
// turn, so that a busy spell on the machine falls on both alike.
func (f *flags) compareThreads(ctx context.Context, names []string) error {
	fmt.Printf("%-18s %10s %10s %8s\n", "table", "one thread", fmt.Sprint(f.Threads, " threads"), "speed-up")
	line := func(name string, one, more float64) {
		fmt.Printf("%-18s %10.2f %10.2f %8.2f\n", name, one, more, one/more)
	}
	var totals [2]float64
	for _, name := range names {
		var walls [2][]float64
		for range f.Speedup {
			var results [2]ownResult
			for k, threads := range []int{1, f.Threads} {
				var err error
				if results[k], err = f.runOurs(ctx, name, threads); err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				walls[k] = append(walls[k], results[k].Wall)
			}
			if results[0].Error != results[1].Error {
				return fmt.Errorf("%s: the error is %v on one thread and %v on %d", name, results[0].Error, results[1].Error, f.Threads)
			}
		}
		one, more := median(walls[0]), median(walls[1])
		line(name, one, more)
		totals[0], totals[1] = totals[0]+one, totals[1]+more
	}
	line("all", totals[0], totals[1])
	return nil
}
