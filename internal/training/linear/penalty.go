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
	// Neighbouring weights with the same charge share it. The first is none.
	charges []charge
	places  []int32 // of each weight's charge
	level   float64 // the sum of the weights' thresholds, which is proportional to λ
}

// NewPenalty returns nil unless a penalty on so many weights suits the solver: it
// must be a convex function of each weight's size, and have kinks.
func NewPenalty(penalty piecewise.Function, weights int) *Penalty {
	p := &Penalty{charges: []charge{{}}, places: make([]int32, weights)}
	for k := range penalty {
		block := &penalty[k]
		radial, ok := block.Selection.(piecewise.Radial)
		if !ok || len(block.Index) != 1 || block.Index[0] >= weights || p.places[block.Index[0]] != 0 {
			return nil
		}
		slope := 1.0
		_, plain := radial.Profile.(piecewise.Norm)
		if !plain {
			if _, slope, _ = radial.Profile.At(0); !radial.Profile.Convex() {
				return nil
			}
		}
		// A user's profile may be of a type that cannot be compared.
		if own := (charge{radial.Profile, block.Weight, block.Weight * slope}); !plain || own != p.charges[len(p.charges)-1] {
			p.charges = append(p.charges, own)
		}
		p.places[block.Index[0]] = int32(len(p.charges) - 1)
		p.level += block.Weight * slope
	}
	if !(p.level > 0) {
		return nil
	}
	return p
}

func (p *Penalty) charge(j int) *charge { return &p.charges[p.places[j]] }

func (c *charge) times(factor float64) charge {
	return charge{c.profile, factor * c.strength, factor * c.threshold}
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
