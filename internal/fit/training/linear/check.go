package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// An estimate is the loss's slope for one weight.
type estimate struct {
	slope  float64
	doubt  float64 // how far off it may be
	length float64 // of the weight's column
	mass   float64 // the sum of the sizes of its vector's entries
	rest   float64 // the size of its rest
	spread float64 // the factor on its charge
	// A candidate is a weight that is not zero, or may soon not be. Its slope is
	// computed at every iteration, and any other's only where doubt calls for it.
	candidate bool
}

func (s *Solver) threshold(j int) float64 { return s.estimates[j].spread * s.charge(j).threshold }

// check computes the slope for weight j, and returns its violation.
func (s *Solver) check(j int) float64 {
	c, e := s.column(j), &s.estimates[j]
	e.slope, e.doubt = c.dot(s.slopes, c.entries, c.rest)+c.rest*s.biasSlope, 0
	return s.charge(j).violation(s.params[j], e.slope/e.spread)
}

// checkAll checks some weights, and gives each one's violation to found.
func (s *Solver) checkAll(weights []int, found func(j int, violation float64)) {
	const batchSize = 64 // columns, which stay in the cache
	for batch := range slices.Chunk(weights, batchSize) {
		s.fetch(batch)
		for _, j := range batch {
			found(j, s.check(j))
		}
	}
}

// fetch brings some sparse columns into the cache. Its loads can overlap, whereas
// check waits for each column in turn, since its loop's end cannot be predicted.
func (s *Solver) fetch(weights []int) {
	var sum float64
	for _, j := range weights {
		if s.isSparse(j) {
			sum += s.data.Sparse[j].Rest + s.estimates[j].spread
		}
	}
	for _, j := range weights {
		if !s.isSparse(j) {
			continue
		}
		c := s.data.Sparse[j]
		if last := len(c.Rows) - 1; last >= 0 {
			sum += c.Values[0] + c.Values[last/2] + c.Values[last] + float64(c.Rows[0]^c.Rows[last])
		}
	}
	s.fetched = sum
}

// checkCandidates returns their largest violation, or the bias's.
func (s *Solver) checkCandidates() float64 {
	largest := math.Abs(s.biasSlope)
	s.checkAll(s.candidates, func(_ int, violation float64) { largest = max(largest, violation) })
	return largest
}

// checkOthers follows checkCandidates. It returns the largest violation of the
// other weights, and makes candidates of any with one.
//
// Along a path the rows' slopes mostly shrink together. Each estimate shrinks
// likewise, and what is left of the change can have moved it by at most its length
// times the column's, or about its largest entry times the column's mass. A column
// is read only if that could pass the threshold.
func (s *Solver) checkOthers() (largest float64) {
	factor := kernel.Dot(s.slopes, s.checked) / kernel.Dot(s.checked, s.checked)
	kernel.AddScaledTo(s.checked, s.slopes, -factor, s.checked)
	left := math.Sqrt(kernel.Dot(s.checked, s.checked)) // NaN at first, so that all are read
	peak := max(floats.Max(s.checked), -floats.Min(s.checked))
	sum := math.Abs(floats.Sum(s.checked))
	copy(s.checked, s.slopes)
	s.doubtful = s.doubtful[:0]
	for j := range s.estimates {
		e := &s.estimates[j]
		if e.candidate {
			continue
		}
		e.slope, e.doubt = factor*e.slope, math.Abs(factor)*e.doubt+min(left*e.length, peak*e.mass+sum*e.rest)
		if !(math.Abs(e.slope)+e.doubt < s.threshold(j)) {
			s.doubtful = append(s.doubtful, j)
		}
	}
	s.checkAll(s.doubtful, func(j int, violation float64) {
		if violation != 0 {
			largest, s.estimates[j].candidate, s.candidates = max(largest, violation), true, append(s.candidates, j)
		}
	})
	return largest
}
