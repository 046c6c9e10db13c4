package cluster_test

import (
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/fit/cluster"
)

// A goroutineLink joins ranks that are goroutines. Each has a channel to the leader.
type goroutineLink struct {
	rank     int
	messages []chan []byte
	values   []chan []float64
}

func (l goroutineLink) Rank() int { return l.rank }
func (l goroutineLink) Size() int { return len(l.messages) }

func (l goroutineLink) Broadcast(message []byte) []byte {
	if l.rank > 0 {
		return <-l.messages[l.rank]
	}
	for _, to := range l.messages[1:] {
		to <- slices.Clone(message)
	}
	return message
}

func (l goroutineLink) Gather(own []byte) [][]byte {
	if l.rank > 0 {
		l.messages[l.rank] <- own
		return nil
	}
	all := [][]byte{own}
	for _, from := range l.messages[1:] {
		all = append(all, <-from)
	}
	return all
}

func (l goroutineLink) Sum(values []float64) {
	if l.rank > 0 {
		l.values[l.rank] <- slices.Clone(values)
		return
	}
	for _, from := range l.values[1:] {
		floats.Add(values, <-from)
	}
}

// start returns a job of so many ranks, which ends with the test.
func start(t *testing.T, ranks int) *cluster.Job {
	var link goroutineLink
	for range ranks {
		link.messages, link.values = append(link.messages, make(chan []byte)), append(link.values, make(chan []float64))
	}
	var others sync.WaitGroup
	for rank := 1; rank < ranks; rank++ {
		others.Go(func() { cluster.Serve(goroutineLink{rank, link.messages, link.values}, func() {}) })
	}
	job := cluster.Lead(link, func() {})
	t.Cleanup(func() {
		job.Dismiss()
		others.Wait()
	})
	return job
}
