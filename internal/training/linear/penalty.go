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

// readCharges fills dst, and returns the sum of their thresholds. That is 0
// unless the penalty is a sum of such charges on different weights.
func readCharges(dst []charge, penalty piecewise.Function) (level float64) {
	clear(dst)
	for _, block := range penalty {
		radial, ok := block.Selection.(piecewise.Radial)
		if !ok || len(block.Index) != 1 || block.Index[0] >= len(dst) || dst[block.Index[0]].profile != nil || !radial.Profile.Convex() {
			return 0
		}
		_, slope, _ := radial.Profile.At(0)
		dst[block.Index[0]] = charge{radial.Profile, block.Weight, block.Weight * slope}
		level += block.Weight * slope
	}
	return level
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
