package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Calibrate moves each variable by a small share of its scale, and corrects the
// scales that the start misjudged: a variable that begins near zero may have a
// long way to go, and one that begins at zero says nothing of its size. A scale
// is right when its effect on F, which is z at x, is like that of the others.
func (e *Estimator) Calibrate(evaluate Evaluate, x, z []float64, share float64) error {
	const rounds = 6
	var pending []int
	for j, v := range x {
		if e.Scale(j, v) > 0 {
			pending = append(pending, j)
		}
	}
	var typical float64
	shrunk := make([]bool, len(x))
	for round := 0; round < rounds && len(pending) > 0; round++ {
		effects, err := e.effects(evaluate, x, z, pending, share*float64(1-2*(round%2)))
		if err != nil {
			return err
		}
		if round == 0 {
			typical = max(floats.Norm(z, 2), lowerMedian(effects))
		}
		var again []int
		for k, j := range pending {
			e.slope[j] = effects[k] / e.Scale(j, x[j])
			switch effect, scale := effects[k]/typical, e.Scale(j, x[j]); {
			case math.IsInf(effects[k], 1) && round == 0: // The other side may do.
			case effect > 100 && scale > 2*math.Abs(x[j]):
				e.floor[j], shrunk[j] = scale/min(effect, 1000), true
			case effect < 0.003 && scale < min(1, e.upper[j]-e.lower[j]) && !shrunk[j]:
				e.floor[j] = min(1, scale/max(10*effect, 0.001))
			default:
				continue
			}
			again = append(again, j)
		}
		pending = again
	}
	e.widen()
	return nil
}

// widen raises a scale that is below the median towards it, as far as the
// variable then has no more than the median effect.
func (e *Estimator) widen() {
	scale, effect := lowerMedian(e.floor), lowerMedian(floats.MulTo(make([]float64, len(e.floor)), e.floor, e.slope))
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
	return New(divided(e.floor), divided(e.lower), divided(e.upper))
}

// effects returns how far F would move over the whole scale of each of these
// variables, judging by a share of it. It is +Inf where F failed.
func (e *Estimator) effects(evaluate Evaluate, x, z []float64, variables []int, share float64) ([]float64, error) {
	points := make([][]float64, len(variables))
	for k, j := range variables {
		points[k] = e.Neighbour(x, j, share*e.Scale(j, x[j]))
	}
	values, err := evaluate(points)
	effects := make([]float64, len(values))
	for k, there := range values {
		if effects[k] = math.Inf(1); there != nil {
			effects[k] = floats.Distance(there, z, 2) / math.Abs(share)
		}
	}
	return effects, err
}

// lowerMedian is that of the positive and finite values, or 0 if there are none.
func lowerMedian(values []float64) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v float64) bool { return v == 0 || math.IsInf(v, 1) })
	if len(sorted) == 0 {
		return 0
	}
	return sorted[(len(sorted)-1)/2]
}
