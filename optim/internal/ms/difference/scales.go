package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A probe is a move of one variable and F's slopes over it, or nil if F failed.
type probe struct {
	move   float64
	slopes []float64
}

// explains reports whether a wider probe shows what this one does, were F linear
// or, as at a minimum, purely quadratic.
func (p probe) explains(wider probe) bool {
	if p.slopes == nil || wider.slopes == nil {
		return false
	}
	near := func(slopes []float64) bool {
		return floats.Distance(slopes, wider.slopes, 2) <= 0.1*floats.Norm(slopes, 2)
	}
	return near(p.slopes) || near(floats.ScaleTo(make([]float64, len(p.slopes)), wider.move/p.move, p.slopes))
}

// A scaleSearch looks for the scale of one variable.
type scaleSearch struct {
	variable int
	latest   probe
	// narrowed says that the scale has been cut, from wider, and needless that
	// this showed nothing new.
	narrowed, needless bool
	wider              float64
}

// Calibrate moves each variable by a share of its scale, at first the size of
// its start, and corrects the scales that the start misjudged. A variable that
// begins near zero may have a long way to go: it then has little effect on F,
// which is z at x. One that begins at zero or on a large offset may have a short
// way: it then has a huge effect, and F is not linear over the move.
func (e *Estimator) Calibrate(evaluate Evaluate, x, z []float64, share float64) error {
	const rounds = 7
	var pending []scaleSearch
	for j, v := range x {
		if e.Scale(j, v) > 0 {
			pending = append(pending, scaleSearch{variable: j})
		}
	}
	size := floats.Norm(z, 2)
	var typical float64
	for round := 0; round < rounds && len(pending) > 0; round++ {
		// Alternate sides, in case F fails on one.
		probes, err := e.probe(evaluate, x, z, pending, share*float64(1-2*(round%2)))
		if err != nil {
			return err
		}
		if round == 0 {
			typical = max(size, e.medianEffect())
		}
		var again []scaleSearch
		for k, p := range pending {
			p.needless, p.latest = p.narrowed && probes[k].explains(p.latest), probes[k]
			if p.latest.slopes == nil && round == 0 || e.rescale(&p, x[p.variable], size, typical) {
				again = append(again, p)
			}
		}
		pending = again
	}
	e.widen()
	return nil
}

// rescale corrects the scale of a variable that starts at v by its latest probe,
// and reports whether it needs another. F has that size, and a typical variable
// moves it by typical.
func (e *Estimator) rescale(p *scaleSearch, v, size, typical float64) bool {
	j := p.variable
	switch scale, slope := e.Scale(j, v), e.slope[j]; {
	// A start at zero is no evidence for a scale out of line with the others.
	case p.needless && (v != 0 || slope*p.wider <= 100*typical):
		e.floor[j] = p.wider
	case (p.narrowed || slope*scale > 20*size) && scale > leastScale(v):
		p.narrowed, p.wider = true, scale
		e.floor[j], e.origin[j] = max(scale/30, leastScale(v)), v
		return true
	case !p.narrowed && slope*scale < 0.003*typical && scale < min(1, e.upper[j]-e.lower[j]):
		e.floor[j] = min(1, scale/max(10*slope*scale/typical, 0.001))
		return true
	}
	return false
}

// leastScale limits the cuts to the scale of a variable that starts at v. Where
// F and its slopes all vanish, no probe is short enough to look linear.
func leastScale(v float64) float64 {
	if v == 0 {
		return 1e-7
	}
	return min(1e-3*math.Abs(v), max(1, 1e-7*math.Abs(v)))
}

// probe moves each pending variable, and notes the norm of its slopes: +Inf
// where F failed.
func (e *Estimator) probe(evaluate Evaluate, x, z []float64, pending []scaleSearch, share float64) ([]probe, error) {
	points := make([][]float64, len(pending))
	for k, p := range pending {
		points[k] = e.Neighbour(x, p.variable, share*e.Scale(p.variable, x[p.variable]))
	}
	values, err := evaluate(points)
	probes := make([]probe, len(values))
	for k, there := range values {
		j := pending[k].variable
		if e.slope[j] = math.Inf(1); there != nil {
			p := probe{points[k][j] - x[j], floats.SubTo(make([]float64, len(z)), there, z)}
			floats.Scale(1/p.move, p.slopes)
			probes[k], e.slope[j] = p, floats.Norm(p.slopes, 2)
		}
	}
	return probes, err
}

// medianEffect returns how far a middling variable moves F over its scale.
func (e *Estimator) medianEffect() float64 {
	return lowerMedian(floats.MulTo(make([]float64, len(e.floor)), e.floor, e.slope))
}

// widen raises a scale that is below the median towards it, as far as the
// variable then has no more than the median effect.
func (e *Estimator) widen() {
	scale, effect := lowerMedian(e.floor), e.medianEffect()
	for j, slope := range e.slope {
		if slope > 0 {
			e.floor[j] = max(e.floor[j], min(scale, effect/slope, e.upper[j]-e.lower[j]))
		}
	}
}

// Units returns a power of two for each variable that makes it like the others.
// A variable is rescaled only as far as its size and F's slope along it both
// call for, since either alone is often a coincidence of the start.
func (e *Estimator) Units() []float64 {
	scale, slope := lowerMedian(e.floor), lowerMedian(e.slope)
	units := make([]float64, len(e.floor))
	for j := range units {
		bySize, bySlope := math.Log2(e.floor[j]/scale), math.Log2(slope/e.slope[j])
		units[j] = 1
		if agreed := min(math.Abs(bySize), math.Abs(bySlope)); bySize*bySlope > 0 && agreed > 2 && agreed < 200 {
			units[j] = math.Exp2(math.Round(math.Copysign(agreed, bySize)))
		}
	}
	return units
}

// InUnits returns a new estimator with the same scales, for the variables x/units.
func (e *Estimator) InUnits(units []float64) *Estimator {
	divided := func(v []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, units) }
	scaled := New(divided(e.floor), divided(e.lower), divided(e.upper))
	scaled.origin = divided(e.origin)
	return scaled
}

// lowerMedian is that of the positive and finite values, or 0 if there are none.
func lowerMedian(values []float64) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v float64) bool { return !(v > 0) || math.IsInf(v, 1) })
	if len(sorted) == 0 {
		return 0
	}
	return sorted[(len(sorted)-1)/2]
}
