package piecewise_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

func product(grad, z []float64) float64 {
	grad[0], grad[1] = z[1], z[0]
	return z[0] * z[1]
}

func sine(grad, z []float64) float64 {
	grad[2] = math.Cos(z[2])
	return math.Sin(z[2])
}

// library holds functions of four components, each with its value at
// (−3, 0.5, 2, −1) worked out by hand.
var library = map[string]struct {
	f    piecewise.Function
	want float64
}{
	"l1":            {piecewise.L1(4), 6.5},
	"squares":       {piecewise.Squares(4), 14.25},
	"weighted":      {piecewise.Whole(piecewise.LargestWeighted([]float64{1, 8, 1, 2}), 4), 4},
	"linf":          {piecewise.LInf(4), 3},
	"max":           {piecewise.Max(4), 2},
	"min":           {piecewise.Min(4), -3},
	"max-squares":   {piecewise.MaxSquares(4), 9},
	"double well":   {piecewise.DoubleWell(4), 11.75},
	"sum of maxima": {piecewise.SumOfMaxima(2, 2), 2.5},
	"censored":      {piecewise.CensoredL1([]float64{-1, math.Inf(-1), 1, 0}, []float64{0, 2, -1, 0}), 5.5},
	"quantile":      {piecewise.Each(piecewise.Kink{At: 1, Left: -0.75, Right: 0.25}, 4), 5.125},
	"concave kink":  {piecewise.Each(piecewise.Kink{Left: 1}, 4), -4},
	"distance":      {piecewise.Whole(piecewise.Distance{}, 2), 3.5},
	"combined":      {piecewise.Sum(piecewise.Scale(2, piecewise.L1(4)), piecewise.Min(4)), 10},
	"max of":        {piecewise.Whole(piecewise.MaxOf(product, sine), 4), math.Sin(2)},
	"min of":        {piecewise.Whole(piecewise.MinOf(product, sine), 4), -1.5},
	"select": {piecewise.Whole(piecewise.Select(func(z []float64) float64 {
		return min(z[0]*z[1], math.Sin(z[2]))
	}, product, sine), 4), -1.5},
}

func TestLibraryValuesAndSlopes(t *testing.T) {
	for name, c := range library {
		t.Run(name, func(t *testing.T) {
			if err := c.f.Validate(4); err != nil {
				t.Fatal(err)
			}
			if got := c.f.Value([]float64{-3, 0.5, 2, -1}); got != c.want {
				t.Errorf("value %g, want %g", got, c.want)
			}
			random := rand.New(rand.NewPCG(1, 2))
			for range 100 {
				z := []float64{2 * random.NormFloat64(), 2 * random.NormFloat64(), 2 * random.NormFloat64(), 2 * random.NormFloat64()}
				got := make([]float64, 4)
				c.f.AddSubgradient(got, z)
				if want := centralGradient(c.f.Value, z); !floats.EqualApprox(got, want, 1e-6) {
					t.Fatalf("gradient at %v is %v, want %v", z, got, want)
				}
				for _, b := range c.f {
					checkPieces(t, b.Selection, b.Gather(nil, z))
				}
			}
		})
	}
}

func centralGradient(f func([]float64) float64, z []float64) []float64 {
	return fd.Gradient(nil, f, z, &fd.Settings{Formula: fd.Central, Step: 1e-6})
}

func checkPieces(t *testing.T, s piecewise.Selection, z []float64) {
	t.Helper()
	var values []float64
	for j := range s.Pieces(len(z)) {
		got := slices.Repeat([]float64{math.NaN()}, len(z))
		values = append(values, s.Piece(got, j, z))
		want := centralGradient(func(z []float64) float64 { return s.Piece(nil, j, z) }, z)
		if !floats.EqualApprox(got, want, 1e-6) {
			t.Fatalf("piece %d at %v has gradient %v, want %v", j, z, got, want)
		}
	}
	if !slices.Contains(values, s.Value(z)) {
		t.Fatalf("at %v no piece of %v equals the value %g", z, values, s.Value(z))
	}
}

func TestCensoredPlateauIsActiveOnlyBelowTheCensor(t *testing.T) {
	s := piecewise.Censored{Censor: 0, Target: 1}
	for z, want := range map[float64][]int{-1: {2}, 0: {1, 2}, 0.5: {1}, 1: {0, 1}, 1.5: {0}, 2: {0}, 9: {0}} {
		if got := piecewise.Active(nil, s, []float64{z}, 0.1); !slices.Equal(got, want) {
			t.Errorf("active at %g: %v, want %v", z, got, want)
		}
	}
}

func TestScaleLeavesItsArgument(t *testing.T) {
	f := piecewise.L1(1)
	piecewise.Scale(3, f)
	if got := f.Value([]float64{2}); got != 2 {
		t.Errorf("value %g after scaling a copy, want 2", got)
	}
}

func TestBadArgumentsReachValidate(t *testing.T) {
	for want, f := range map[string]piecewise.Function{
		"of -1 components":         piecewise.L1(-1),
		"of 0 components":          piecewise.Sum(piecewise.L1(2), piecewise.Max(0)),
		"-1 maxima":                piecewise.SumOfMaxima(-1, -2),
		"1 censors for 2 targets":  piecewise.CensoredL1([]float64{0}, []float64{1, 2}),
		"target NaN":               piecewise.CensoredL1([]float64{0}, []float64{math.NaN()}),
		"weight -1":                piecewise.Scale(-1, piecewise.L1(2)),
		"block 0 has 1 components": piecewise.Each(piecewise.MaxOf(), 2),
		"block 0 has 2 components": piecewise.Whole(piecewise.MinOf(nil), 2),
	} {
		if err := f.Validate(2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
