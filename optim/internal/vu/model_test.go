package vu

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

func TestTiltedCutKeepsItsPointAndStaysUnderTheCeiling(t *testing.T) {
	slope, step := []float64{1, -2}, []float64{0.5, 1}
	for ceiling, atCentre := range map[float64]float64{9: 4.5, 4: 4} {
		cut := Tilted(0, 3, slope, step, ceiling)
		if cut.Value != atCentre || math.Abs(cut.Value+floats.Dot(cut.Slope, step)-3) > 1e-15 {
			t.Errorf("under %g: %+v", ceiling, cut)
		}
	}
}

func TestProxOfL1IsSoftThresholding(t *testing.T) {
	h, x := piecewise.L1(2), []float64{0.1, -3}
	layout, values := NewLayout(h), AppendPieces(nil, h, x)
	slopes := [][]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}
	got := layout.Linearise(values, slopes).Prox(2, nil, nil)
	if !floats.EqualApprox(got.Step, []float64{-0.1, 0.5}, 1e-15) || math.Abs(got.Decrease-0.6) > 1e-15 {
		t.Errorf("got %+v", got)
	}
}

func TestDimensionCountsIndependentTiesAtAnyLevel(t *testing.T) {
	slopes := [][]float64{{1, 0, 0}, {-1, 0, 0}, {0, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for _, level := range []float64{0, 1e4} {
		values := slices.Repeat([]float64{level}, 5)
		values[3], values[4] = level-1e-9, level-1e-3
		if got := NewLayout(piecewise.Max(5)).Dimension(values, slopes, make([]float64, 5), 1e-6); got != 2 {
			t.Errorf("at f = %g: got %d, want 2", level, got)
		}
	}
}
