package datasets

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

const policies = "x,claims,\"a,b\",a,b,years,died\n1,0,1,5,7,0.5,yes\n2,2,3,6,8,1,no\n4,1,2,,9,2,no\n8,3,4,9,3,4,yes\n"

func encodeAll(d *Dataset, scaling Scaling) (*Encoding, *Matrix) {
	e := must(d.Learn(nil, scaling))
	return e, must(e.Encode(nil, d, nil))
}

func TestSeveralTargets(t *testing.T) {
	for list, want := range map[string][]string{"a,b": {"a,b"}, "b,A": {"b", "a"}, "claims,a,b": {"claims", "a,b"}, "2, b,1": {"claims", "b", "x"}} {
		d := must(Prepare(parse(policies), Roles{Target: list}))
		if got := append([]string{d.Target}, d.MoreTargets...); !slices.Equal(got, want) || slices.Contains(d.Features, want[len(want)-1]) {
			t.Errorf("%q names %q, and leaves %q", list, got, d.Features)
		}
	}
	d := must(Prepare(parse(policies), Roles{Target: "b,a"}))
	e, m := encodeAll(d, ScaleAll)
	if unscaled := m.MoreTargets[0][2]*e.MoreTargets[0].Scale + e.MoreTargets[0].Center; d.DroppedRows != 1 || math.Abs(unscaled-9) > 1e-12 || math.Abs(floats.Sum(m.MoreTargets[0])) > 1e-12 {
		t.Errorf("dropped %d rows, and encoded %v", d.DroppedRows, m.MoreTargets)
	}
	if got := must(apply(e, policies, nil)); !math.IsNaN(got.Targets[2]) || got.MoreTargets[0][3] != m.MoreTargets[0][2] || d.Place(2) != "line 5" {
		t.Errorf("applied %v and %v; the last row is at %s", got.Targets, got.MoreTargets, d.Place(2))
	}
}

func TestExposureAndEvent(t *testing.T) {
	roles := Roles{Target: "claims", Exposure: "years", Event: "died"}
	d := must(Prepare(parse(policies), roles))
	e, m := encodeAll(d, ScaleFeatures)
	if !floats.EqualApprox(m.Offsets, []float64{-math.Ln2, 0, math.Ln2, 2 * math.Ln2}, 1e-15) || !reflect.DeepEqual(m.MoreTargets, [][]float64{{1, 0, 0, 1}}) ||
		!slices.Equal(m.Targets, []float64{0, 2, 1, 3}) || len(d.Features) != 4 || e.plain().FitsVersion1() {
		t.Errorf("got %+v of %q", m, d.Features)
	}
	roles.Drop = []string{"x"}
	if adopted := must(e.Encode(nil, must(Prepare(parse(policies), roles)), nil)); !reflect.DeepEqual(adopted, m) || !reflect.DeepEqual(&must(apply(e, policies, nil)).Matrix, m) {
		t.Errorf("another table gives %+v", adopted)
	}
	if got := must(apply(e, "x,claims,years\n1,1,3\n", []int{0})); got.Offsets[0] != math.Log(3) || got.TargetErr == nil {
		t.Errorf("with no events, got %+v", got)
	}
	_, err := apply(e, "x,claims\n1,1\n", []int{0})
	wantError(t, err, "years", "exposure")
	encoder := must(encoding.NewRowEncoder(e.plain(), nil))
	if got := must(encoder.Offset(Row{Text: map[string]string{"Years": "3"}})); got != math.Log(3) {
		t.Errorf("a row's offset is %v", got)
	}
	_, err = encoder.Offset(Row{Numbers: map[string]float64{"years": 0}})
	wantError(t, err, `"years"`, "above 0")
}

func TestRoleErrors(t *testing.T) {
	for _, c := range []struct {
		from, to string
		roles    Roles
		phrases  []string
	}{
		{",1,no", ",0,no", Roles{Exposure: "years"}, []string{"line 3", `"0"`, "above 0"}},
		{",1,no", ",,no", Roles{Exposure: "years"}, []string{"line 3", "above 0"}},
		{",2,no", ",2,2", Roles{Event: "died"}, []string{"line 4", `"2"`, "yes or no"}},
		{",2,no", ",2,", Roles{Event: "died"}, []string{"line 4", "yes or no"}},
		{"yes", "no", Roles{Event: "died"}, []string{"no events"}},
		{"", "", Roles{Event: "died", Task: Classification}, []string{"survival", "Roles.Task"}},
		{"", "", Roles{Event: "died", Weights: "died"}, []string{"both"}},
		{"", "", Roles{Target: "x,x"}, []string{"twice"}},
		{"", "", Roles{Target: "x,nothing"}, []string{`no column "nothing"`}},
		{"", "", Roles{FoldBy: "a"}, []string{"line 4", "Roles.FoldBy"}},
		{"yes", "no", Roles{FoldBy: "died"}, []string{"one group"}},
		{"", "", Roles{OrderBy: "a"}, []string{"line 4", "Roles.OrderBy"}},
		{"yes", "May", Roles{OrderBy: "died"}, []string{"line 2", `"May"`, "Roles.OrderBy"}},
		{"", "", Roles{OrderBy: "x", FoldBy: "b"}, []string{"not both"}},
		{"", "", Roles{Balance: true}, []string{"Roles.Balance", "classes"}},
	} {
		if c.roles.Target == "" {
			c.roles.Target = "claims"
		}
		_, err := Prepare(parse(strings.ReplaceAll(policies, c.from, c.to)), c.roles)
		wantError(t, err, c.phrases...)
	}
}

