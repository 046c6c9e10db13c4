package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim/internal/ms/scale"
)

// stations are the positions along a line at which noise is measured. Even
// spacing could keep in step with the rounding of F, and hide it.
var stations = []float64{0, 0.1180, 0.2679, 0.4142, 0.5413, 0.7071, 0.8739, 1}

// shortLine is the length of the first line, as a share of the scales.
const shortLine = 1e-4

// plainPrecision is the most noise, as a share of F's size, that floating-point
// arithmetic explains.
const plainPrecision = 1e3 * epsilon

// A gauge is what lines from one point have shown of each component.
type gauge struct {
	noise []float64
	// size is its value or its change over the scales, whichever is larger.
	size []float64
	// resolved says that it changed along the line, and so showed its rounding.
	resolved []bool
}

// MeasureNoise estimates the noise of F near x, where F is z, from what a cubic
// leaves unexplained along a short line, in the spirit of Moré and Wild (SIAM
// J. Sci. Comput. 33, 2011). Rounding to a few digits counts as noise.
//
// What vanishes on a shorter line is not noise: F then bends within a small share
// of the scales. And if a component hardly changes, its rounding may be coarser
// than the line shows, so a longer one follows.
func (e *Estimator) MeasureNoise(evaluate scale.Evaluate, x, z []float64) error {
	const length, leastFineness = shortLine, 1e-6
	if slices.Equal(x, e.measuredAt) {
		return nil
	}
	e.measuredAt, e.fineness = slices.Clone(x), 1
	g, err := e.gauge(evaluate, x, z, length)
	for err == nil && g.share() > 10*epsilon && e.fineness > 2*leastFineness {
		var near gauge
		if near, err = e.gauge(evaluate, x, z, length*e.fineness/100); err != nil || !near.refutes(g) {
			break
		}
		g, e.fineness = near, e.fineness/100
	}
	for _, longer := range []float64{-30 * length, 1000 * length} {
		if err == nil && slices.Contains(g.resolved, false) {
			var far gauge
			far, err = e.gauge(evaluate, x, z, longer*e.fineness)
			g.complete(far)
		}
	}
	if err == nil {
		e.noise, e.precision = g.noise, min(max(g.share(), epsilon), 1e-3)
	}
	return err
}

// gauge measures along one line, whose length is a share of the scales.
func (e *Estimator) gauge(evaluate scale.Evaluate, x, z []float64, length float64) (gauge, error) {
	g := gauge{make([]float64, len(z)), make([]float64, len(z)), make([]bool, len(z))}
	for i, v := range z {
		g.noise[i], g.size[i] = epsilon/4*math.Abs(v), math.Abs(v)
	}
	line := e.line(x, length)
	if slices.Equal(line[len(line)-1], x) {
		return g, nil
	}
	values, err := evaluate(line)
	positions, changes := changesFrom(z, values)
	if err != nil || len(positions) < len(stations)-2 {
		return g, err
	}
	misfit := cubicMisfit(positions, changes)
	for i := range z {
		column := mat.Col(nil, i, changes)
		g.noise[i] = max(g.noise[i], floats.Norm(mat.Col(nil, i, misfit), 2)/math.Sqrt(float64(len(positions)-4)))
		g.size[i] = max(g.size[i], floats.Norm(column, math.Inf(1))/max(math.Abs(length), shortLine))
		g.resolved[i] = len(slices.Compact(column)) > len(positions)/2
	}
	return g, nil
}

// share returns the noise as a share of the size.
func (g gauge) share() float64 {
	return floats.Sum(g.noise) / max(floats.Sum(g.size), math.SmallestNonzeroFloat64)
}

// refutes reports whether what a longer line took for noise is gone from this one.
func (g gauge) refutes(longer gauge) bool {
	var left float64
	for i, resolved := range g.resolved {
		if !resolved {
			left += longer.noise[i]
		}
	}
	return left+floats.Sum(g.noise) < floats.Sum(longer.noise)/20
}

