package nn

import (
	"sync"
	"sync/atomic"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/internal/kernel"
)

const (
	// Work is counted in the multiply-adds of the forward pass. Less than these
	// would not repay merging a chunk's result, or waking another thread.
	chunkWork, threadWork = 1 << 19, 1 << 20
	// unitWork is the work of an activation.
	unitWork = 16
	// Merging the gradient of over cachedParams costs as much as fifty rows. A chunk
	// then has at least mergeRows, unless that leaves fewer than four for the threads.
	cachedParams, mergeRows = 1 << 15, 1024
	// chunkEntries is the least that a chunk has of each sparse input, on average.
	chunkEntries = 12
	// maxPacked is the most cache lines of the data, 32 MiB, of which a problem
	// keeps a copy in tiles. Larger data is packed anew in each sweep.
	maxPacked = 1 << 19
)

// A worker is the storage of one thread.
type worker[T kernel.Float] struct {
	pass[T]
	scores   scores[T]
	tangents tangents[T]
	packed   tile[T]       // one that the sweeper does not keep
	column   kernel.Matrix // scratch for the Jacobian
	start    func()        // bound once, because a go statement with arguments allocates
}

// A tileJob does the part of a sweep for the worker's tile. It returns a term of
// the total and adds to sum.
type tileJob[T kernel.Float] func(sum []float64, w *worker[T]) (float64, error)

// A partial is the result of a chunk.
type partial struct {
	sum   []float64
	total compensatedSum
	err   error
}

// A sweeper takes rows of the data through a job, tile by tile. Threads claim
// chunks of consecutive tiles, and the chunks' results are added in their own
// order, whoever finishes first. It runs one sweep at a time.
type sweeper[T kernel.Float] struct {
	network *Network // of the dense inputs
	data    Data
	sparse  *sparseInputs
	scale   float64 // turns a row's weight into its share of the mean
	threads int
	workers []*worker[T]
	packed  []tile[T] // all the data, if it is small

	// The sweep under way.
	job                 tileJob[T]
	rows                span
	tileRows, chunkRows int
	claimed             atomic.Int64
	helpers             sync.WaitGroup

	merging  sync.Mutex
	result   partial
	merged   int        // chunks already in result
	finished []*partial // by chunk, while they wait for their turn
	spare    []*partial
	split    []float64 // the result's sum, if there are sparse inputs
}

// sweep runs job on the listed rows, or on all if samples is nil. It overwrites
// sum, which may be nil, and returns the total.
func (s *sweeper[T]) sweep(job tileJob[T], sum []float64, samples []int) (float64, error) {
	if s.sparse == nil || sum == nil {
		return s.sweepTiles(job, sum, samples)
	}
	if s.split == nil {
		s.split = kernel.Aligned(kernel.Pad(s.network.Offset(s.network.Layers())) + s.sparse.tableSize())
	}
	total, err := s.sweepTiles(job, s.split, samples)
	s.sparse.join(sum, s.split)
	return total, err
}

// sweepTiles is sweep for a sum that is laid out as the tiles need it.
func (s *sweeper[T]) sweepTiles(job tileJob[T], sum []float64, samples []int) (float64, error) {
	chunks, threads := s.plan(samples)
	clear(sum)
	s.job, s.result, s.merged = job, partial{sum: sum}, 0
	s.claimed.Store(0)
	for len(s.workers) < threads {
		s.workers = append(s.workers, s.newWorker())
	}
	if chunks == 1 {
		s.runChunk(&s.result, s.workers[0], 0)
		return s.result.total.value(), s.result.err
	}
	s.finished = s.finished[:0]
	for range chunks {
		s.finished = append(s.finished, nil)
	}
	s.helpers.Add(threads - 1)
	for _, w := range s.workers[1:threads] {
		go w.start()
	}
	s.work(s.workers[0])
	s.helpers.Wait()
	return s.result.total.value(), s.result.err
}

// plan divides the rows into chunks, which do not depend on the threads, and says
// how many threads are worth using.
func (s *sweeper[T]) plan(samples []int) (chunks, threads int) {
	s.rows = span{count: len(s.data.Targets)}
	if samples != nil {
		s.rows = span{count: len(samples), samples: samples}
	}
	s.tileRows = tileRows[T](s.network, s.rows.count)
	rowWork := s.network.Offset(s.network.Layers())
	for _, width := range s.network.Widths[1:] {
		rowWork += unitWork * width
	}
	leastRows := 0
	if rowWork > cachedParams {
		leastRows = min(mergeRows, s.rows.count/4-1)
	}
	if s.sparse != nil {
		// Each chunk clears and merges a table, so there are few, and of equal size.
		entries := float64(s.sparse.Entries()) / float64(len(s.data.Targets))
		rowWork += int(entries * float64(denseRatio*s.sparse.stride))
		leastRows = max(leastRows, s.rows.count/max(int(entries*float64(s.rows.count))/(chunkEntries*len(s.sparse.at)), 1))
	}
	s.chunkRows = s.tileRows * (max(chunkWork/rowWork, leastRows)/s.tileRows + 1)
	if samples == nil && s.packed == nil && len(s.data.Inputs)+2 <= maxPacked*kernel.LanesOf[T]()/s.rows.count {
		s.packAll()
	}
	chunks = (s.rows.count + s.chunkRows - 1) / s.chunkRows
	return chunks, max(min(s.threads, chunks, s.rows.count/(threadWork/rowWork+1)), 1)
}

