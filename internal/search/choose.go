package search

import (
	"slices"

	"github.com/crease/crease/regularizers"
)

// yardstick is what a change in a point's loss is measured against: the loss that
// is left or, if that is smaller, the gain over a constant. Outliers and Cox's
// likelihood put a large constant in every loss, which no model can remove.
func (v *validator) yardstick(at *point) float64 {
	gain := max(v.constant.mean-at.loss.mean, 0)
	if at.loss.mean <= 0 {
		return gain
	}
	return min(at.loss.mean+solvedShare*v.constant.mean, gain)
}

// pays reports whether a point is enough better than another to go on that way.
func (v *validator) pays(at, other *point) bool {
	return other.loss.mean-at.loss.mean > leastGain*v.yardstick(at)
}

// equals reports whether a point is no worse than another, but for noise.
func (v *validator) equals(at, other *point) bool {
	return at.loss.mean-other.loss.mean <= max(equalShare*v.yardstick(other), equalErrors*at.loss.standardError(&other.loss))
}

func (v *validator) isHopeless(at, rival *point) bool {
	return rival != nil && at.loss.mean-rival.loss.mean > hopeless*v.yardstick(rival) && !v.equals(at, rival)
}

// leastLoss returns the best of some points and, of equals, the last. It is nil if
// there are none.
func leastLoss(points []*point) (best *point) {
	for _, at := range points {
		if best == nil || at.loss.mean <= best.loss.mean {
			best = at
		}
	}
	return best
}

func (v *validator) allPoints() (points []*point) {
	for _, p := range v.paths {
		points = append(points, p.points...)
	}
	return points
}

// eligible returns those of the points that use few enough columns.
func (v *validator) eligible(points []*point) []*point {
	return slices.DeleteFunc(slices.Clone(points), func(at *point) bool { return !v.fewEnough(at.Features) })
}

// choose returns the point to train, or nil if there is none. It has the least
// loss. But a search takes the smallest model among its equals, and the rule of one
// standard error takes the smallest within that.
func (v *validator) choose() *point {
	points := v.eligible(v.allPoints())
	best := leastLoss(points)
	chosen := best
	for _, at := range points {
		within := v.OneStandardError && at.loss.mean <= best.loss.mean+best.StandardError
		switch {
		case v.Search && (within || v.equals(at, best)) && at.size() < chosen.size(),
			!v.Search && within && at.path == best.path && at.Lambda > chosen.Lambda:
			chosen = at
		}
	}
	return chosen
}

// size ranks models. A column counts as much as it adds weights in proportion,
// since a column that is not needed need not be measured.
func (at *point) size() int { return (at.Nonzero + 1) * at.Features }

// gateShift is how many steps lower a candidate's λ lies than that of plain L1.
func gateShift(c Candidate) int {
	if _, gated := c.Regularizer.(regularizers.Gated); gated {
		return gateSteps
	}
	return 0
}
