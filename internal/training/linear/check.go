package linear

import (
	"math"

	"github.com/crease/crease/internal/kernel"
)

// An estimate is the loss's slope for one weight.
type estimate struct {
	slope float64
	doubt float64 // how far off it may be
	// A candidate is a weight that is not zero, or may soon not be. Its slope is
	// computed at every iteration, and any other's only where doubt calls for it.
	candidate bool
}

// check computes the slope for weight j, and returns its violation.
func (s *Solver) check(j int) float64 {
	c, e := &s.columns[j], &s.estimates[j]
	e.slope, e.doubt = c.dot(c.entries, s.slopes)+c.rest*s.biasSlope, 0
	return s.charges[j].violation(s.params[j], e.slope)
}

// checkCandidates returns their largest violation, or the bias's.
func (s *Solver) checkCandidates() float64 {
	largest := math.Abs(s.biasSlope)
	for _, j := range s.candidates {
		largest = max(largest, s.check(j))
	}
	return largest
}

// checkOthers follows checkCandidates. It returns the largest violation of the
// other weights, and makes candidates of any with one.
//
// Along a path the rows' slopes mostly shrink together. Each estimate shrinks
// likewise, and what is left of the change can have moved it by at most its length
// times the column's. A column is read only if that could pass the threshold.
func (s *Solver) checkOthers() (largest float64) {
	factor := kernel.Dot(s.slopes, s.checked) / kernel.Dot(s.checked, s.checked)
	kernel.AddScaledTo(s.checked, s.slopes, -factor, s.checked)
	left := math.Sqrt(kernel.Dot(s.checked, s.checked)) // NaN at first, so that all are read
	copy(s.checked, s.slopes)
	for j := range s.estimates {
		e := &s.estimates[j]
		if e.candidate {
			continue
		}
		e.slope, e.doubt = factor*e.slope, math.Abs(factor)*e.doubt+left*s.columns[j].length
		if math.Abs(e.slope)+e.doubt < s.charges[j].threshold {
			continue
		}
		if violation := s.check(j); violation != 0 {
			largest, e.candidate, s.candidates = max(largest, violation), true, append(s.candidates, j)
		}
	}
	return largest
}
