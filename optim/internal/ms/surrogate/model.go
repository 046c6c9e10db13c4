// Package surrogate stands in for an expensive map F. A Model fits a quadratic
// to each component from whatever values are at hand, and a Minimiser finds the
// least of φ + h∘F on that model, which costs no evaluation.
package surrogate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Sample is a point and the values of the map there. Neither may change.
type Sample struct{ X, Values []float64 }

// A Model is a quadratic for each component of a map, exact at its centre.
type Model struct {
	// Jacobian is the slope at the centre, row after row. A caller who knows it
	// better may overwrite it after Fit.
	Jacobian []float64

	samples []Sample
	centre  Sample
	region  Region
	// curvature has a row for each component: the lower triangle of its Hessian.
	curvature *mat.Dense
	// The inner products of doubt's rows are the covariance of the slopes. It is
	// nil if nothing is known of them.
	doubt *mat.Dense
}

// NewModel returns a model with no samples.
func NewModel(variables, components int) *Model {
	return &Model{
		Jacobian:  make([]float64, components*variables),
		curvature: mat.NewDense(components, variables*(variables+1)/2, nil),
	}
}

// Add gives the next Fit more samples.
func (m *Model) Add(samples ...Sample) { m.samples = append(m.samples, samples...) }

// Doubtful lists the variables, worst first, along which new samples would bring
// the error of every slope within limit times its change over the reach. If there
// are none the model is fully linear: limit plays the part of that constant.
func (m *Model) Doubtful(limit float64) []int {
	var open, chosen []int
	for j, reach := range m.region.Reach {
		if reach > 0 {
			open = append(open, j)
		}
	}
	if m.doubt == nil {
		return open
	}
	rows := mat.DenseCopyOf(m.doubt)
	for {
		worst, top := -1, limit*limit
		for k, j := range open {
			if variance := floats.Dot(rows.RawRowView(j), rows.RawRowView(j)); variance > top {
				worst, top = k, variance
			}
		}
		if worst < 0 {
			return chosen
		}
		// Knowing this slope would tell something of the others too.
		known := rows.RawRowView(open[worst])
		chosen = append(chosen, open[worst])
		open = slices.Delete(open, worst, worst+1)
		for _, j := range open {
			floats.AddScaled(rows.RawRowView(j), -floats.Dot(rows.RawRowView(j), known)/top, known)
		}
	}
}

// fillMonomials writes the terms of ½sᵀBs that go with B's lower triangle.
func fillMonomials(dst, step []float64) {
	for a, v := range step {
		floats.ScaleTo(dst[:a+1], v, step[:a+1])
		dst[a] /= 2
		dst = dst[a+1:]
	}
}

// predict overwrites values with the leading components at the centre plus step.
func (m *Model) predict(values, step []float64) {
	n := len(step)
	monomials := make([]float64, n*(n+1)/2)
	fillMonomials(monomials, step)
	for i := range values {
		change := floats.Dot(m.Jacobian[i*n:(i+1)*n], step) + floats.Dot(m.curvature.RawRowView(i), monomials)
		values[i] = m.centre.Values[i] + change
	}
}

// slopes overwrites jacobian with the leading rows at the centre plus step.
func (m *Model) slopes(jacobian, step []float64) {
	n := len(step)
	copy(jacobian, m.Jacobian)
	for i := range len(jacobian) / n {
		slope, row := jacobian[i*n:(i+1)*n], m.curvature.RawRowView(i)
		for a, v := range step {
			sum := row[a] * v
			for b, entry := range row[:a] {
				sum += entry * step[b]
				slope[b] += entry * v
			}
			slope[a] += sum
			row = row[a+1:]
		}
	}
}

// AlongAxes returns the second derivatives of the leading components along each
// variable, laid out as their Jacobian.
func (m *Model) AlongAxes(components int) (second []float64) {
	for i := range components {
		for j := range m.centre.X {
			second = append(second, m.curvature.At(i, j*(j+3)/2))
		}
	}
	return second
}

// addHessian adds to dst the weighted sum of the leading components' Hessians.
func (m *Model) addHessian(dst *mat.SymDense, weights []float64) {
	_, pairs := m.curvature.Dims()
	sum := make([]float64, pairs)
	for i, weight := range weights {
		floats.AddScaled(sum, weight, m.curvature.RawRowView(i))
	}
	for a := range dst.SymmetricDim() {
		for b, entry := range sum[:a+1] {
			dst.SetSym(a, b, dst.At(a, b)+entry)
		}
		sum = sum[a+1:]
	}
}
