package crease

import (
	"testing"

	"github.com/crease/crease/regularizers"
)

func TestRegularizerNamedInvertsName(t *testing.T) {
	for _, want := range []regularizers.Regularizer{
		regularizers.None{}, regularizers.L1{}, regularizers.ElasticNet{L1Ratio: 1.0 / 3}, regularizers.ElasticNet{L1Ratio: 0},
		regularizers.Lq{Q: 0.25}, regularizers.SCAD{Gamma: 4}, regularizers.GroupLq{Q: 1e-3}, regularizers.Fused{},
	} {
		if got, err := regularizerNamed(want.Name()); got != want || err != nil {
			t.Errorf("regularizerNamed(%q) = %v, %v", want.Name(), got, err)
		}
	}
	for _, name := range []string{"", "lq (q x)", regularizers.Sum(regularizers.L1{}, regularizers.L2{}).Name()} {
		if got, err := regularizerNamed(name); err == nil {
			t.Errorf("regularizerNamed(%q) = %v", name, got)
		}
	}
}
