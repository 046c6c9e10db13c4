package losses

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestDescendingIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	special := []float64{0, math.Copysign(0, -1), 1, math.Nextafter(1, 2), -1, 5e-324, -5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1)}
	for _, count := range []int{0, 1, 2, 30, 1000} {
		values, want := make([]float64, count), make([]int, count)
		for i := range values {
			if values[i], want[i] = math.Ldexp(random.NormFloat64(), random.IntN(40)-20), i; random.IntN(2) == 0 {
				values[i] = special[random.IntN(len(special))]
			}
		}
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
		if got := descending(values); !slices.Equal(got, want) {
			t.Errorf("%d values are in the order\n%v, not\n%v", count, got, want)
		}
	}
}