// complete takes the components that are not yet resolved from a longer line.
func (g gauge) complete(longer gauge) {
	for i, resolved := range g.resolved {
		if !resolved {
			g.noise[i], g.size[i] = max(g.noise[i], longer.noise[i]), max(g.size[i], longer.size[i])
			g.resolved[i] = longer.resolved[i]
		}
	}
}

// line returns the points at the stations after the first, in a direction that
// no symmetry of F is likely to cancel. The variables known to be rounded stay still.
func (e *Estimator) line(x []float64, length float64) [][]float64 {
	move := make([]float64, len(x))
	for j, v := range x {
		if e.scales.Steps()[j] == 0 {
			move[j] = e.scales.Neighbour(x, j, length*(0.5+irregular(j)/2)*e.scales.Of(j, v))[j] - v
		}
	}
	points := make([][]float64, len(stations)-1)
	for k, position := range stations[1:] {
		points[k] = make([]float64, len(x))
		for j, v := range x {
			points[k][j] = min(max(v+position*move[j], e.scales.Lower[j]), e.scales.Upper[j])
		}
	}
	return points
}

// irregular returns a fraction that is unrelated to those of other variables.
func irregular(j int) float64 {
	_, fraction := math.Modf(float64(j+1) * math.Phi)
	return fraction
}

// changesFrom returns the stations where F succeeded, and a row for each: F
// there less z, its value at the first.
func changesFrom(z []float64, values [][]float64) (positions []float64, changes *mat.Dense) {
	positions, rows := []float64{0}, make([]float64, len(z))
	for k, there := range values {
		if there != nil {
			positions = append(positions, stations[k+1])
			rows = append(rows, floats.SubTo(make([]float64, len(z)), there, z)...)
		}
	}
	return positions, mat.NewDense(len(positions), len(z), rows)
}

// cubicMisfit returns each column's residual from its least-squares cubic, in
// an orthonormal basis.
func cubicMisfit(positions []float64, columns *mat.Dense) *mat.Dense {
	count := len(positions)
	powers := mat.NewDense(count, 4, nil)
	for k, t := range positions {
		powers.SetRow(k, []float64{1, t, t * t, t * t * t})
	}
	var qr mat.QR
	var basis, misfit mat.Dense
	qr.Factorize(powers)
	qr.QTo(&basis)
	misfit.Mul(basis.Slice(0, count, 4, count).T(), columns)
	return &misfit
}

// Measured reports whether MeasureNoise has run.
func (e *Estimator) Measured() bool { return e.noise != nil }

// Resolution returns the share of the scales below which noise hides curvature.
func (e *Estimator) Resolution() float64 { return e.fineness * math.Sqrt(e.precision) }

// Noise bounds the noise in the weighted sum of F's components.
func (e *Estimator) Noise(weights []float64) float64 {
	var total float64
	for i, deviation := range e.noise {
		total = math.Hypot(total, weights[i]*deviation)
	}
	return 3 * total
}

// Excess is Noise, or 0 if that is no more than floating-point arithmetic explains.
func (e *Estimator) Excess(weights []float64) float64 {
	if weights == nil || e.precision < plainPrecision {
		return 0
	}
	return e.Noise(weights)
}

// Differ reports whether two values of F differ in some component by more than so many
// times its noise.
func (e *Estimator) Differ(a, b []float64, times float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > times*e.deviation(i) {
			return true
		}
	}
	return false
}

func (e *Estimator) deviation(i int) float64 {
	if e.noise == nil {
		return 0
	}
	return e.noise[i]
}

// Blur returns the move of x, in units, that noise can feign in the components that have
// weight, by their rows of a Jacobian. Kinks that near are as good as met.
func (e *Estimator) Blur(weights, jacobian, units []float64) float64 {
	row := make([]float64, e.n)
	var blur float64
	for i, deviation := range e.noise {
		if slope := floats.Norm(floats.MulTo(row, jacobian[i*e.n:][:e.n], units), 1); weights[i] != 0 && slope > 0 {
			blur = max(blur, 3*deviation/slope)
		}
	}
	return blur
}
