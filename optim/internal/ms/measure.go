package ms

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/ms/scale"
)

// variationShare is the share of its variation that stands in for the size of an f
// near zero. Differences find slopes to about 1e-10 of the variation, so a smaller
// share would put the default tolerance out of their reach.
const variationShare = 1e-3

// vanished is the share of its variation below which f is zero for all purposes, and
// the whole variation stands in for its size.
const vanished = 1e-12

// A yardstick makes slopes and gains pure numbers, by the scales of the variables and
// the size of f at one point.
type yardstick struct {
	units []float64
	// variation is how much the terms of f change over each variable's unit, and
	// middling its median.
	variation sampling.Variation
	middling  float64
	size      float64 // of f
}

func newYardstick(units []float64, variation sampling.Variation, size float64) yardstick {
	return yardstick{units, variation, scale.Median(slices.Clone(variation.Each)), size}
}

// stationarity returns the largest change of f over a variable's unit that the
// slopes predict, as a share of the size of f, and at most 1. Unless errors is nil, it
// bounds the error of each slope.
func (y yardstick) stationarity(slopes, errors []float64) (largest float64) {
	for j, slope := range slopes {
		if slope = math.Abs(slope); errors != nil {
			slope += errors[j]
		}
		variation := max(y.variation.Each[j], y.middling)
		size := max(y.size, variationShare*variation)
		if y.size <= vanished*variation {
			size = variation
		}
		if !finite.Is(size + slope) {
			return math.Inf(1)
		}
		if slope > 0 {
			largest = max(largest, min(slope/size*y.units[j], 1))
		}
	}
	return largest
}

// negligible reports whether a predicted fall of f is not worth a step once the
// slopes are within the tolerance. Where f is flat, they alone leave it inaccurate.
func (y yardstick) negligible(p core.Problem, decrease, tolerance float64) bool {
	squared, vanishing := tolerance*tolerance, decrease > y.size/100
	// By default this is near the rounding error of f's terms. Differences stop well short of it.
	floor := 1e-4 * y.variation.Slopes
	if p.DerivativeFree() {
		floor *= 200
	}
	switch squares := leastSquares(p); {
	case squares && vanishing: // The residuals deserve the digits that f would get.
		return decrease <= squared*squared*1e-5*y.middling
	case squares: // This moves no parameter by more than a trace of its standard error.
		return decrease <= 100*squared*y.size
	case vanishing:
		return decrease <= squared*max(3e-5*floats.Sum(y.variation.Each), floor)
	}
	return decrease <= squared*max(y.size/10, floor)
}

// unverified returns what may be reported of an estimate of the stationarity:
// nothing, if it would end the run.
func unverified(estimate, tolerance float64) float64 {
	if estimate <= tolerance {
		return math.Inf(1)
	}
	return estimate
}

// addCurvature adds to variation how much weightsᵀF changes over each variable's unit by
// its second derivatives along the axes, which are laid out as the Jacobian.
func addCurvature(variation sampling.Variation, second, weights, units []float64) {
	for k, entry := range second {
		j := k % len(units)
		variation.Each[j] += math.Abs(weights[k/len(units)] * entry * units[j] * units[j])
	}
}
