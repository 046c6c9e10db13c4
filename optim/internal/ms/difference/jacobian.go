package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/ms/scale"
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
func (e *Estimator) Jacobian(evaluate scale.Evaluate, values, x, z []float64, order Order) error {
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
	clear(e.unseen)
	if e.second = nil; order == Central {
		e.second = make([]float64, len(values))
	}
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

// spacing returns the share of the scales at which noise and truncation balance.
func (e *Estimator) spacing(order Order) float64 {
	return e.fineness * math.Pow(e.precision, 1/float64(order+1))
}

// moved returns x with a group of variables moved by a multiple of their
// spacing. A move that a bound forbids becomes a longer one the other way.
func (e *Estimator) moved(x []float64, group []int, multiple float64, order Order) []float64 {
	const longer, longest = 2.5, 5
	share := e.spacing(order)
	point := slices.Clone(x)
	for _, j := range group {
		// Narrow bounds and offsets shrink the scale, but not the rounding of x.
		spacing, lower, upper := max(share*e.scales.Unbounded(j, x[j]), 1000*epsilon*math.Abs(x[j])), e.scales.Lower[j], e.scales.Upper[j]
		step := multiple * max(min(spacing, max(upper-x[j], x[j]-lower)/longest), e.scales.Steps()[j])
		if x[j]+step < lower || x[j]+step > upper {
			step *= -longer
		}
		point[j] = e.scales.Snap(j, x[j]+step)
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
		// Bounds that are a few floats apart fix the variable. Otherwise its slope is unknown.
		if e.gain[j] = math.Inf(1); e.scales.Upper[j]-e.scales.Lower[j] <= 100*epsilon*math.Abs(centre.x[j]) {
			e.gain[j] = 0
		}
		return
	}
	n := len(centre.x)
	for k, r := range readings {
		if slices.Equal(r.z, centre.z) {
			e.unseen[j] = max(e.unseen[j], math.Abs(r.x[j]-centre.x[j]))
		}
		for i, there := range r.z {
			if !grouped || e.pattern[i*n+j] {
				values[i*n+j] += weights[k] * (there - centre.z[i])
			}
		}
	}
	if len(readings) == 2 {
		e.fillSecond(j, centre, readings[0], readings[1])
	}
}

// fillSecond notes the second derivatives along variable j that two readings show.
func (e *Estimator) fillSecond(j int, centre, a, b reading) {
	toA, toB := a.x[j]-centre.x[j], b.x[j]-centre.x[j]
	for i, z := range centre.z {
		difference := (a.z[i]-z)/toA - (b.z[i]-z)/toB
		if math.Abs(difference*toA) > 10*e.deviation(i) {
			e.second[i*e.n+j] = 2 * difference / (toA - toB)
		}
	}
}

// Unseen returns a move of variable j that left F exactly as it was in the latest
// differences, or 0 if none did.
func (e *Estimator) Unseen(j int) float64 { return e.unseen[j] }

// Second returns the second derivatives along each variable that stand out from the noise,
// laid out as the Jacobian, or nil if the latest differences were forward ones.
func (e *Estimator) Second() []float64 { return e.second }

// Effects returns the latest Jacobian, at x, with each entry replaced by the
// mean slope over its variable's scale that stands out from the noise.
func (e *Estimator) Effects(jacobian, x []float64) []float64 {
	effects := make([]float64, len(jacobian))
	for k, slope := range jacobian {
		j := k % e.n
		if e.second != nil {
			effects[k] = math.Abs(e.second[k]) * e.scales.Of(j, x[j])
		}
		if math.Abs(slope) > 4*e.gain[j]*e.deviation(k/e.n) {
			effects[k] += math.Abs(slope)
		}
	}
	return effects
}