// packAll lays the tiles end to end, in the order in which the kernels read them.
func (s *sweeper[T]) packAll() {
	height := len(s.data.Inputs) + 1
	inputs, shares := kernel.AlignedOf[T](height*kernel.PadOf[T](s.rows.count)), kernel.Aligned(kernel.Pad(s.rows.count))
	for first := 0; first < s.rows.count; first += s.tileRows {
		t := tile[T]{data: &s.data, sparse: s.sparse, inputs: kernel.MatrixOf[T]{Data: inputs[height*first:]}, shares: shares[first:]}
		t.pack(s.tileSpan(first), s.scale)
		s.packed = append(s.packed, t)
	}
}

func (s *sweeper[T]) tileSpan(first int) span {
	return span{first, min(s.tileRows, s.rows.count-first), s.rows.samples}
}

// tile returns the tile that starts at the given row of the sweep.
func (s *sweeper[T]) tile(w *worker[T], first int) *tile[T] {
	if s.packed != nil && s.rows.samples == nil {
		return &s.packed[first/s.tileRows]
	}
	undersampling := float64(len(s.data.Targets)) / float64(s.rows.count)
	w.packed.pack(s.tileSpan(first), s.scale*undersampling)
	return &w.packed
}

func (s *sweeper[T]) newWorker() *worker[T] {
	w := &worker[T]{packed: tile[T]{data: &s.data, sparse: s.sparse}}
	w.reshape(s.network)
	w.start = func() {
		defer s.helpers.Done()
		s.work(w)
	}
	return w
}

// work runs chunks until none is left.
func (s *sweeper[T]) work(w *worker[T]) {
	for {
		chunk := int(s.claimed.Add(1)) - 1
		if chunk >= len(s.finished) {
			return
		}
		p := s.newPartial(chunk)
		s.runChunk(p, w, chunk)
		s.merge(p, chunk)
	}
}

func (s *sweeper[T]) runChunk(p *partial, w *worker[T], chunk int) {
	if kernel.LanesOf[T]() == kernel.Lanes {
		s.runTiles(p, w, chunk)
	} else {
		kernel.WithoutSubnormals(func() { s.runTiles(p, w, chunk) })
	}
}

func (s *sweeper[T]) runTiles(p *partial, w *worker[T], chunk int) {
	end := min((chunk+1)*s.chunkRows, s.rows.count)
	for first := chunk * s.chunkRows; first < end && p.err == nil; first += s.tileRows {
		var term float64
		w.tile = s.tile(w, first)
		term, p.err = s.job(p.sum, w)
		p.total.add(term)
	}
}

// newPartial returns a result of zero. The first chunk works in the sweep's own,
// to which no other is added before it has finished.
func (s *sweeper[T]) newPartial(chunk int) *partial {
	if chunk == 0 {
		return &s.result
	}
	s.merging.Lock()
	var p *partial
	if last := len(s.spare) - 1; last >= 0 {
		p, s.spare = s.spare[last], s.spare[:last]
	} else {
		p = new(partial)
	}
	s.merging.Unlock()
	size := len(s.result.sum)
	if cap(p.sum) < size {
		p.sum = kernel.Aligned(size)
	}
	*p = partial{sum: p.sum[:size]}
	clear(p.sum)
	return p
}

// merge files a chunk's result, and adds all those whose turn has come.
func (s *sweeper[T]) merge(p *partial, chunk int) {
	s.merging.Lock()
	defer s.merging.Unlock()
	s.finished[chunk] = p
	for ; s.merged < len(s.finished) && s.finished[s.merged] != nil; s.merged++ {
		next, sum := s.finished[s.merged], s.result.sum
		if next == &s.result {
			continue
		}
		kernel.AddScaled(sum, 1, next.sum)
		s.result.total.add(next.total.value())
		if s.result.err == nil {
			s.result.err = next.err
		}
		s.spare = append(s.spare, next)
	}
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
