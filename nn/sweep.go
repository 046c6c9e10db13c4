package nn

import (
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/kernel"
)

const (
	// Work is counted in the multiply-adds of the forward pass. Less than these
	// would not repay merging a chunk's result, or waking another thread.
	chunkWork, threadWork = 1 << 19, 1 << 20
	// unitWork is the work of an activation.
	unitWork = 16
	// maxPacked is the most entries of the data, 32 MiB, of which a problem keeps
	// a copy in tiles. Larger data is packed anew in each sweep.
	maxPacked = 1 << 22
)

// A worker is the storage of one thread.
type worker struct {
	pass
	scores   scores
	tangents tangents
	packed   kernel.Matrix // a tile that the sweeper does not keep
	column   kernel.Matrix // scratch for the Jacobian
	start    func()        // bound once, because a go statement with arguments allocates
}

// A tileJob does one tile's part of a sweep. It returns a term of the total and
// adds to sum.
type tileJob func(sum []float64, w *worker, t tile) (float64, error)

// A partial is the result of a chunk.
type partial struct {
	sum   []float64
	total compensatedSum
	err   error
}

// A sweeper takes rows of the data through a job, tile by tile. Threads claim
// chunks of consecutive tiles, and the chunks' results are added in their own
// order, whoever finishes first. It runs one sweep at a time.
type sweeper struct {
	network *Network
	data    Data
	scale   float64 // turns a row's weight into its share of the mean
	threads int
	workers []*worker
	packed  []tile // all the data, if it is small

	// The sweep under way.
	job                 tileJob
	rows                span
	tileRows, chunkRows int
	claimed             atomic.Int64
	helpers             sync.WaitGroup

	merging  sync.Mutex
	result   partial
	merged   int        // chunks already in result
	finished []*partial // by chunk, while they wait for their turn
	spare    []*partial
}

// sweep runs job on the listed rows, or on all if samples is nil. It overwrites
// sum, which may be nil, and returns the total.
func (s *sweeper) sweep(job tileJob, sum []float64, samples []int) (float64, error) {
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
func (s *sweeper) plan(samples []int) (chunks, threads int) {
	s.rows = span{count: len(s.data.Targets)}
	if samples != nil {
		s.rows = span{count: len(samples), samples: samples}
	}
	s.tileRows = s.network.tileRows(s.rows.count)
	rowWork := s.network.Offset(s.network.Layers())
	for _, width := range s.network.Widths[1:] {
		rowWork += unitWork * width
	}
	s.chunkRows = s.tileRows * (chunkWork/rowWork/s.tileRows + 1)
	if samples == nil && s.packed == nil && s.data.tileHeight() <= maxPacked/s.rows.count {
		s.packAll()
	}
	chunks = (s.rows.count + s.chunkRows - 1) / s.chunkRows
	return chunks, max(min(s.threads, chunks, s.rows.count/(threadWork/rowWork+1)), 1)
}

// packAll lays the tiles end to end, in the order in which the kernels read them.
func (s *sweeper) packAll() {
	height := s.data.tileHeight()
	storage := kernel.Aligned(height * kernel.Pad(s.rows.count))
	for first := 0; first < s.rows.count; first += s.tileRows {
		matrix := kernel.Matrix{Data: storage[height*first:]}
		s.packed = append(s.packed, s.data.packTile(&matrix, s.tileSpan(first), s.scale))
	}
}

func (s *sweeper) tileSpan(first int) span {
	return span{first, min(s.tileRows, s.rows.count-first), s.rows.samples}
}

// tile returns the tile that starts at the given row of the sweep.
func (s *sweeper) tile(w *worker, first int) tile {
	if s.packed != nil && s.rows.samples == nil {
		return s.packed[first/s.tileRows]
	}
	undersampling := float64(len(s.data.Targets)) / float64(s.rows.count)
	return s.data.packTile(&w.packed, s.tileSpan(first), s.scale*undersampling)
}

func (s *sweeper) newWorker() *worker {
	w := new(worker)
	w.reshape(s.network)
	w.start = func() {
		defer s.helpers.Done()
		s.work(w)
	}
	return w
}

// work runs chunks until none is left.
func (s *sweeper) work(w *worker) {
	for {
		chunk := int(s.claimed.Add(1)) - 1
		if chunk >= len(s.finished) {
			return
		}
		p := s.newPartial()
		s.runChunk(p, w, chunk)
		s.merge(p, chunk)
	}
}

func (s *sweeper) runChunk(p *partial, w *worker, chunk int) {
	end := min((chunk+1)*s.chunkRows, s.rows.count)
	for first := chunk * s.chunkRows; first < end && p.err == nil; first += s.tileRows {
		var term float64
		term, p.err = s.job(p.sum, w, s.tile(w, first))
		p.total.add(term)
	}
}

// newPartial returns a result of zero.
func (s *sweeper) newPartial() *partial {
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
func (s *sweeper) merge(p *partial, chunk int) {
	s.merging.Lock()
	defer s.merging.Unlock()
	s.finished[chunk] = p
	for ; s.merged < len(s.finished) && s.finished[s.merged] != nil; s.merged++ {
		next := s.finished[s.merged]
		floats.Add(s.result.sum, next.sum)
		s.result.total.add(next.total.value())
		if s.result.err == nil {
			s.result.err = next.err
		}
		s.spare = append(s.spare, next)
	}
}
