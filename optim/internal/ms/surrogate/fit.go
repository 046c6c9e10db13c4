package surrogate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/numeric/finite"
)

// diagonalBias is how much more variance a Hessian is given on its diagonal, as
// a variable seldom interacts strongly with all the others.
const diagonalBias = 10

// A Region says where a model should be good.
type Region struct {
	// Reach is how far each variable may move from the centre. Lengths in a fit
	// are in these units. A variable whose reach is 0 is fixed.
	Reach []float64
	// Horizon is the length over which curvature changes by its own size, and
	// Resolution the length below which noise hides it.
	Horizon, Resolution float64
}

// perReach returns v in units of the reach of variable j.
func (r Region) perReach(j int, v float64) float64 {
	if r.Reach[j] == 0 {
		return 0
	}
	return v / r.Reach[j]
}

// An offset is a sample seen from the centre.
type offset struct {
	Sample
	step   []float64
	length float64
}

// window returns how many samples a fit in n variables uses.
func window(n int) int { return 4 * (n + 1) }

// nearest returns the samples that a fit uses, nearest first, and forgets those
// that are unlikely to be used again.
func (m *Model) nearest(region Region) []offset {
	n := len(m.centre.X)
	offsets := make([]offset, len(m.samples))
	steps := make([]float64, n*len(m.samples))
	for k, sample := range m.samples {
		step := steps[k*n : (k+1)*n]
		for j := range step {
			step[j] = region.perReach(j, sample.X[j]-m.centre.X[j])
		}
		offsets[k] = offset{sample, step, math.Sqrt(floats.Dot(step, step))}
	}
	slices.SortStableFunc(offsets, func(a, b offset) int { return cmp.Compare(a.length, b.length) })
	m.samples = m.samples[:min(len(offsets), 3*window(n))]
	for k := range m.samples {
		m.samples[k] = offsets[k].Sample
	}
	offsets = slices.DeleteFunc(offsets, func(o offset) bool { return o.length == 0 })
	return offsets[:min(len(offsets), window(n))]
}

// covariance returns the Cholesky factor of the covariance between the offsets
// of all that a linear model leaves out: curvature of unit size, its change over
// the horizon, and independent errors for higher terms and for noise.
func (r Region) covariance(offsets []offset) (blas64.Triangular, bool) {
	count := len(offsets)
	matrix := blas64.Symmetric{N: count, Stride: count, Uplo: blas.Lower, Data: make([]float64, count*count)}
	for k, a := range offsets {
		row := matrix.Data[k*count:]
		for l, b := range offsets[:k+1] {
			var product, diagonal float64
			for j, v := range a.step {
				v *= b.step[j]
				product, diagonal = product+v, diagonal+v*v
			}
			row[l] = (product*product*(1+product/(r.Horizon*r.Horizon)) + diagonalBias*diagonal) / 4
		}
		far := a.length / r.Horizon
		row[k] += row[k]*(1e-12+math.Pow(far, 4)) + math.Pow(r.Resolution, 4)
	}
	return lapack64.Potrf(matrix)
}

// Fit centres the model on a sample and fits it to the nearest of those added.
//
// The slopes are free, and the curvature changes as little as the samples allow.
// Of its old curvature each component keeps the share that the samples bear out,
// so that one learnt far away cannot linger.
func (m *Model) Fit(centre Sample, region Region) {
	m.centre, m.region = centre, region
	if !m.fit(m.nearest(region)) {
		clear(m.Jacobian)
		m.curvature.Zero()
		m.doubt = nil
	}
}

func (m *Model) fit(offsets []offset) bool {
	if len(offsets) == 0 {
		return false
	}
	factor, ok := m.region.covariance(offsets)
	if !ok {
		return false
	}
	steps, targets := m.tabulate(offsets)
	blas64.Trsm(blas.Left, blas.NoTrans, 1, factor, steps.RawMatrix())
	blas64.Trsm(blas.Left, blas.NoTrans, 1, factor, targets.RawMatrix())
	var slopes *mat.Dense
	slopes, m.doubt = regress(steps, targets)
	n, outputs := len(m.centre.X), len(m.centre.Values)
	for i := range outputs {
		kept := explain(targets, i, outputs+i)
		floats.Scale(kept, m.curvature.RawRowView(i))
		for j := range n {
			m.Jacobian[i*n+j] = m.region.perReach(j, slopes.At(j, i)-kept*slopes.At(j, outputs+i))
		}
	}
	multipliers := targets.Slice(0, len(offsets), 0, outputs).(*mat.Dense).RawMatrix()
	blas64.Trsm(blas.Left, blas.Trans, 1, factor, multipliers)
	blas64.Gemm(blas.Trans, blas.NoTrans, 1, multipliers, m.region.curvatureRows(offsets).RawMatrix(), 1, m.curvature.RawMatrix())
	return finite.Is(floats.Sum(m.Jacobian) + mat.Sum(m.curvature))
}

// tabulate returns a row for each offset: its step, and as targets the change
// of each component followed by the part of that which the old curvature gives.
func (m *Model) tabulate(offsets []offset) (steps, targets *mat.Dense) {
	n, count := len(m.centre.X), len(offsets)
	outputs, pairs := m.curvature.Dims()
	steps, targets = mat.NewDense(count, n, nil), mat.NewDense(count, 2*outputs, nil)
	monomials, move := mat.NewDense(count, pairs, nil), make([]float64, n)
	for k, o := range offsets {
		steps.SetRow(k, o.step)
		floats.SubTo(targets.RawRowView(k)[:outputs], o.Values, m.centre.Values)
		fillMonomials(monomials.RawRowView(k), floats.SubTo(move, o.X, m.centre.X))
	}
	targets.Slice(0, count, outputs, 2*outputs).(*mat.Dense).Mul(monomials, m.curvature.T())
	return steps, targets
}

// curvatureRows returns a row for each offset: the change of curvature that a unit of
// its multiplier brings, which is the covariance of curvature with its value.
func (r Region) curvatureRows(offsets []offset) *mat.Dense {
	n := len(r.Reach)
	rows, slope := mat.NewDense(len(offsets), n*(n+1)/2, nil), make([]float64, n)
	for k, o := range offsets {
		row := rows.RawRowView(k)
		for a, v := range o.step {
			slope[a] = r.perReach(a, v)
			floats.ScaleTo(row[:a+1], slope[a]/2, slope[:a+1])
			row[a] *= 1 + diagonalBias
			row = row[a+1:]
		}
	}
	return rows
}
