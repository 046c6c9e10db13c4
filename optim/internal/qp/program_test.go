package qp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// randomVector has small whole entries if coarse, which breeds ties, duplicates
// and dependent slopes.
func randomVector(rng *rand.Rand, n int, coarse bool) []float64 {
	v := make([]float64, n)
	for i := range v {
		if v[i] = rng.NormFloat64(); coarse {
			v[i] = float64(rng.IntN(3) - 1)
		}
	}
	return v
}

func randomCurvature(rng *rand.Rand, n int, scale float64) []float64 {
	var h mat.Dense
	root := mat.NewDense(n, n, randomVector(rng, n*n, false))
	h.Mul(root, root.T())
	for i := range n {
		h.Set(i, i, h.At(i, i)+0.01)
	}
	h.Scale(scale, &h)
	return h.RawMatrix().Data
}

// checkOptimal recomputes the optimality conditions, which prove a convex
// program solved.
func checkOptimal(t *testing.T, p *Program, h []float64) {
	t.Helper()
	s, n := p.Step(), len(p.Step())
	residual := make([]float64, n)
	for i := range residual {
		residual[i] = p.linear[i] + floats.Dot(h[i*n:(i+1)*n], s)
	}
	tops, totals := map[int]float64{none: 0}, map[int]float64{}
	for j, each := range p.pieces {
		each.slope.AddTo(residual, p.Weight(j))
		totals[each.block] += p.Weight(j)
		value := each.offset + each.slope.Dot(s)
		if top, ok := tops[each.block]; !ok || value > top && each.block != none {
			tops[each.block] = value
		}
	}
	tolerance := 1e-10*(1+floats.Norm(s, 2)) + 1e-12/h[0]
	for j, each := range p.pieces {
		gap := tops[each.block] - each.offset - each.slope.Dot(s)
		if p.Weight(j) < 0 || gap < -tolerance || p.Weight(j) > 0 && gap > tolerance {
			t.Fatalf("piece %d has weight %g and lies %g below the top", j, p.Weight(j), gap)
		}
		if each.block != none && math.Abs(totals[each.block]-1) > 1e-12 {
			t.Fatalf("the weights of block %d add up to %g", each.block, totals[each.block])
		}
	}
	if size := floats.Norm(residual, 2); !(size < 1e-10) {
		t.Fatalf("the Lagrangian has gradient %g", size)
	}
}

func TestSolveMeetsOptimalityConditions(t *testing.T) {
	var p Program
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n, coarse := 1+rng.IntN(12), seed%2 == 0
		if seed%100 < 2 {
			n = 70 + rng.IntN(40)
		}
		h := randomCurvature(rng, n, math.Pow(10, float64(rng.IntN(9)-7)))
		var metric Metric
		if !metric.Factor(h, n) {
			t.Fatal("a positive definite matrix was refused")
		}
		p.Reset(randomVector(rng, n, coarse), &metric)
		if seed%3 == 0 {
			lower, upper := randomVector(rng, n, coarse), randomVector(rng, n, coarse)
			for i := range lower {
				lower[i], upper[i] = -math.Abs(lower[i]), math.Abs(upper[i])
			}
			p.AddBounds(lower, upper)
		}
		for range 3 {
			for range 1 + rng.IntN(n) {
				block := p.AddBlock()
				for range 1 + rng.IntN(8) {
					offset := randomVector(rng, 1, coarse)[0] * float64(seed%5)
					p.AddPiece(block, offset, Vector{Values: randomVector(rng, n, coarse)}, rng.NormFloat64())
				}
			}
			p.SetOffset(len(p.pieces)-1, 0)
			if !p.Solve() {
				t.Fatalf("seed %d did not settle", seed)
			}
			checkOptimal(t, &p, h)
		}
	}
}

func TestLeastNorm(t *testing.T) {
	point, weights := LeastNorm([][]float64{{3, 3}, {1, 2}, {1, 2}, {1, -1}, {1, -1}})
	if !floats.EqualApprox(point, []float64{1, 0}, 1e-15) || weights[0] != 0 || math.Abs(weights[1]+weights[2]-1.0/3) > 1e-15 {
		t.Errorf("got the point %v with weights %v", point, weights)
	}
}

func TestLeastNormOfNearlyDependentGenerators(t *testing.T) {
	const n = 60
	var generators [][]float64
	for i := range 2 * n {
		row := make([]float64, n)
		for j := range row {
			row[j] = float64(1-2*(i%2)) / float64(i/2+j+1)
		}
		generators = append(generators, row)
	}
	if point, _ := LeastNorm(generators); floats.Norm(point, 2) > 1e-14 {
		t.Errorf("the hull of ± the rows of a Hilbert matrix holds 0, but got length %g", floats.Norm(point, 2))
	}
}

func TestProximalStepStopsAtKinkAndBound(t *testing.T) {
	// |s₀ − 1| − s₁ + ‖s‖²/20 with s₁ ≤ 2.
	got := ProximalStep(Bundle{
		Slopes: [][]float64{{1, -1}, {-1, -1}}, Offsets: []float64{-1, 1},
		Stiffness: 0.1, Upper: []float64{math.Inf(1), 2},
	})
	if !floats.EqualApprox(got.Step, []float64{1, 2}, 1e-14) || !floats.EqualApprox(got.Weights, []float64{0.45, 0.55}, 1e-14) || math.Abs(got.Model+2) > 1e-14 {
		t.Errorf("got %+v", got)
	}
}

func TestNonFiniteDataEndTheSolve(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		var p Program
		p.Reset([]float64{1, 1}, nil)
		block := p.AddBlock()
		p.AddPiece(block, 0, Vector{Values: []float64{bad, 0}}, 1)
		p.AddPiece(block, 0, Vector{Values: []float64{-1, 2}}, 1)
		if p.Solve() {
			t.Errorf("a slope of %g was reported as solved", bad)
		}
	}
}

func TestFactorRefusesIndefiniteMatrix(t *testing.T) {
	if new(Metric).Factor([]float64{1, 2, 2, 1}, 2) {
		t.Error("an indefinite matrix was accepted")
	}
}
