package nn

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A chunkSum adds up the chunks of one sweep after another, on several threads. Each
// thread claims the next chunk when it is free, and the caller adds the results in
// their own order, whoever finishes first. It never waits for a thread to start.
type chunkSum struct {
	threads []*chunkThread // the caller's is the first

	result    partial
	finished  []atomic.Pointer[partial] // by chunk, while they wait for their turn
	merged    int                       // chunks already in result
	unclaimed atomic.Int64
	progress  chan struct{} // has a token after a chunk has finished
}

// A partial is the result of a chunk.
type partial struct {
	sum   []float64
	total compensatedSum
	err   error
	inUse atomic.Bool
}

type chunkThread struct {
	run      func(p *partial, chunk int)
	partials []*partial
	awake    atomic.Bool
	start    func() // bound once, because a go statement with arguments allocates
}

// addThread adds one that computes its chunks with run.
func (c *chunkSum) addThread(run func(p *partial, chunk int)) {
	t := &chunkThread{run: run}
	t.start = func() { c.help(t) }
	if c.threads = append(c.threads, t); len(c.threads) == 2 {
		c.progress = make(chan struct{}, 1)
	}
}

// add overwrites sum with that of so many chunks, and returns their total.
func (c *chunkSum) add(sum []float64, chunks int) (float64, error) {
	c.result.reset(sum)
	if cap(c.finished) < chunks {
		c.finished = make([]atomic.Pointer[partial], chunks)
	}
	c.finished, c.merged = c.finished[:chunks], 1
	c.unclaimed.Store(int64(chunks - 1))
	for _, t := range c.threads[1:min(len(c.threads), chunks)] {
		if !t.awake.Swap(true) {
			go t.start()
		}
	}
	c.threads[0].run(&c.result, 0)
	for c.merge(); c.merged < chunks; c.merge() {
		if !c.runNext(c.threads[0]) && !soon(func() bool { return c.finished[c.merged].Load() != nil }) {
			<-c.progress
		}
	}
	return c.result.total.value(), c.result.err
}

// help runs chunks for as long as they keep coming.
func (c *chunkSum) help(t *chunkThread) {
	waiting := func() bool { return c.unclaimed.Load() > 0 }
	for {
		for soon(waiting) {
			c.runNext(t)
		}
		// A sweep may have begun that still took this thread to be awake.
		if t.awake.Store(false); !waiting() || t.awake.Swap(true) {
			return
		}
	}
}

// runNext runs a chunk, and reports whether there was one. No sweep ends before its
// claimed chunks do, so only a claim gives the right to read the sweep's fields.
func (c *chunkSum) runNext(t *chunkThread) bool {
	left := c.unclaimed.Load()
	for left > 0 && !c.unclaimed.CompareAndSwap(left, left-1) {
		left = c.unclaimed.Load()
	}
	if left == 0 {
		return false
	}
	chunk, p := len(c.finished)-int(left), t.newPartial(len(c.result.sum))
	t.run(p, chunk)
	c.finished[chunk].Store(p)
	select {
	case c.progress <- struct{}{}:
	default:
	}
	return true
}

// merge adds the results whose turn has come.
func (c *chunkSum) merge() {
	for ; c.merged < len(c.finished) && c.finished[c.merged].Load() != nil; c.merged++ {
		next := c.finished[c.merged].Swap(nil)
		kernel.AddScaled(c.result.sum, 1, next.sum)
		c.result.total.add(next.total.value())
		if c.result.err == nil {
			c.result.err = next.err
		}
		next.inUse.Store(false)
	}
}

// newPartial returns a result of zero, in the thread's own storage.
func (t *chunkThread) newPartial(size int) *partial {
	k := 0
	for k < len(t.partials) && t.partials[k].inUse.Load() {
		k++
	}
	if k == len(t.partials) {
		t.partials = append(t.partials, new(partial))
	}
	p := t.partials[k]
	if p.inUse.Store(true); cap(p.sum) < size {
		p.sum = kernel.Aligned(size)
	}
	p.reset(p.sum[:size])
	return p
}

func (p *partial) reset(sum []float64) {
	clear(sum)
	p.sum, p.total, p.err = sum, compensatedSum{}, nil
}

// soon reports whether something happens within about an optimizer's step, and keeps
// the thread awake meanwhile: waking it would take as long as a small sweep.
func soon(happened func() bool) bool {
	const patience, turn = time.Millisecond, 50 * time.Microsecond
	if happened() {
		return true
	}
	for began, next := time.Now(), turn; next <= patience; next += turn {
		for time.Since(began) < next {
			if happened() {
				return true
			}
		}
		runtime.Gosched() // Whatever has real work goes first.
	}
	return happened()
}

// A compensatedSum adds numbers with an error that does not grow with their
// count, so that an optimizer can trust the last digits of a large mean.
type compensatedSum struct{ sum, lost float64 }

func (c *compensatedSum) add(v float64) {
	next := c.sum + v
	added := next - c.sum
	c.lost += (c.sum - (next - added)) + (v - added)
	c.sum = next
}

func (c compensatedSum) value() float64 {
	if finite.Not(c.sum) {
		return c.sum
	}
	return c.sum + c.lost
}
