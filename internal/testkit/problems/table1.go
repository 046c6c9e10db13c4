package problems

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// table1 holds the scalable problems of Haarala, Miettinen and Mäkelä (2004),
// split into φ, h and F as in Ma's Tables 1 and 2.
var table1 = []struct {
	name  string
	least int
	build func(n int) Instance
}{
	{"maxq", 1, maxq},
	{"mxhilb", 1, mxhilb},
	{"chained-lq", 2, chainedLQ},
	{"chained-cb3-1", 2, chainedCB3One},
	{"chained-cb3-2", 2, chainedCB3Two},
	{"active-faces", 1, activeFaces},
	{"chained-mifflin", 2, chainedMifflin},
	{"chained-crescent-1", 2, chainedCrescentOne},
	{"chained-crescent-2", 2, chainedCrescentTwo},
}

func init() {
	for _, row := range table1 {
		f := family{size: 10, least: row.least, build: row.build}
		if strings.HasPrefix(row.name, "chained") {
			f.most = maxSparseSize
		}
		register(row.name, f)
	}
}

// Table1 names the nine problems of Ma's Table 1, in its order.
func Table1() []string {
	names := make([]string, len(table1))
	for i, row := range table1 {
		names[i] = row.name
	}
	return names
}

// diagonal is the pattern of n components that each depend on one variable.
func diagonal(n int) [][]int {
	pattern := make([][]int, n)
	for i := range pattern {
		pattern[i] = []int{i}
	}
	return pattern
}

func maxq(n int) Instance {
	f := smoothMap(n, diagonal(n),
		func(z, x []float64) { floats.MulTo(z, x, x) },
		func(values, x []float64) { floats.ScaleTo(values, 2, x) })
	start := tabulate(n, func(i int) float64 {
		if i > n/2 {
			return -float64(i)
		}
		return float64(i)
	})
	return Instance{Problem: optim.Problem{F: f, H: piecewise.Max(n)}, Start: start}
}

func mxhilb(n int) Instance {
	// Row i of the Hilbert matrix is a window on the reciprocals.
	reciprocals := tabulate(2*n-1, func(i int) float64 { return 1 / float64(i) })
	eval := func(z, x []float64) {
		for i := range z {
			z[i] = floats.Dot(reciprocals[i:i+n], x)
		}
	}
	jacobian := func(values, _ []float64) {
		for i := range n {
			copy(values[i*n:], reciprocals[i:i+n])
		}
	}
	f := smoothMap(n, nil, eval, jacobian)
	return Instance{Problem: optim.Problem{F: f, H: piecewise.LInf(n)}, Start: filled(n, 1)}
}

// sumOfMaxima is the sum over neighbours of the largest link.
func sumOfMaxima(n int, links ...link) optim.Problem {
	return optim.Problem{F: chain(n, links...), H: piecewise.SumOfMaxima(n-1, len(links))}
}

// maximumOfSums is the largest of the links' sums over neighbours.
func maximumOfSums(n int, links ...link) optim.Problem {
	return optim.Problem{F: summedChain(n, links...), H: piecewise.Max(len(links))}
}

func chainedLQ(n int) Instance {
	p := sumOfMaxima(n,
		func(a, b float64) (_, _, _ float64) { return -a - b, -1, -1 },
		func(a, b float64) (_, _, _ float64) { return -a - b + (a*a + b*b - 1), 2*a - 1, 2*b - 1 })
	return Instance{Problem: p, Start: filled(n, -0.5), Minimum: -float64(n-1) * math.Sqrt2}
}

var cb3 = []link{
	func(a, b float64) (_, _, _ float64) { return a*a*a*a + b*b, 4 * a * a * a, 2 * b },
	func(a, b float64) (_, _, _ float64) { return (2-a)*(2-a) + (2-b)*(2-b), 2*a - 4, 2*b - 4 },
	func(a, b float64) (_, _, _ float64) { e := 2 * math.Exp(b-a); return e, -e, e },
}

func chainedCB3One(n int) Instance {
	return Instance{Problem: sumOfMaxima(n, cb3...), Start: filled(n, 2), Minimum: 2 * float64(n-1)}
}

func chainedCB3Two(n int) Instance {
	return Instance{Problem: maximumOfSums(n, cb3...), Start: filled(n, 2), Minimum: 2 * float64(n-1)}
}

// activeFaces keeps F = (x, −Σx) smooth by leaving the logarithm to h.
func activeFaces(n int) Instance {
	eval := func(z, x []float64) { z[copy(z, x)] = -floats.Sum(x) }
	jacobian := func(values, _ []float64) {
		for i := range n {
			values[i], values[n+i] = 1, -1
		}
	}
	f := smoothMap(n+1, append(diagonal(n), indices(n)), eval, jacobian)
	h := piecewise.Whole(largestLog{}, n+1)
	return Instance{Problem: optim.Problem{F: f, H: h}, Start: filled(n, 1)}
}

// largestLog is the largest ln(1 + |zᵢ|). Its pieces are ln(1 ± zᵢ), continued
// as odd functions where they are not active so that they are finite everywhere.
type largestLog struct{}

func (largestLog) Value(z []float64) float64 { return math.Log1p(floats.Norm(z, math.Inf(1))) }

func (largestLog) Pieces(dim int) int { return 2 * dim }

func (largestLog) Piece(grad []float64, j int, z []float64) float64 {
	i, side := j/2, float64(1-2*(j%2))
	if grad != nil {
		clear(grad)
		grad[i] = side / (1 + math.Abs(z[i]))
	}
	return math.Copysign(math.Log1p(math.Abs(z[i])), side*z[i])
}

// mifflinMinima has no closed form. The problem is convex, and these are the
// maxima of its Lagrangian dual, found by a barrier method.
var mifflinMinima = map[int]float64{2: -1, 5: -2.9747308809, 10: -6.5146142107, 100: -70.1501877811, 1000: -706.5460085829}

func chainedMifflin(n int) Instance {
	var smooth link = func(a, b float64) (_, _, _ float64) { return -a + 2*(a*a+b*b-1), 4*a - 1, 4 * b }
	p := optim.Problem{
		Phi: func(grad, x []float64) (float64, error) { return smooth.sum(grad, x), nil },
		F:   chain(n, func(a, b float64) (_, _, _ float64) { return a*a + b*b - 1, 2 * a, 2 * b }),
		H:   piecewise.Scale(1.75, piecewise.L1(n-1)),
	}
	minimum, known := mifflinMinima[n]
	if !known {
		minimum = math.NaN()
	}
	return Instance{Problem: p, Start: filled(n, -1), Minimum: minimum}
}

var crescent = []link{
	func(a, b float64) (_, _, _ float64) { return a*a + (b-1)*(b-1) + b - 1, 2 * a, 2*b - 1 },
	func(a, b float64) (_, _, _ float64) { return -a*a - (b-1)*(b-1) + b + 1, -2 * a, 3 - 2*b },
}

func crescentStart(n int) []float64 {
	return tabulate(n, func(i int) float64 { return [2]float64{2, -1.5}[i%2] })
}

func chainedCrescentOne(n int) Instance {
	return Instance{Problem: maximumOfSums(n, crescent...), Start: crescentStart(n)}
}

func chainedCrescentTwo(n int) Instance {
	return Instance{Problem: sumOfMaxima(n, crescent...), Start: crescentStart(n)}
}
