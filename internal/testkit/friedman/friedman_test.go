package friedman

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func column(t *testing.T, rows int, noise float64, seed uint64, name string) []float64 {
	t.Helper()
	table, err := Table(rows, 7, noise, seed)
	if err != nil {
		t.Fatal(err)
	}
	c, err := table.Column(name)
	if err != nil {
		t.Fatal(err)
	}
	values, err := c.Floats()
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestMoments(t *testing.T) {
	// By integration, the noiseless target has this mean and variance.
	const mean, variance, noise = 14.413, 23.826, 3
	y := column(t, 50_000, noise, 1, "y")
	if m, v := stat.MeanVariance(y, nil); math.Abs(m-mean) > 0.1 || math.Abs(v-variance-noise*noise) > 0.7 {
		t.Errorf("mean %v, variance %v", m, v)
	}
	if r := stat.Correlation(column(t, 50_000, noise, 1, "x6"), y, nil); math.Abs(r) > 0.02 {
		t.Errorf("an irrelevant input has correlation %v", r)
	}
}

func TestSeed(t *testing.T) {
	short := column(t, 10, 1, 1, "y")
	if !slices.Equal(short, column(t, 20, 1, 1, "y")[:10]) || slices.Equal(short, column(t, 10, 1, 2, "y")) {
		t.Error("the seed alone does not decide the rows")
	}
}
