package datasets

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/crease/crease/internal/testkit/property"
)

func drawClasses(t *rapid.T) (d *Dataset, sizes []int) {
	sizes = rapid.SliceOfN(rapid.IntRange(1, 30), 2, 8).Draw(t, "sizes")
	sizes[0] += 4
	var labels []string
	var x []float64
	for class, size := range sizes {
		for range size {
			labels, x = append(labels, fmt.Sprint("c", class)), append(x, float64(len(x))/2)
		}
	}
	return must(Prepare(must(NewTable(NumberColumn("x", x), TextColumn("y", labels))), Roles{})), sizes
}

func classCounts(d *Dataset, rows []int) []int {
	counts := make([]int, len(d.Classes))
	for _, row := range rows {
		counts[d.class(row)]++
	}
	return counts
}

func partitions(d *Dataset, parts ...[]int) bool {
	return slices.Equal(slices.Sorted(slices.Values(slices.Concat(parts...))), d.Rows())
}

func TestFoldsAreStratified(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		d, sizes := drawClasses(t)
		k := rapid.IntRange(2, 5).Draw(t, "k")
		var tests [][]int
		for _, fold := range must(d.Folds(nil, k, rapid.Uint64().Draw(t, "seed"))) {
			tests = append(tests, fold.Test)
			if n := len(fold.Test); !partitions(d, fold.Train, fold.Test) || n < d.Len()/k || n > d.Len()/k+1 {
				t.Fatalf("fold %v", fold)
			}
			for class, n := range classCounts(d, fold.Test) {
				if n < sizes[class]/k || n > (sizes[class]+k-1)/k {
					t.Fatalf("a fold holds out %d of the %d in class %d", n, sizes[class], class)
				}
			}
		}
		if !partitions(d, tests...) {
			t.Fatalf("held out %v", tests)
		}
	})
}

func TestSplitIsStratified(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		d, sizes := drawClasses(t)
		fraction := rapid.Float64Range(0.01, 0.5).Draw(t, "fraction")
		s := must(d.Split(nil, fraction, rapid.Uint64().Draw(t, "seed")))
		if len(s.Test) == 0 || !partitions(d, s.Train, s.Test) {
			t.Fatalf("split %v", s)
		}
		for class, n := range classCounts(d, s.Test) {
			// A class of one row stays in training, and another makes up for it.
			slack := 1.0
			if slices.Contains(sizes, 1) {
				slack += fraction * float64(len(sizes))
			}
			if n == sizes[class] || math.Abs(float64(n)-fraction*float64(sizes[class])) > slack {
				t.Fatalf("held out %d of the %d in class %d", n, sizes[class], class)
			}
		}
	})
}

func TestSplitsFollowTheSeedAndStayWithinTheRows(t *testing.T) {
	d := must(Prepare(Diabetes(), Roles{}))
	s := must(d.Split(nil, 0.25, 1))
	if !reflect.DeepEqual(s, must(d.Split(nil, 0.25, 1))) || reflect.DeepEqual(s, must(d.Split(nil, 0.25, 2))) {
		t.Error("the seed does not decide the split")
	}
	if fold := must(d.Folds(s.Train, 5, 1))[0]; !partitions(d, fold.Train, fold.Test, s.Test) {
		t.Error("a fold of the training rows has others")
	}
	_, err := d.Split(nil, math.NaN(), 1)
	wantError(t, err, "between 0 and 1")
	_, err = d.Folds([]int{1, 2}, 3, 1)
	wantError(t, err, "3 folds of 2 rows")
}
