package training

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/crease/crease/internal/training/linear"
	"github.com/crease/crease/piecewise"
)

// Relax replaces each nonconvex norm of a penalty by a plain one of the same
// strength, and reports whether there was any.
func Relax(penalty piecewise.Function) (relaxed piecewise.Function, nonconvex bool) {
	relaxed = penalty
	for k, block := range penalty {
		if radial, ok := block.Selection.(piecewise.Radial); ok && !radial.Profile.Convex() {
			if !nonconvex {
				relaxed, nonconvex = slices.Clone(penalty), true
			}
			relaxed[k].Selection, relaxed[k].Weight = piecewise.Radial{Profile: piecewise.Norm{}}, strength(block)
		}
	}
	return relaxed, nonconvex
}

// spreadOut returns a lasso's penalty under Trainer.Spreads.
func spreadOut(penalty piecewise.Function, spreads []float64) piecewise.Function {
	if spreads == nil {
		return penalty
	}
	penalty = slices.Clone(penalty)
	for k := range penalty {
		penalty[k].Weight *= spreads[penalty[k].Index[0]]
	}
	return penalty
}

// strength returns a block's slope at zero or, if that is 0 or infinite, its weight.
func strength(block piecewise.Block) float64 {
	if radial, ok := block.Selection.(piecewise.Radial); ok && radial.Profile != (piecewise.Norm{}) {
		if _, slope, _ := radial.Profile.At(0); slope > 0 && !math.IsInf(slope, 0) {
			return block.Weight * slope
		}
	}
	return block.Weight
}

// RoughTolerance is a stationarity at which a model predicts much as it does at
// the minimum: a small share of the penalty's pull on one weight.
func RoughTolerance(penalty piecewise.Function) float64 {
	var pull, weights float64
	for _, block := range penalty {
		if len(block.Index) == 1 {
			pull += strength(block)
		} else {
			pull += strength(block) * math.Sqrt(float64(len(block.Index)))
		}
		weights += float64(len(block.Index))
	}
	return 0.03 * pull / max(weights, 1)
}

// turnsFlat reports whether some block stops growing far from zero.
func turnsFlat(penalty piecewise.Function) bool {
	return slices.ContainsFunc(penalty, func(block piecewise.Block) bool {
		radial, ok := block.Selection.(piecewise.Radial)
		if !ok {
			return false
		}
		_, slope, _ := radial.Profile.At(1e100)
		return slope == 0
	})
}

// Shared keeps what jobs work out from their penalty, which on a wide table takes
// much of their time. The zero value is ready, and it is safe for concurrent use.
type Shared struct {
	toleranceOnce, descentOnce sync.Once
	tolerance                  float64
	descent                    *linear.Penalty
}

// RoughTolerance is the function of that name for the job's penalty.
func (j Job) RoughTolerance() float64 {
	s := cmp.Or(j.Shared, new(Shared))
	s.toleranceOnce.Do(func() { s.tolerance = RoughTolerance(j.Penalty) })
	return s.tolerance
}

func (s *Shared) forDescent(penalty piecewise.Function, weights int) *linear.Penalty {
	s.descentOnce.Do(func() { s.descent = linear.NewPenalty(penalty, weights) })
	return s.descent
}
