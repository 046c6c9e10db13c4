package regularizers

import (
	"slices"
	"strings"
	"testing"
)

func TestNamesChooseAndRebuildRegularizers(t *testing.T) {
	given := Parameters{Q: new(1.0 / 3), L1Ratio: new(0.0), Gamma: new(4.5)}
	for name, want := range map[string][2]Regularizer{
		"l1":         {L1{}, L1{}},
		"elasticnet": {ElasticNet{L1Ratio: 0.5}, ElasticNet{}},
		"group-lq":   {GroupLq{}, GroupLq{Q: 1.0 / 3}},
		"scad":       {SCAD{}, SCAD{Gamma: 4.5}},
	} {
		for k, p := range []Parameters{{}, given} {
			if got, err := New(name, p); got != want[k] {
				t.Errorf("%s gave %#v and %v, want %#v", name, got, err, want[k])
			}
		}
	}
	for _, name := range Names() {
		r, _ := New(name, given)
		if again, err := Parse(r.Name()); again != r {
			t.Errorf("%#v came back as %#v, with error %v", r, again, err)
		}
		if !slices.ContainsFunc(catalogue, func(e entry) bool { return shortName(e.Regularizer) == name }) {
			t.Errorf("%s has no formula in the catalogue of property_test.go", name)
		}
	}
	if got := NamesWith("q"); !slices.Equal(got, []string{"lq", "group-lq"}) {
		t.Errorf("q belongs to %v", got)
	}
}

func TestUnknownNamesAreRefused(t *testing.T) {
	if _, err := New("lasso", Parameters{}); err == nil || !strings.Contains(err.Error(), "none, l1, l2") {
		t.Errorf("error %v does not list the choices", err)
	}
	for _, name := range []string{"", "lq", "lq (q x)", "lq (gamma 0.5)", Sum(L1{}, Group{}).Name(), Scaled(L1{}, 2).Name()} {
		if r, err := Parse(name); err == nil {
			t.Errorf("%q was taken for %#v", name, r)
		}
	}
}
