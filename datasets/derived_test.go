package datasets

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// namedInputs returns the unscaled inputs of a dataset, derived ones included, by name.
func namedInputs(d *Dataset) map[string][]float64 {
	d = d.WithDerivedInputs()
	e := must(d.Learn(nil, ScaleNone))
	inputs := map[string][]float64{}
	for k, column := range must(e.Encode(nil, d, nil)).Inputs {
		inputs[e.Inputs[k].Name] = column
	}
	return inputs
}

func gappyFile() string {
	return generate("garage,area,rare,ticked,y", 12, func(i int) string {
		rare := fmt.Sprint(i)
		if i == 0 {
			rare = ""
		}
		return strings.Join([]string{[]string{"NA", "Attached", "Detached"}[i%3], []string{"5", "", "7", "?"}[i%4], rare, []string{"x", ""}[i%2], fmt.Sprint(i, ".5")}, ",")
	})
}

func TestBeingMissingIsAnInput(t *testing.T) {
	plain := must(Prepare(parse(gappyFile()), Roles{}))
	d := plain.WithDerivedInputs()
	before, after := must(plain.Learn(nil, ScaleAll)), must(d.Learn(nil, ScaleAll))
	if !slices.Equal(after.Inputs[:len(before.Inputs)], before.Inputs) || !before.plain().FitsVersion1() || after.plain().FitsVersion1() {
		t.Errorf("the inputs %v became %v", before.Inputs, after.Inputs)
	}
	if got := strings.Join(inputNames(after)[len(before.Inputs):], "; "); got != "garage is missing; area is missing; ticked is missing" {
		t.Errorf("derived %s", got)
	}
	if len(plain.LeftOut) != 1 || len(d.LeftOut) != 0 || !slices.Equal(d.MissingByColumn, []Missing{{"garage", 4}, {"area", 6}, {"rare", 1}}) {
		t.Errorf("left out %v and then %v; missing %v", plain.LeftOut, d.LeftOut, d.MissingByColumn)
	}
	if got := namedInputs(d)["garage is missing"][:4]; !slices.Equal(got, []float64{1, 0, 0, 1}) {
		t.Errorf("garage is missing: %v", got)
	}
	// An unseen category is not known to be missing, and takes the mean.
	got := must(apply(must(d.Learn(nil, ScaleNone)), "garage,area,ticked\nCarport,,yes\n,3,\n", []int{3, 4, 5}))
	if want := [][]float64{{1. / 3, 1}, {1, 0}, {0, 1}}; !reflect.DeepEqual(got.Inputs, want) {
		t.Errorf("got %v, want %v", got.Inputs, want)
	}
}

func hourlyFile() (text string, times []time.Time) {
	for i := range 400 {
		times = append(times, time.Date(1968, 6, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(i*i%19001)*time.Hour))
	}
	return generate("when,y", len(times), func(i int) string { return fmt.Sprint(times[i].Format(time.DateTime), ",", i, ".5") }), times
}

func TestPartsOfDates(t *testing.T) {
	text, times := hourlyFile()
	inputs := namedInputs(must(Prepare(parse(text), Roles{})))
	if len(inputs) != 1+7+12+24 {
		t.Fatalf("%d inputs", len(inputs))
	}
	for i, when := range times {
		sum := 0.0
		for _, column := range inputs {
			sum += column[i]
		}
		own := inputs["when weekday="+when.Weekday().String()][i] + inputs["when month="+when.Month().String()][i] + inputs["when hour="+when.Format("15")][i]
		if own != 3 || math.Abs(sum-inputs["when"][i]-3) > 1e-9 {
			t.Fatalf("%v has %v of its own parts, and %v in all", when, own, sum-inputs["when"][i])
		}
	}
	for layout, want := range map[string]int{time.DateOnly: 1 + 7 + 12, "Jan 2006": 1 + 12, "15:04": 1 + 24} {
		text := generate("when,y", len(times), func(i int) string { return fmt.Sprint(times[i].Format(layout), ",", i, ".5") })
		if got := len(namedInputs(must(Prepare(parse(text), Roles{})))); got != want {
			t.Errorf("%s gives %d inputs, want %d", layout, got, want)
		}
	}
}

// sameAsRows checks that each line of a comma-separated file, given as a Row, is encoded as it is in the file.
func sameAsRows(t *testing.T, e *Encoding, text string) {
	t.Helper()
	whole, encoder := must(apply(e, text, nil)), must(e.RowEncoder(nil))
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines[1:] {
		row := Row{Text: map[string]string{}}
		for j, name := range strings.Split(lines[0], ",") {
			row.Text[name] = strings.Split(line, ",")[j]
		}
		got := make([]float64, len(e.Inputs))
		must(encoder.Encode(got, row))
		for k := range got {
			if got[k] != whole.Inputs[k][i] {
				t.Fatalf("%s: %s is %v as a row and %v in the table", line, e.Inputs[k].Name, got[k], whole.Inputs[k][i])
			}
		}
	}
}

func TestDerivedInputsOfRowsAndFolds(t *testing.T) {
	hourly, _ := hourlyFile()
	for _, text := range []string{gappyFile(), hourly} {
		d := must(Prepare(parse(text), Roles{})).WithDerivedInputs()
		e := must(d.Learn(nil, ScaleAll))
		sameAsRows(t, e, text)
		if one := must(d.Learn([]int{1}, ScaleAll)); one.Validate() != nil || !slices.Equal(inputNames(one), inputNames(e)) {
			t.Errorf("one row has the inputs %q: %v", inputNames(one), one.Validate())
		}
	}
}
