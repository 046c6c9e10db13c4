// Package shrink holds the proximal maps that have no closed form.
package shrink

import "math"

// Largest overwrites z with the proximal point of step·max scales[i]·|z[i]|.
// The scales are positive; nil means that all are 1.
func Largest(z, scales []float64, step float64) {
	scale := func(i int) float64 {
		if scales == nil {
			return 1
		}
		return scales[i]
	}
	// The result is z clipped at the level where what is cut off pays for the
	// step. That is the root of a convex, piecewise linear function, which
	// Newton's method reaches from the left in finitely many passes.
	level := 0.0
	for {
		var excess, rate float64
		for i, v := range z {
			if s := scale(i); s*math.Abs(v) > level {
				excess += math.Abs(v) / s
				rate += 1 / (s * s)
			}
		}
		next := (excess - step) / rate
		if !(next > level) {
			break
		}
		level = next
	}
	for i, v := range z {
		z[i] = min(max(v, -level/scale(i)), level/scale(i)) + 0
	}
}

// Chain overwrites z with the proximal point of step·Σ weights[k]·|z[k+1] − z[k]|,
// in linear time, by the dynamic program of Johnson (2013).
func Chain(z, weights []float64, step float64) {
	// The derivative of the best cost of z[:k+1], as a function of z[k], is
	// piecewise linear and increasing. knots[first:end] are its changes of line.
	type knot struct{ at, slope, offset float64 }
	n := len(z)
	knots := make([]knot, 2*n+1)
	lowest, highest := make([]float64, n), make([]float64, n)
	first, end := n, n
	before := 0.0
	for k, v := range z {
		limit := 0.0
		if k < n-1 {
			limit = step * weights[k]
		}
		left, right := knot{slope: 1, offset: -v - before}, knot{slope: 1, offset: -v + before}
		for ; first < end && left.slope*knots[first].at+left.offset < -limit; first++ {
			left.slope += knots[first].slope
			left.offset += knots[first].offset
		}
		for ; first < end && right.slope*knots[end-1].at+right.offset > limit; end-- {
			right.slope -= knots[end-1].slope
			right.offset -= knots[end-1].offset
		}
		lowest[k], highest[k] = (-limit-left.offset)/left.slope, (limit-right.offset)/right.slope
		first--
		knots[first] = knot{lowest[k], left.slope, left.offset + limit}
		knots[end] = knot{highest[k], -right.slope, limit - right.offset}
		end++
		before = limit
	}
	z[n-1] = lowest[n-1]
	for k := n - 2; k >= 0; k-- {
		z[k] = min(max(z[k+1], lowest[k]), highest[k])
	}
}
