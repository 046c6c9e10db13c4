package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An Order is the number of points that a difference takes for each variable.
type Order int

// The orders. A central difference is exact for a quadratic, also where a bound
// or a failure puts both of its points on one side.
const (
	Forward Order = 1
	Central Order = 2
)

// multiples are the moves that a difference tries in turn, in units of its spacing.
var multiples = []float64{1, -1, 2, -2, 0.1, -0.1}

// A reading is F at a point near x.
type reading struct{ x, z []float64 }

// Jacobian overwrites values with the Jacobian at x, where F is z, row after
// row. The spacing suits the noise last measured. Forward differences move at
// once the variables that have been seen to share no component; central ones
// assume nothing. A column for which F always fails is left zero.
func (e *Estimator) Jacobian(evaluate Evaluate, values, x, z []float64, order Order) error {
	groups, grouped := e.groups(order)
	readings := make([][]reading, len(groups))
	for next := 0; next < len(multiples); {
		// The first batch holds all the points that are needed if none fails.
		batch := multiples[next:max(next+1, int(order))]
		next += len(batch)
		var points [][]float64
		var owners []int
		for g, group := range groups {
			if len(readings[g]) == int(order) {
				continue
			}
			for _, multiple := range batch {
				points, owners = append(points, e.moved(x, group, multiple, order)), append(owners, g)
			}
		}
		results, err := evaluate(points)
		if err != nil {
			return err
		}
		for k, there := range results {
			if there != nil {
				readings[owners[k]] = append(readings[owners[k]], reading{points[k], there})
			}
		}
	}
	clear(values)
	for g, group := range groups {
		for _, j := range group {
			e.fillColumn(values, j, reading{x, z}, readings[g], grouped)
			if len(readings[g]) < int(order) {
				e.gain[j] = math.Inf(1)
			}
		}
	}
	if !grouped {
		e.learnPattern(values)
	}
	if e.bias = nil; order == Central {
		return e.check(evaluate, values, x)
	}
	return nil
}

// check compares a Jacobian with one more central difference, in all variables
// at once and twice as wide. They part if the spacing is too wide for F's curvature.
func (e *Estimator) check(evaluate Evaluate, values, x []float64) error {
	ahead, behind := slices.Clone(x), slices.Clone(x)
	for j, v := range x {
		move := 2 * (e.moved(x, []int{j}, 1, Central)[j] - v)
		if e.lower[j] <= v-math.Abs(move) && v+math.Abs(move) <= e.upper[j] {
			ahead[j], behind[j] = v+move, v-move
		}
	}
	ends, err := evaluate([][]float64{ahead, behind})
	if err != nil || ends[0] == nil || ends[1] == nil {
		return err
	}
	across := floats.SubTo(make([]float64, len(x)), ahead, behind)
	for i := range ends[0] {
		e.bias = append(e.bias, ends[0][i]-ends[1][i]-floats.Dot(values[i*len(x):(i+1)*len(x)], across))
	}
	return nil
}

// moved returns x with a group of variables moved by a multiple of their
// spacing. A move that a bound forbids becomes a longer one the other way.
func (e *Estimator) moved(x []float64, group []int, multiple float64, order Order) []float64 {
	const longer, longest = 2.5, 5
	share := e.fineness * math.Pow(e.precision, 1/float64(order+1))
	point := slices.Clone(x)
	for _, j := range group {
		// Narrow bounds and offsets shrink the scale, but not the rounding of x.
		spacing := max(share*e.size(j, x[j]), 1000*epsilon*math.Abs(x[j]))
		step := multiple * min(spacing, max(e.upper[j]-x[j], x[j]-e.lower[j])/longest)
		if point[j] += step; point[j] != e.clip(j, point[j]) {
			point[j] = e.clip(j, x[j]-longer*step)
		}
	}
	return point
}

// fillColumn differentiates the line or parabola through the readings.
func (e *Estimator) fillColumn(values []float64, j int, centre reading, readings []reading, grouped bool) {
	weights := make([]float64, len(readings))
	for k, r := range readings {
		own := r.x[j] - centre.x[j]
		if weights[k] = 1 / own; len(readings) == 2 {
			other := readings[1-k].x[j] - centre.x[j]
			weights[k] *= other / (other - own)
		}
	}
	e.gain[j] = math.Hypot(floats.Norm(weights, 2), floats.Sum(weights))
	if !(e.gain[j] < math.Inf(1)) {
		e.gain[j] = 0 // The bounds are only a few floats apart: the variable is fixed.
		return
	}
	n := len(centre.x)
	for k, r := range readings {
		for i, there := range r.z {
			if !grouped || e.pattern[i*n+j] {
				values[i*n+j] += weights[k] * (there - centre.z[i])
			}
		}
	}
}

// Uncertainty estimates the error, from noise and from truncation, in any entry of
// Jᵀ·weights for the latest Jacobian. It is +Inf if failures left that incomplete.
func (e *Estimator) Uncertainty(weights []float64) float64 {
	gain := floats.Max(e.gain)
	if math.IsInf(gain, 1) {
		return gain
	}
	noise, bias := e.Noise(weights), 0.0
	if e.bias != nil {
		// The check adds up the noise of every column.
		bias = max(math.Abs(floats.Dot(weights, e.bias))-3*noise*math.Sqrt(float64(len(e.gain))), 0)
	}
	// A column's truncation error shows in the check twelve spacings wide.
	return gain * (noise + bias/8)
}
