package scale

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// calibrated returns the scales that Calibrate finds for f from x, without bounds.
func calibrated(t *testing.T, x []float64, f func(x []float64) []float64) []float64 {
	t.Helper()
	s := New(x, slices.Repeat([]float64{math.Inf(-1)}, len(x)), slices.Repeat([]float64{math.Inf(1)}, len(x)), nil)
	err := s.Calibrate(func(points [][]float64) (values [][]float64, _ error) {
		for _, x := range points {
			values = append(values, f(x))
		}
		return values, nil
	}, x, f(x), len(f(x)))
	if err != nil {
		t.Fatal(err)
	}
	return s.Units(make([]float64, len(x)), x)
}

func TestCalibrateCorrectsMisleadingStarts(t *testing.T) {
	want := []float64{1, 1e-6, 1, 1e-9, 1e9, 1}
	got := calibrated(t, []float64{1, 1e-6, 1e-10, 0, 0, 1e5}, func(x []float64) []float64 {
		z := floats.DivTo(make([]float64, len(x)), x, want)
		z[5] = math.Pow(z[5]-99999, 3) // Its size is a mere offset.
		floats.AddConst(2, z)
		return z
	})
	for j, scale := range got {
		if math.Abs(math.Log10(scale/want[j])) > 2.1 {
			t.Errorf("variable %d has scale %g, want %g within a factor of about 100", j, scale, want[j])
		}
	}
}

func TestCalibrateKeepsTheScaleAtAMinimum(t *testing.T) {
	for _, at := range []float64{0, 5} {
		if got := calibrated(t, []float64{at}, func(x []float64) []float64 { return []float64{(x[0] - at) * (x[0] - at)} }); got[0] != max(at, 1) {
			t.Errorf("at %v the scale is %g", at, got[0])
		}
	}
}

func TestFailuresDoNotShrinkAScale(t *testing.T) {
	got := calibrated(t, []float64{1}, func(x []float64) []float64 {
		if math.Abs(x[0]-1) > 1e-8 {
			return nil
		}
		return []float64{x[0]}
	})
	if got[0] < 0.1 {
		t.Errorf("the scale is %g, under which a slope of 1 would pass for none", got[0])
	}
}

func TestSnapKeepsToTheGridAndTheBounds(t *testing.T) {
	s := New([]float64{1}, []float64{0.1}, []float64{9}, nil)
	s.Round(0, 1, 0.5)
	for v, want := range map[float64]float64{1.2: 1, 1.3: 1.5, 0.2: 0.1, 12: 9} {
		if got := s.Snap(0, v); got != want {
			t.Errorf("%v snaps to %v, want %v", v, got, want)
		}
	}
}
