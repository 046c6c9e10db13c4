package linear

import (
	"math"

	"github.com/crease/crease/piecewise"
)

// A charge is the penalty on one weight: strength times a convex profile of its size.
type charge struct {
	profile  piecewise.Profile // nil for the size itself, which spares the lasso a call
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
		own := charge{nil, block.Weight, block.Weight}
		if _, plain := radial.Profile.(piecewise.Norm); !plain {
			if !radial.Profile.Convex() {
				return nil
			}
			_, slope, _ := radial.Profile.At(0)
			own.profile, own.threshold = radial.Profile, block.Weight*slope
		}
		// A user's profile may be of a type that cannot be compared.
		if own.profile != nil || own != p.charges[len(p.charges)-1] {
			p.charges = append(p.charges, own)
		}
		p.places[block.Index[0]] = int32(len(p.charges) - 1)
		p.level += own.threshold
	}
	if !(p.level > 0) {
		return nil
	}
	return p
}

// Times returns a multiple of the penalty.
func (p *Penalty) Times(factor float64) *Penalty {
	charges := make([]charge, len(p.charges))
	for k := range charges {
		charges[k] = p.charges[k].times(factor)
	}
	return &Penalty{charges, p.places, factor * p.level}
}

func (p *Penalty) charge(j int) *charge { return &p.charges[p.places[j]] }

func (c *charge) times(factor float64) charge {
	return charge{c.profile, factor * c.strength, factor * c.threshold}
}

func (c *charge) value(w float64) float64 {
	size := math.Abs(w)
	if c.profile != nil && w != 0 {
		size, _, _ = c.profile.At(size)
	}
	return c.strength * size
}

// violation returns the least size of a subgradient at w, given the loss's slope.
func (c *charge) violation(w, slope float64) float64 {
	if w == 0 {
		return max(math.Abs(slope)-c.threshold, 0)
	}
	own := 1.0
	if c.profile != nil {
		_, own, _ = c.profile.At(math.Abs(w))
	}
	return math.Abs(slope + math.Copysign(c.strength*own, w))
}

// shrink returns the w that minimises the charge plus (w − target)²/(2·step).
func (c *charge) shrink(target, step float64) float64 {
	size := math.Abs(target) - step*c.strength
	if c.profile != nil {
		size = c.profile.Shrink(math.Abs(target), step*c.strength)
	}
	if size <= 0 {
		return 0
	}
	return math.Copysign(size, target)
}
