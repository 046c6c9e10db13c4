package interior

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// The active-set method of package qp solves the same programs to rounding error.
func TestAgreesWithTheDenseProgram(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(2*LongRow)
		vector := func() (v qp.Vector) {
			entries := 1 + random.IntN(4)
			if random.IntN(60) == 0 {
				entries = n
			}
			for range entries {
				v.Index, v.Values = append(v.Index, random.IntN(n)), append(v.Values, random.NormFloat64())
			}
			return v
		}
		linear, diagonal, matrix := make([]float64, n), make([]float64, n), make([]float64, n*n)
		var terms []qp.Term
		for j := range n {
			linear[j], diagonal[j] = random.NormFloat64(), 0.01+random.Float64()
			matrix[j*n+j] += diagonal[j]
			term := qp.Term{Size: random.Float64(), Direction: vector()}
			term.Direction.Each(func(i int, entry float64) { term.Direction.AddTo(matrix[i*n:], term.Size*entry) })
			terms = append(terms, term)
		}
		var metric qp.Metric
		var dense qp.Program
		var sparse Program
		metric.Factor(matrix, n)
		dense.Reset(linear, &metric)
		sparse.Reset(linear, diagonal, terms)
		for range random.IntN(2 * n) {
			block := max(dense.AddBlock(), sparse.AddBlock())
			for range 1 + random.IntN(4) {
				offset, slope := -random.Float64(), vector()
				dense.AddPiece(block, offset, slope, 0)
				sparse.AddPiece(block, offset, slope, 0)
			}
		}
		for range random.IntN(n) {
			offset, slope := -random.Float64(), vector()
			dense.AddConstraint(offset, slope, 0)
			sparse.AddConstraint(offset, slope, 0)
		}
		if !dense.Solve() || !sparse.Solve() || !floats.EqualApprox(sparse.Step(), dense.Step(), 1e-3) {
			t.Errorf("seed %d, n = %d: the steps differ by %g", seed, n, floats.Distance(sparse.Step(), dense.Step(), math.Inf(1)))
		}
	}
}

func TestTheOrderKeepsTheFactorSparse(t *testing.T) {
	// A chain in a shuffled order, all of whose links also touch variable 0.
	const n = 2000
	chain := rand.New(rand.NewPCG(1, 2)).Perm(n - 1)
	var c cholesky
	ok := c.analyse(n, func(yield func([]int) bool) {
		for k := 1; k < len(chain) && yield([]int{0, chain[k-1] + 1, chain[k] + 1}); k++ {
		}
	}, func() bool { return false })
	if !ok || len(c.rows) > 3*n {
		t.Errorf("the factor has %d entries, want at most %d", len(c.rows), 3*n)
	}
}
