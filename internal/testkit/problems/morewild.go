package problems

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// MoreWildCount is the number of problems of Moré and Wild (SIAM J. Optim. 20,
// 2009). The catalogue calls them mw-1 to mw-53, in the order of that paper.
const MoreWildCount = 53

// A residuals is a vector function of one size, with its standard start.
type residuals struct {
	formula formula
	outputs int
	start   []float64
}

// far returns the problem from its standard start and from ten times that.
func (r residuals) far() []residuals {
	distant := r
	distant.start = floats.ScaleTo(make([]float64, len(r.start)), 10, r.start)
	return []residuals{r, distant}
}

func moreWildTable() []residuals {
	sizes := func(build func(n int) residuals, counts ...int) (list []residuals) {
		for _, n := range counts {
			list = append(list, build(n))
		}
		return list
	}
	return slices.Concat(
		residuals{linearFullRank, 45, filled(9, 1)}.far(),
		residuals{linearRankOne, 35, filled(7, 1)}.far(),
		residuals{linearRankOneBordered, 35, filled(7, 1)}.far(),
		residuals{rosenbrock, 2, []float64{-1.2, 1}}.far(),
		residuals{helicalValley, 3, []float64{-1, 0, 0}}.far(),
		residuals{powellSingular, 4, []float64{3, -1, 0, 1}}.far(),
		residuals{freudensteinRoth, 2, []float64{0.5, -2}}.far(),
		residuals{bard, 15, filled(3, 1)}.far(),
		[]residuals{
			{kowalikOsborne, 11, []float64{0.25, 0.39, 0.415, 0.39}},
			{meyer, 16, []float64{0.02, 4000, 250}},
		},
		residuals{watson, 31, filled(6, 0.5)}.far(),
		residuals{watson, 31, filled(9, 0.5)}.far(),
		residuals{watson, 31, filled(12, 0.5)}.far(),
		[]residuals{
			{boxThree, 10, []float64{0, 10, 20}},
			{jennrichSampson, 10, []float64{0.3, 0.4}},
		},
		residuals{brownDennis, 20, []float64{25, 5, -5, -1}}.far(),
		sizes(chebyquadOf, 6, 7, 8, 9, 10, 11),
		[]residuals{
			{brownAlmostLinear, 10, filled(10, 0.5)},
			{osborneOne, 33, []float64{0.5, 1.5, 1, 0.01, 0.02}},
		},
		residuals{osborneTwo, 65, []float64{1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5}}.far(),
		sizes(func(n int) residuals { return residuals{bandedQuartic, 2 * (n - 4), filled(n, 1)} }, 8, 10, 11, 12),
		sizes(func(n int) residuals { return residuals{cube, n, filled(n, 0.5)} }, 5, 6, 8),
		mancinoOf(5).far(), sizes(mancinoOf, 8, 10), mancinoOf(12).far(),
		residuals{heartDipole, 8, []float64{-0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5}}.far(),
	)
}

func chebyquadOf(n int) residuals {
	return residuals{chebyquad, n, tabulate(n, func(j int) float64 { return float64(j) / float64(n+1) })}
}

// mancinoOf starts from a multiple of the residuals at the origin.
func mancinoOf(n int) residuals {
	z := make([]complex128, n)
	mancino(z, make([]complex128, n))
	return residuals{mancino, n, tabulate(n, func(i int) float64 { return -8.710996e-4 * real(z[i-1]) })}
}

// MoreWildName returns the name of the problem in a row from 1 to MoreWildCount.
// Its h is the one-norm; the benchmarks put others in its place.
func MoreWildName(row int) string { return fmt.Sprintf("mw-%d", row) }

func init() {
	series := MoreWildName(1) + " to " + MoreWildName(MoreWildCount)
	for i, r := range moreWildTable() {
		register(MoreWildName(i+1), family{size: len(r.start), series: series, build: func(int) Instance {
			p := optim.Problem{F: r.formula.asMap(r.outputs), H: piecewise.L1(r.outputs)}
			return Instance{Problem: p, Start: slices.Clone(r.start), Minimum: math.NaN()}
		}})
	}
}
