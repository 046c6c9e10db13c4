package vec

import (
	"math"
	"slices"
	"testing"
)

func TestPickCopiesInTheGivenOrderAndKeepsNil(t *testing.T) {
	values := []string{"a", "b", "c"}
	picked := Pick(values, []int{2, 0, 2})
	values[2] = "changed"
	if !slices.Equal(picked, []string{"c", "a", "c"}) {
		t.Errorf("picked %q", picked)
	}
	if absent := Pick[string](nil, []int{1}); absent != nil {
		t.Errorf("picked %q from nil", absent)
	}
}

func TestOnlyExactZerosAreZero(t *testing.T) {
	zeros := []float64{0, math.Copysign(0, -1)}
	for want, values := range [][]float64{zeros, {0, 5e-324}, {-1, 0, math.NaN()}} {
		if count, some := CountNonzero(values), AnyNonzero(values); count != want || some != (want > 0) {
			t.Errorf("%v: got %d and %t, want %d nonzeros", values, count, some, want)
		}
	}
}
