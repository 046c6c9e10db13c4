package optim_test

import (
	"testing"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// The minima are those of Moré, Garbow and Hillstrom (1981), to their six digits.
func TestLeastSquaresReachesPublishedMinima(t *testing.T) {
	for _, c := range []struct {
		name        string
		minimum     float64
		evaluations int // with a Jacobian; a quasi-Newton method alone takes far more
	}{
		{"mw-7", 0, 25}, {"mw-11", 0, 40}, {"mw-15", 8.21487e-3, 10}, {"mw-17", 3.07505e-4, 25}, {"mw-18", 87.9458, 80},
		{"mw-19", 2.28767e-3, 15}, {"mw-26", 124.362, 25}, {"mw-27", 85822.2, 40}, {"mw-37", 4.01377e-2, 25},
	} {
		in := catalogued(t, c.name, 0)
		in.Problem.H = piecewise.Squares(in.Problem.F.Outputs)
		bothWays(t, in, func(t *testing.T, in problems.Instance) {
			got := requireConverged(t, in, c.minimum, 1e-5*c.minimum+1e-20)
			if in.Problem.F.Jacobian != nil && got.Evaluations > c.evaluations {
				t.Errorf("%s took %d evaluations, want at most %d", c.name, got.Evaluations, c.evaluations)
			}
		})
	}
}

func TestLeastSquaresWithAPenaltyGivesExactZeros(t *testing.T) {
	// The minimum of Σ (xⱼ − aⱼ)² + |xⱼ| is a shrunk by ½.
	in := problems.Instance{Start: []float64{1, 1, 1}}
	in.Problem = optim.Problem{F: affineMap([][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, []float64{0.3, -2, 4}), H: piecewise.Squares(3), Penalty: piecewise.L1(3)}
	bothWays(t, in, func(t *testing.T, in problems.Instance) {
		if got := requireConverged(t, in, 5.59, 1e-9); got.X[0] != 0 {
			t.Errorf("x = %v, want its first entry to be 0", got.X)
		}
	})
}
