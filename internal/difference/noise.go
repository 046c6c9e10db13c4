package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// stations are the positions along a line at which noise is measured. Even
// spacing could keep in step with the rounding of F, and hide it.
var stations = []float64{0, 0.1180, 0.2679, 0.4142, 0.5413, 0.7071, 0.8739, 1}

// MeasureNoise estimates the noise of F near x, where F is z, from what a cubic
// leaves unexplained along a short line, in the spirit of Moré and Wild (SIAM
// J. Sci. Comput. 33, 2011). Rounding to a few digits counts as noise. If a
// component hardly changes, its rounding may be coarser still, and a longer
// line follows.
func (e *Estimator) MeasureNoise(evaluate Evaluate, x, z []float64) error {
	noise, size, resolved := make([]float64, len(z)), make([]float64, len(z)), make([]bool, len(z))
	for i, v := range z {
		noise[i], size[i] = epsilon/4*math.Abs(v), math.Abs(v)
	}
	for _, length := range []float64{1e-4, -3e-3, 1e-1} {
		values, err := evaluate(e.line(x, length))
		if err != nil {
			return err
		}
		positions, changes := changesFrom(z, values)
		if len(positions) < len(stations)-2 {
			continue
		}
		misfit := cubicMisfit(positions, changes)
		for i := range z {
			if resolved[i] {
				continue
			}
			column := mat.Col(nil, i, changes)
			noise[i] = max(noise[i], floats.Norm(mat.Col(nil, i, misfit), 2)/math.Sqrt(float64(len(positions)-4)))
			size[i] = max(size[i], floats.Norm(column, math.Inf(1))/math.Abs(length))
			resolved[i] = len(slices.Compact(column)) > len(positions)/2
		}
		if !slices.Contains(resolved, false) {
			break
		}
	}
	e.noise, e.precision = noise, epsilon
	if share := floats.Sum(noise) / floats.Sum(size); share > epsilon {
		e.precision = min(share, 1e-3)
	}
	return nil
}

// line returns the points at the stations after the first, in a direction that
// no symmetry of F is likely to cancel.
func (e *Estimator) line(x []float64, length float64) [][]float64 {
	move := make([]float64, len(x))
	for j, v := range x {
		_, irregular := math.Modf(float64(j+1) * math.Phi)
		move[j] = e.Neighbour(x, j, length*(0.5+irregular/2)*e.Scale(j, v))[j] - v
	}
	points := make([][]float64, len(stations)-1)
	for k, position := range stations[1:] {
		points[k] = make([]float64, len(x))
		for j, v := range x {
			points[k][j] = e.clip(j, v+position*move[j])
		}
	}
	return points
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
func (e *Estimator) Resolution() float64 { return math.Sqrt(e.precision) }

// Noise bounds the noise in the weighted sum of F's components.
func (e *Estimator) Noise(weights []float64) float64 {
	var variance float64
	for i, deviation := range e.noise {
		variance += weights[i] * deviation * weights[i] * deviation
	}
	return 3 * math.Sqrt(variance)
}

// Blur returns the move of x that noise can feign in the components that have
// weight, by their rows of a Jacobian. Kinks that near are as good as met.
func (e *Estimator) Blur(weights, jacobian []float64) float64 {
	n := len(e.floor)
	var blur float64
	for i, deviation := range e.noise {
		if slope := floats.Norm(jacobian[i*n:(i+1)*n], 1); weights[i] != 0 && slope > 0 {
			blur = max(blur, 3*deviation/slope)
		}
	}
	return blur
}
