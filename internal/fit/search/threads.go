package search

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"
)

// each runs some tasks on so many threads, and returns the first error in order.
//
// Five fits that ran to their ends on two threads would leave one idle for a third
// of the time. So long tasks take turns, and the last ones get the others' threads.
func each(threads, tasks int, do func(k int, own *turn) error) error {
	t := &team{seats: make(chan struct{}, threads)}
	t.unfinished.Store(int64(tasks))
	errs := make([]error, tasks)
	var begun atomic.Int64
	work := func() {
		own := &turn{team: t}
		own.begin()
		for k := int(begun.Add(1)) - 1; k < tasks; k = int(begun.Add(1)) - 1 {
			errs[k] = do(k, own)
			t.unfinished.Add(-1)
		}
		<-t.seats
	}
	var group sync.WaitGroup
	for k := 1; threads > 1 && k < min(tasks, tasksPerThread*threads); k++ {
		group.Go(work)
	}
	work()
	group.Wait()
	return cmp.Or(errs...)
}

// eachBrief is each for tasks that neither fail nor take long.
func eachBrief(threads, tasks int, do func(k int)) {
	_ = each(threads, tasks, func(k int, _ *turn) error {
		do(k)
		return nil
	})
}

const (
	// tasksPerThread bounds the tasks under way, and so their memory.
	tasksPerThread = 3
	// A turn is long enough to repay refilling the caches.
	turnLength = 5 * time.Millisecond
)

// A team is the tasks of one call of each. Those that run hold a seat.
type team struct {
	seats      chan struct{}
	unfinished atomic.Int64
}

// A turn is a task's hold on a seat.
type turn struct {
	*team
	began time.Time
}

func (t *turn) begin() {
	t.seats <- struct{}{}
	t.began = time.Now()
}

// threads returns how many the task may use. It never falls.
func (t *turn) threads() int { return max(cap(t.seats)/int(t.unfinished.Load()), 1) }

// next lets any waiting task go first if the turn is over, and returns threads.
func (t *turn) next() int {
	if time.Since(t.began) > turnLength {
		<-t.seats
		t.begin()
	}
	return t.threads()
}
