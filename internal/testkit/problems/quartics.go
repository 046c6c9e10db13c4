package problems

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

func init() {
	half := func(draw func(n, k int, seed uint64) Instance) func(int) Instance {
		return func(n int) Instance { return draw(n, n/2, 1) }
	}
	register("max-quartics", family{size: 50, least: 4, most: mostDense, build: half(MaxQuartics)})
	register("abs-quartics", family{size: 50, least: 4, most: mostDense, build: half(AbsQuartics)})
	register("max-quadratics", family{size: 20, least: 4, most: mostDense, build: half(MaxQuadratics)})
}

// mostDense limits the problems whose data grow as the cube of n.
const mostDense = 300

// MaxQuartics draws Wylie's (3.7.2): the largest of k strongly convex quartics
// in n variables, all of which are active at the minimum, 0.
func MaxQuartics(n, k int, seed uint64) Instance {
	p := optim.Problem{F: drawQuartics(n, k, seed).asMap(), H: piecewise.Max(k)}
	return Instance{Name: "max-quartics", Problem: p, Start: filled(n, 1)}
}

// AbsQuartics draws Wylie's nonconvex (3.7.3): the sum of the magnitudes of the
// quartics of MaxQuartics.
func AbsQuartics(n, k int, seed uint64) Instance {
	p := optim.Problem{F: drawQuartics(n, k, seed).asMap(), H: piecewise.L1(k)}
	return Instance{Name: "abs-quartics", Problem: p, Start: filled(n, 1)}
}

// MaxQuadratics draws (12) of Hare, Planiden and Sagastizábal, with its start
// in [−1, 1]ⁿ: the largest of dimV + 1 quadratics, all active at the minimum, 0.
// Each Hessian has rank dimV, with nonzero eigenvalues from 1 to dimV².
func MaxQuadratics(n, dimV int, seed uint64) Instance {
	random := newRandom(seed)
	q := quartics{slopes: balancedSlopes(random, n, dimV+1), fourth: make([]float64, dimV+1)}
	for range dimV + 1 {
		var qr mat.QR
		var axes mat.Dense
		qr.Factorize(gaussianMatrix(random, n, dimV))
		qr.QTo(&axes)
		hessian := mat.NewSymDense(n, nil)
		for j := range dimV {
			eigenvalue := math.Pow(float64(dimV*dimV), float64(j)/float64(max(dimV-1, 1)))
			hessian.SymRankOne(hessian, eigenvalue, axes.ColView(j))
		}
		q.hessians = append(q.hessians, mat.DenseCopyOf(hessian))
	}
	start := tabulate(n, func(int) float64 { return 2*random.Float64() - 1 })
	return Instance{Name: "max-quadratics", Problem: optim.Problem{F: q.asMap(), H: piecewise.Max(dimV + 1)}, Start: start}
}

// quartics are the functions gᵢᵀx + xᵀHᵢx/2 + cᵢ‖x‖⁴/24.
type quartics struct {
	slopes   [][]float64
	hessians []*mat.Dense
	fourth   []float64
}

func drawQuartics(n, k int, seed uint64) quartics {
	random := newRandom(seed)
	q := quartics{slopes: balancedSlopes(random, n, k)}
	for range k {
		factor, hessian := gaussianMatrix(random, n, n), mat.NewDense(n, n, nil)
		hessian.Mul(factor, factor.T())
		hessian.Scale(1/float64(n), hessian)
		q.hessians, q.fourth = append(q.hessians, hessian), append(q.fourth, 1-random.Float64())
	}
	return q
}

func (q quartics) asMap() *optim.Map {
	eval := func(z, x []float64) {
		square := floats.Dot(x, x)
		for i, slope := range q.slopes {
			z[i] = q.fourth[i] * square * square / 24
			for j, v := range x {
				z[i] += v * (slope[j] + floats.Dot(q.hessians[i].RawRowView(j), x)/2)
			}
		}
	}
	jacobian := func(values, x []float64) {
		clear(values)
		for i := range q.slopes {
			q.addGradient(values[i*len(x):(i+1)*len(x)], x, i, 1)
		}
	}
	m := smoothMap(len(q.slopes), nil, eval, jacobian)
	m.Pullback = func(dst, x, d []float64) error {
		clear(dst)
		for i, weight := range d {
			if weight != 0 {
				q.addGradient(dst, x, i, weight)
			}
		}
		return nil
	}
	return m
}

func (q quartics) addGradient(dst, x []float64, i int, weight float64) {
	radial := q.fourth[i] * floats.Dot(x, x) / 6
	for j, v := range x {
		dst[j] += weight * (q.slopes[i][j] + floats.Dot(q.hessians[i].RawRowView(j), x) + radial*v)
	}
}

// balancedSlopes returns k normal vectors, shifted so that a random positive
// combination of them vanishes.
func balancedSlopes(random *rand.Rand, n, k int) [][]float64 {
	weights := tabulate(k, func(int) float64 { return 1 - random.Float64() })
	slopes, mean := make([][]float64, k), make([]float64, n)
	for i := range slopes {
		slopes[i] = gaussian(random, n)
		floats.AddScaled(mean, weights[i]/floats.Sum(weights), slopes[i])
	}
	for _, slope := range slopes {
		floats.Sub(slope, mean)
	}
	return slopes
}

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }

func gaussian(random *rand.Rand, n int) []float64 {
	return tabulate(n, func(int) float64 { return random.NormFloat64() })
}

func gaussianMatrix(random *rand.Rand, rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, gaussian(random, rows*columns))
}
