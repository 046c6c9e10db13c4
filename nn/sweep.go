package nn

import (
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

const (
	// Work is counted in the multiply-adds of the forward pass. Less than this would
	// not repay merging a chunk's result.
	chunkWork = 1 << 17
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

// A tileJob does the part of a sweep for the worker's tile. It returns a term of
// the total and adds to sum.
type tileJob[T kernel.Float] func(sum []float64, w *worker[T]) (float64, error)

// A sweeper takes rows of the data through a job, tile by tile. Threads share the
// work in chunks of consecutive tiles. It runs one sweep at a time.
type sweeper[T kernel.Float] struct {
	network *layers.Network // of the dense inputs
	data    Data
	sparse  *sparseInputs
	scale   float64 // turns a row's weight into its share of the mean
	threads int
	chunks  chunkSum
	packed  []tile[T] // all the data, if it is small

	// The sweep under way.
	job                 tileJob[T]
	rows                span
	tileRows, chunkRows int
	split               []float64 // the result's sum, if there are sparse inputs
}

// sweep runs job on the listed rows, or on all if samples is nil. It overwrites
// sum, which may be nil, and returns the total.
func (s *sweeper[T]) sweep(job tileJob[T], sum []float64, samples []int) (float64, error) {
	if s.sparse == nil || sum == nil {
		return s.sweepTiles(job, sum, samples)
	}
	if s.split == nil {
		s.split = kernel.Aligned(kernel.Pad(s.network.Size()) + s.sparse.tableSize())
	}
	total, err := s.sweepTiles(job, s.split, samples)
	s.sparse.join(sum, s.split)
	return total, err
}

// sweepTiles is sweep for a sum that is laid out as the tiles need it.
func (s *sweeper[T]) sweepTiles(job tileJob[T], sum []float64, samples []int) (float64, error) {
	chunks := s.plan(samples)
	for len(s.chunks.threads) < min(s.threads, chunks) {
		s.addWorker()
	}
	s.job = job
	return s.chunks.add(sum, chunks)
}

// plan divides the rows into chunks, which do not depend on the threads.
func (s *sweeper[T]) plan(samples []int) (chunks int) {
	s.rows = span{count: len(s.data.Targets)}
	if samples != nil {
		s.rows = span{count: len(samples), samples: samples}
	}
	s.tileRows = layers.TileRows[T](s.network, s.rows.count)
	// A bias is one more product for each unit.
	rowWork, leastRows := s.network.Products()+(1+unitWork)*(s.network.Units()-s.network.Inputs()), 0
	if rowWork > cachedParams {
		leastRows = min(mergeRows, s.rows.count/4-1)
	}
	if s.sparse != nil {
		// Each chunk clears and merges a table, so there are few, and of equal size.
		entries := float64(len(s.sparse.byRow.Rows)) / float64(len(s.data.Targets))
		rowWork += int(entries * float64(denseRatio*s.sparse.stride))
		leastRows = max(leastRows, s.rows.count/max(int(entries*float64(s.rows.count))/(chunkEntries*len(s.sparse.at)), 1))
	}
	s.chunkRows = s.tileRows * (max(chunkWork/rowWork, leastRows)/s.tileRows + 1)
	if samples == nil && s.packed == nil && len(s.data.Inputs)+2 <= maxPacked*kernel.LanesOf[T]()/s.rows.count {
		s.makeRoomForAll()
	}
	return (s.rows.count + s.chunkRows - 1) / s.chunkRows
}

// makeRoomForAll lays the tiles end to end, in the order in which the kernels read them.
// Each is packed by the thread that first needs it.
func (s *sweeper[T]) makeRoomForAll() {
	height := len(s.data.Inputs) + 1
	inputs, shares := kernel.AlignedOf[T](height*kernel.PadOf[T](s.rows.count)), kernel.Aligned(kernel.Pad(s.rows.count))
	for first := 0; first < s.rows.count; first += s.tileRows {
		s.packed = append(s.packed, tile[T]{data: &s.data, sparse: s.sparse, inputs: kernel.MatrixOf[T]{Data: inputs[height*first:]}, shares: shares[first:]})
	}
}

func (s *sweeper[T]) tileSpan(first int) span {
	return span{first, min(s.tileRows, s.rows.count-first), s.rows.samples}
}

// tile returns the tile that starts at the given row of the sweep.
func (s *sweeper[T]) tile(w *worker[T], first int) *tile[T] {
	if s.packed != nil && s.rows.samples == nil {
		t := &s.packed[first/s.tileRows]
		if t.count == 0 {
			t.pack(s.tileSpan(first), s.scale)
		}
		return t
	}
	undersampling := float64(len(s.data.Targets)) / float64(s.rows.count)
	w.packed.pack(s.tileSpan(first), s.scale*undersampling)
	return &w.packed
}

func (s *sweeper[T]) addWorker() {
	w := new(worker[T])
	w.reset(s.network, &s.data, s.sparse)
	s.chunks.addThread(func(p *partial, chunk int) {
		kernel.InPrecision[T](func() { s.runTiles(p, w, chunk) })
	})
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
