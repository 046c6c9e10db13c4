package crease_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
)

// Shuffling an independent column of an exact linear model raises the mean of
// (ŷ − y)²/2 by the variance of that column's term.
func TestImportanceOfALinearModelIsEachTermsVariance(t *testing.T) {
	for _, rows := range []int{300, 10_000} {
		random := rand.New(rand.NewPCG(1, 2))
		small, large, y := make([]float64, rows), make([]float64, rows), make([]float64, rows)
		city, premium := make([]string, rows), make([]float64, rows)
		for i := range rows {
			k := random.IntN(3)
			small[i], large[i] = random.NormFloat64(), 1000*random.NormFloat64()
			city[i], premium[i] = []string{"Lyon", "Metz", "Nice"}[k], []float64{0, 5, 1}[k]
			y[i] = 4*small[i] + large[i]/1000 + premium[i]
		}
		table, err := datasets.NewTable(datasets.NumberColumn("large", large), datasets.TextColumn("city", city),
			datasets.NumberColumn("small", small), datasets.NumberColumn("y", y))
		if err != nil {
			t.Fatal(err)
		}
		data, err := datasets.Prepare(table, datasets.Roles{})
		if err != nil {
			t.Fatal(err)
		}
		result, err := crease.Fit(t.Context(), data, &crease.Options{Hidden: []int{0}, Lambda: new(1e-6)})
		if err != nil {
			t.Fatal(err)
		}
		got, err := result.Importance()
		want := []crease.Importance{
			{Column: "small", Rise: 16 * stat.Variance(small, nil)},
			{Column: "city", Rise: stat.Variance(premium, nil)},
			{Column: "large", Rise: stat.Variance(large, nil) / 1e6},
		}
		if err != nil || len(got) != len(want) {
			t.Fatalf("%d rows: got %v, %v", rows, got, err)
		}
		for k := range want {
			if got[k].Column != want[k].Column || math.Abs(got[k].Rise/want[k].Rise-1) > 0.07 {
				t.Errorf("%d rows: place %d has %v, want about %v", rows, k, got[k], want[k])
			}
		}
		if _, err := (&crease.Result{Model: result.Model}).Importance(); err == nil {
			t.Error("a Result without rows gave importances")
		}
	}
}
