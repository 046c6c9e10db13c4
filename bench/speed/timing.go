package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"
)

// A contender takes one turn and returns the seconds that the job took.
type contender func() (seconds float64, err error)

// medians gives each contender a turn in every round and on the same core, so that
// a busy spell on the machine falls on all alike, and returns each one's median.
func (b *bench) medians(ctx context.Context, contenders ...contender) ([]float64, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer pin(0)()
	turns := make([][]float64, len(contenders))
	for range b.rounds {
		for i, turn := range contenders {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			seconds, err := turn()
			if err != nil {
				return nil, err
			}
			turns[i] = append(turns[i], seconds)
		}
	}
	medians := make([]float64, len(turns))
	for i, seconds := range turns {
		medians[i] = median(seconds)
	}
	return medians, nil
}

// once returns the bench with one round, for a long job.
func (b bench) once() *bench {
	b.rounds = 1
	return &b
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// turnLength is how long a turn repeats a short job.
const turnLength = 100 * time.Millisecond

// A clock is processorTime, which suits a race on one thread because a busy
// machine hardly changes it, or elapsedTime.
type clock func() time.Duration

var started = time.Now()

func elapsedTime() time.Duration { return time.Since(started) }

// repeated makes a contender of a short job: it runs once to warm the caches,
// and then gives the mean over a turn.
func repeated(now clock, job func() error) contender {
	return func() (float64, error) {
		err := job()
		began, start, count := time.Now(), now(), 0
		for ; err == nil && time.Since(began) < turnLength; count++ {
			err = job()
		}
		return (now() - start).Seconds() / float64(count), err
	}
}

func formatSeconds(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return fmt.Sprintf("%.1f µs", seconds*1e6)
	case seconds < 1:
		return fmt.Sprintf("%.2f ms", seconds*1e3)
	}
	return fmt.Sprintf("%.2f s", seconds)
}

// formatRatio says how many times as fast ours is.
func formatRatio(theirs, ours float64) string { return fmt.Sprintf("%.2f×", theirs/ours) }

// formatRace is formatRatio with the peer's time.
func formatRace(theirs, ours float64) string {
	return fmt.Sprintf("%s (%s)", formatRatio(theirs, ours), formatSeconds(theirs))
}
