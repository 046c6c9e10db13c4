package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/numeric/minibatch"
)

// A Schedule holds the settings that the minibatch methods share. 0 is each one's default.
type Schedule struct {
	Rate                      float64
	Batch, Epochs, MaxWeights int
	Seed                      uint64
}

// Check returns why a minibatch method cannot take a problem on this schedule, but for the rate.
func (s Schedule) Check(p Problem) error {
	switch {
	case p.Batches == nil || p.Batches.Phi == nil || p.Phi == nil || p.F != nil:
		return errors.New("it needs a smooth loss that is a mean over rows, which in Go is a φ with its Batches")
	case p.Batches.Samples < 1 || p.Batches.Size < 0:
		return fmt.Errorf("its Batches have %d samples and the size %d; give at least one, and no negative size", p.Batches.Samples, p.Batches.Size)
	case s.Batch < 0:
		return fmt.Errorf("its batch size is %d, but must be positive", s.Batch)
	case s.Epochs < 0 || s.MaxWeights < 0:
		return fmt.Errorf("its Epochs are %d and its MaxWeights %d, but neither may be negative", s.Epochs, s.MaxWeights)
	}
	return p.RefuseExtras()
}

// Epoch spends an evaluation on one pass of a feed.
func (r *Run) Epoch(feed *minibatch.Feed, rule minibatch.Rule) error {
	if err := r.Spend(); err != nil {
		return err
	}
	return feed.Epoch(rule, func(_ float64, failure error) error {
		if failure != nil && !r.Usable(failure, nil) && r.Aborted() {
			return failure
		}
		if r.Ctx.Err() != nil {
			return ErrInterrupted
		}
		return nil
	})
}

// Measure sets the stationarity of a run's point, given the least-norm subgradient there. Once
// MaxWeights variables are not zero, no other is free to move. A point that was cut to so many before
// the schedule had finished may be a network in pieces, which must not end the run as stationary.
func (s Schedule) Measure(r *Run, g []float64, finished bool) {
	if r.State.Stationarity = Largest(g); s.MaxWeights == 0 {
		return
	}
	var free []float64
	room := s.MaxWeights
	for i, charged := range minibatch.Charged(r.Problem.Penalty, len(g)) {
		if charged && r.State.X[i] != 0 {
			room--
		}
		if !charged || r.State.X[i] != 0 {
			free = append(free, g[i])
		}
	}
	if room == 0 {
		r.State.Stationarity = Largest(free)
	}
	if !finished && r.State.Stationarity <= r.Settings.Tolerance {
		r.State.Stationarity = math.Inf(1)
	}
}