func TestBalance(t *testing.T) {
	_, m := encodeAll(must(Prepare(parse("x,w,y\n1,1,a\n2,3,a\n3,2,a\n4,2,b\n"), Roles{Weights: "w", Balance: true})), ScaleAll)
	if want := []float64{4. / 6, 2, 8. / 6, 4}; !floats.EqualApprox(m.Weights, want, 1e-15) {
		t.Errorf("weights %v, want %v", m.Weights, want)
	}
}

// visits has 40 patients of 1 to 9 rows, of whom every fourth is ill, seen on 30 days.
func visits(roles Roles) (d *Dataset, patient, day []int) {
	for p := range 40 {
		for range 1 + p*p%9 {
			patient, day = append(patient, p), append(day, len(day)*7%30)
		}
	}
	return must(Prepare(parse(generate("patient,day,x,ill", len(day), func(i int) string {
		return fmt.Sprintf("p%d,2024-01-%02d,%d,%t", patient[i], 1+day[i], i%5, patient[i]%4 == 0)
	})), roles)), patient, day
}

func TestSplitsKeepGroupsTogether(t *testing.T) {
	d, patient, _ := visits(Roles{FoldBy: "patient"})
	if slices.Contains(d.Features, "patient") {
		t.Errorf("the groups are an input")
	}
	distinct := map[string]bool{}
	for seed := range uint64(10) {
		folds, half := must(d.Folds(nil, 5, seed)), must(d.HalfSample(nil, seed))
		rest := slices.DeleteFunc(d.Rows(), func(row int) bool { return slices.Contains(half, row) })
		distinct[fmt.Sprint(half)] = true
		var held []int
		for k, s := range append(folds, must(d.Split(nil, 0.2, seed)), Split{half, rest}) {
			share, ill := 0.2, 0
			if k < len(folds) {
				held = append(held, s.Test...)
			} else if k > len(folds) {
				share = 0.5
			}
			for _, row := range s.Test {
				ill += d.class(row)
				if slices.Contains(vec.Pick(patient, s.Train), patient[row]) {
					t.Fatalf("patient %d is on both sides", patient[row])
				}
			}
			if got := float64(len(s.Test)) / float64(d.Len()); math.Abs(got-share) > 0.05 || ill == 0 || len(s.Train)+len(s.Test) != d.Len() {
				t.Errorf("seed %d, split %d holds out %.2f of the rows, %d of them ill", seed, k, got, ill)
			}
		}
		if !slices.Equal(sorted(held), d.Rows()) {
			t.Errorf("the folds hold out %v", held)
		}
	}
	if len(distinct) < 10 {
		t.Errorf("ten seeds give %d half-samples", len(distinct))
	}
	for _, fold := range must(d.Folds(nil, 40, 1)) {
		if len(fold.Test) == 0 {
			t.Errorf("with a fold for each group, one is empty")
		}
	}
	_, err := d.Folds(nil, 41, 1)
	wantError(t, err, "too few groups", "40", `"patient"`)
}

func TestSplitsValidateOnLaterRows(t *testing.T) {
	d, _, day := visits(Roles{OrderBy: "day", Drop: []string{"patient"}})
	outer := must(d.Split(nil, 0.2, 1))
	if share := float64(len(outer.Test)) / float64(d.Len()); math.Abs(share-0.2) > 0.03 {
		t.Errorf("held out %.2f", share)
	}
	for _, s := range slices.Concat(must(d.Folds(outer.Train, 5, 1)), must(d.Folds(nil, 29, 1)), []Split{outer}) {
		if slices.Max(vec.Pick(day, s.Train)) >= slices.Min(vec.Pick(day, s.Test)) {
			t.Errorf("trains on the days %v and holds out %v", vec.Pick(day, s.Train), vec.Pick(day, s.Test))
		}
	}
	_, err := d.Folds(nil, 30, 1)
	wantError(t, err, "too few times", `"day"`)
}

func TestAsGivenKeepsEveryColumnInPlace(t *testing.T) {
	nan := math.NaN()
	d := must(Prepare(must(NewTable(
		NumberColumn("id", []float64{1, 2, 3, 4}), NumberColumn("same", []float64{7, 7, 7, 7}), NumberColumn("void", []float64{nan, nan, nan, nan}),
		NumberColumn("day", []float64{20240101, 20240301, nan, 20240201}), NumberColumn("one", []float64{1, 1 - 1e-16, 1, 1}), NumberColumn("y", []float64{1, 2, 3, 5.5}),
	)), Roles{AsGiven: true}))
	e, m := encodeAll(d, ScaleAll)
	if !slices.Equal(inputNames(e), []string{"id", "same", "void", "day", "one"}) || e.Features[3].Kind != Number {
		t.Fatalf("features %v", e.Features)
	}
	for _, k := range []int{1, 2, 4} {
		if e.Inputs[k].Scale != 1 || floats.Norm(m.Inputs[k], 1) > 1e-15 {
			t.Errorf("%+v is %v", e.Inputs[k], m.Inputs[k])
		}
	}
}
