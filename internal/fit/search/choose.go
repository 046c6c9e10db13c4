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
	noise, yardstick := equalErrors*at.loss.standardError(&other.loss), v.yardstick(other)
	return at.loss.mean-other.loss.mean <= min(max(noise, leastEqualShare*yardstick), mostEqualShare*yardstick)
}

// clearlyBeats reports whether a point's gain over some loss is more than so many
// standard errors.
func clearlyBeats(at *point, other heldLoss, errors float64) bool {
	return other.mean-at.loss.mean > errors*at.loss.standardError(&other)
}

func (v *validator) beatsConstant(at *point) bool {
	return clearlyBeats(at, v.constant, constantErrors)
}

func (v *validator) isHopeless(at, rival *point) bool {
	return at.loss.mean-rival.loss.mean > hopeless*v.yardstick(rival)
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
// loss, unless the rule of one standard error prefers a larger λ.
func (v *validator) choose() *point {
	points := v.eligible(v.allPoints())
	if v.Search {
		return v.chooseAmongCandidates(points)
	}
	best := leastLoss(points)
	chosen := best
	for _, at := range points {
		if v.withinOneError(at, best) && at.path == best.path && at.Lambda > chosen.Lambda {
			chosen = at
		}
	}
	return chosen
}

// chooseAmongCandidates guards against luck, which the best of many fits has had
// plenty of. A model that varies much with its rows must clearly beat the best steady
// one, and the winner must clearly beat the constant. Among equals, the smallest wins.
func (v *validator) chooseAmongCandidates(points []*point) *point {
	unsteady := func(at *point) bool { return !at.path.candidate.steady }
	if steady := leastLoss(slices.DeleteFunc(slices.Clone(points), unsteady)); steady != nil {
		points = slices.DeleteFunc(points, func(at *point) bool { return unsteady(at) && !clearlyBeats(at, steady.loss, steadyErrors) })
	}
	// The linear model's path comes first, and ends empty.
	if empty := slices.IndexFunc(points, func(at *point) bool { return at.Features == 0 }); empty >= 0 && !v.beatsConstant(leastLoss(points)) {
		return points[empty]
	}
	return v.smallestOfBest(points)
}

func (v *validator) smallestOfBest(points []*point) *point {
	best := leastLoss(points)
	chosen := best
	for _, at := range points {
		if (v.equals(at, best) || v.withinOneError(at, best)) && at.size() < chosen.size() {
			chosen = at
		}
	}
	return chosen
}

func (v *validator) withinOneError(at, best *point) bool {
	return v.OneStandardError && at.loss.mean <= best.loss.mean+best.StandardError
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
