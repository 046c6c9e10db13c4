package linear

import (
	"math"

	"github.com/crease/crease/piecewise"
)

// A charge is the penalty on one weight: strength times a convex profile of its size.
type charge struct {
	profile  piecewise.Profile
	strength float64
	// threshold is the slope at zero. A weight stays there while the loss's slope is smaller.
	threshold float64
}

// A Penalty is in the form that solvers read. Several may share one.
type Penalty struct {
	charges []charge
	level   float64 // the sum of their thresholds, which is proportional to λ
}

// NewPenalty returns nil unless a penalty on so many weights suits the solver: it
// must be a convex function of each weight's size, and have kinks.
func NewPenalty(penalty piecewise.Function, weights int) *Penalty {
	dst, level := make([]charge, weights), 0.0
	for k := range penalty {
		block := &penalty[k]
		radial, ok := block.Selection.(piecewise.Radial)
		if !ok || len(block.Index) != 1 || block.Index[0] >= len(dst) || dst[block.Index[0]].profile != nil {
			return nil
		}
		slope := 1.0
		if _, plain := radial.Profile.(piecewise.Norm); !plain {
			if _, slope, _ = radial.Profile.At(0); !radial.Profile.Convex() {
				return nil
			}
		}
		dst[block.Index[0]] = charge{radial.Profile, block.Weight, block.Weight * slope}
		level += block.Weight * slope
	}
	if !(level > 0) {
		return nil
	}
	return &Penalty{dst, level}
}

func (c *charge) value(w float64) float64 {
	if w == 0 || c.profile == nil {
		return 0
	}
	value, _, _ := c.profile.At(math.Abs(w))
	return c.strength * value
}

// violation returns the least size of a subgradient at w, given the loss's slope.
func (c *charge) violation(w, slope float64) float64 {
	if w == 0 || c.profile == nil {
		return max(math.Abs(slope)-c.threshold, 0)
	}
	_, own, _ := c.profile.At(math.Abs(w))
	return math.Abs(slope + math.Copysign(c.strength*own, w))
}

// shrink returns the w that minimises the charge plus (w − target)²/(2·step).
func (c *charge) shrink(target, step float64) float64 {
	if c.profile == nil {
		return target
	}
	if size := c.profile.Shrink(math.Abs(target), step*c.strength); size != 0 {
		return math.Copysign(size, target)
	}
	return 0
}
