package training

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/minibatch"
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
			relaxed[k].Selection, relaxed[k].Weight = piecewise.Radial{Profile: piecewise.Norm{}}, minibatch.Strength(block)
		}
	}
	return relaxed, nonconvex
}

// RoughTolerance is a stationarity at which a model predicts much as it does at
// the minimum: a small share of the penalty's pull on one weight.
func RoughTolerance(penalty piecewise.Function) float64 {
	var pull, weights float64
	for _, block := range penalty {
		if len(block.Index) == 1 {
			pull += minibatch.Strength(block)
		} else {
			pull += minibatch.Strength(block) * math.Sqrt(float64(len(block.Index)))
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
