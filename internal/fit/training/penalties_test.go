package training

import (
	"math"
	"testing"

	"github.com/crease/crease/regularizers"
)

func TestAPathsJobHasThePenaltyOfItsLambda(t *testing.T) {
	layout := regularizers.Layout{Widths: []int{4, 1}, Factors: []float64{1, 0, 2.5, 1, 1}}
	x := []float64{0.3, -2, -0.7, 0, 4}
	for _, r := range []regularizers.Regularizer{regularizers.L1{}, regularizers.L2{}, regularizers.None{}} {
		var penalties Penalties
		for _, lambda := range []float64{0, 3, 1, 0.02, 0} {
			want, err := regularizers.Build(r, layout, lambda)
			job, failure := penalties.PathJob(r, layout, lambda)
			if err != nil || failure != nil {
				t.Fatal(err, failure)
			}
			if got := job.weighted(nil).Value(x); got != want.Value(x) {
				t.Errorf("%s at λ = %g: the penalty is %g, not %g", r.Name(), lambda, got, want.Value(x))
			}
			if got := job.RoughTolerance(); !(math.Abs(got-RoughTolerance(want)) <= 1e-15) {
				t.Errorf("%s at λ = %g: the tolerance is %g, not %g", r.Name(), lambda, got, RoughTolerance(want))
			}
		}
		for _, lambda := range []float64{-1, math.NaN(), math.Inf(1)} {
			if _, err := penalties.PathJob(r, layout, lambda); err == nil {
				t.Errorf("%s: λ = %g was accepted", r.Name(), lambda)
			}
		}
	}
}
