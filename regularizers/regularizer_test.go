package regularizers

import (
	"math"
	"strings"
	"testing"
)

func TestBadSettingsAreNamed(t *testing.T) {
	for _, test := range []struct {
		regularizer Regularizer
		layout      Layout
		lambda      float64
		want        string
	}{
		{L1{}, network, -1, "lambda is -1"},
		{L1{}, network, math.NaN(), "lambda is NaN"},
		{L1{}, Layout{}, 1, "at least inputs and outputs"},
		{Group{}, Layout{Widths: []int{3, 1}, Columns: []int{0}}, 1, "columns of 1 inputs"},
		{None{}, Layout{Widths: []int{1 << 30, 1 << 30}}, 1, "the limit is"},
		{Weighted(L1{}, []float64{1, 2}), Vector(3), 1, "2 penalty factors for 3"},
		{Lq{Q: 1}, network, 1, "Lq.Q is 1"},
		{GroupLq{Q: -0.5}, network, 1, "GroupLq.Q is -0.5"},
		{ElasticNet{L1Ratio: 1.5}, network, 1, "ElasticNet.L1Ratio is 1.5"},
		{MCP{Gamma: 1}, network, 1, "above 1"},
		{SCAD{Gamma: 2}, network, 1, "above 2"},
		{Neuron{}, Vector(4), 1, "needs a hidden layer"},
		{OnLayers(L1{}, 2), network, 1, "no layer 2"},
		{Weighted(L1{}, []float64{1}), network, 1, "1 penalty factors for 11"},
		{Scaled(L1{}, -2), network, 1, "factor of Scaled is -2"},
		{Scaled(GatedL1{}, 2), network, 1, "has gates"},
		{Sum(L1{}, nil), network, 1, "nil"},
	} {
		if _, err := test.regularizer.Penalty(test.layout, test.lambda); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: error %v, want one with %q", test.regularizer.Name(), err, test.want)
		}
	}
}

func TestVectorPenalisesEveryEntryAndNoMore(t *testing.T) {
	h, err := Weighted(L1{}, []float64{1, 2, 3}).Penalty(Vector(3), 2)
	if err == nil {
		err = h.Validate(3)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := h.Value([]float64{1, -1, 1}); got != 12 {
		t.Errorf("penalty %v, want 12", got)
	}
	if got := Vector(3).Size(); got != 3 {
		t.Errorf("size %d, want 3", got)
	}
}
