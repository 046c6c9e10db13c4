package datasets

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const trainingFile = `size,zone,member,day,w,y
1,01,yes,13/01/2024,1,10.5
2,1,no,02/03/2024,2,20
,A,no,04/05/2024,3,40
6,B,yes,,1,30
7,,no,06/07/2024,0,35
9,C,no,08/09/2024,2,
3,D,,10/11/2024,1,15
`

func training(roles Roles) (*Dataset, *Encoding) {
	d := must(Prepare(parse(trainingFile), roles))
	return d, must(d.Learn(nil, ScaleAll))
}

func inputNames(e *Encoding) (names []string) {
	for _, in := range e.Inputs {
		names = append(names, in.Name)
	}
	return names
}

func TestUnscaledEncoding(t *testing.T) {
	d, _ := training(Roles{Drop: []string{"w"}})
	e := must(d.Learn([]int{0, 1, 2, 3}, ScaleNone))
	got := must(e.Encode(nil, d, []int{4, 2, 3}))
	want := &Matrix{
		Inputs:  [][]float64{{7, 3, 6}, {0.25, 0, 0}, {0.25, 0, 0}, {0.25, 1, 0}, {0.25, 0, 1}, {0, 0, 0}, {0, 0, 1}, {19910, 19847, (19735 + 19784 + 19847) / 3.0}},
		Targets: []float64{35, 40, 30},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if names := strings.Join(inputNames(e), " "); names != "size zone=01 zone=1 zone=A zone=B zone=D member day" {
		t.Errorf("inputs %s", names)
	}
}

func TestScalingComesFromTheGivenRows(t *testing.T) {
	d := must(Prepare(parse(cleanFile(200)), Roles{}))
	for _, fold := range must(d.Folds(nil, 3, 1)) {
		for _, scaling := range []Scaling{ScaleAll, ScaleFeatures} {
			m := must(must(d.Learn(fold.Train, scaling)).Encode(nil, d, fold.Train))
			for j, column := range append(m.Inputs, m.Targets) {
				mean, deviation := stat.PopMeanStdDev(column, nil)
				standard := math.Abs(mean) < 1e-12 && math.Abs(deviation-1) < 1e-12
				if standard != (j < len(m.Inputs) || scaling == ScaleAll) {
					t.Errorf("scaling %s, column %d: mean %v, deviation %v", scaling, j, mean, deviation)
				}
			}
		}
	}
}

func TestAnySubsetHasTheSameInputs(t *testing.T) {
	d, whole := training(Roles{})
	for row := range d.Len() {
		e := must(d.Learn([]int{row}, ScaleAll))
		if !slices.Equal(inputNames(e), inputNames(whole)) {
			t.Fatalf("row %d alone has inputs %q", row, inputNames(e))
		}
		m := must(e.Encode(nil, d, nil))
		for j, column := range append(m.Inputs, m.Targets) {
			if column[row] != 0 || !(floats.Norm(column, math.Inf(1)) < 5) {
				t.Errorf("learned from row %d, column %d is %v", row, j, column)
			}
		}
	}
}

func TestIntegerWeightsEqualRepeatedRows(t *testing.T) {
	_, weighted := training(Roles{Weights: "w"})
	repeated := must(parse(trainingFile).Select([]int{0, 1, 1, 2, 2, 2, 3, 6}))
	plain := must(must(Prepare(repeated, Roles{Drop: []string{"w"}})).Learn(nil, ScaleAll))
	numbers := func(e *Encoding) []float64 {
		all := []float64{e.Target.Center, e.Target.Scale}
		for _, in := range e.Inputs {
			all = append(all, in.Fill, in.Center, in.Scale)
		}
		return all
	}
	if got, want := numbers(weighted), numbers(plain); !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("weighted %v, repeated %v", got, want)
	}
}

func TestExtremeValuesAreStandardised(t *testing.T) {
	for _, values := range [][]float64{{-1e300, 1e300}, {1e-300, 3e-300}, {1e15, 1e15 + 2}} {
		table := must(NewTable(NumberColumn("x", slices.Repeat(values, 2)), NumberColumn("y", []float64{1, 2, 3, 4.5})))
		d := must(Prepare(table, Roles{}))
		if got := must(must(d.Learn(nil, ScaleAll)).Encode(nil, d, nil)).Inputs[0]; !floats.EqualApprox(got, []float64{-1, 1, -1, 1}, 1e-14) {
			t.Errorf("%v became %v", values, got)
		}
	}
}

func TestEncodeReusesBuffersAndTakesAnotherDataset(t *testing.T) {
	d, e := training(Roles{Weights: "w"})
	m := must(e.Encode(nil, d, nil))
	first := &m.Inputs[0][0]
	want := must(e.Encode(nil, d, []int{0, 1, 2}))
	other := must(Prepare(parse("Y,w,day,member,zone,size\n10.5,1,2024-01-13,TRUE,01,1\n20,2,2024-03-02,FALSE,1,2\n40,3,2024-05-04,FALSE,a,\n"),
		Roles{Weights: "w", Categorical: []string{"zone"}}))
	if got := must(e.Encode(m, other, nil)); !reflect.DeepEqual(got, want) || &got.Inputs[0][0] != first {
		t.Errorf("got %v, want %v in the same memory", got, want)
	}
	_, err := e.Encode(nil, d, []int{d.Len()})
	wantError(t, err, "no row")
}

func TestStoredEncoding(t *testing.T) {
	_, e := training(Roles{Weights: "w"})
	var again Encoding
	must(0, json.Unmarshal(must(json.Marshal(e)), &again))
	if !reflect.DeepEqual(&again, e) {
		t.Errorf("JSON changed %+v into %+v", e, again)
	}
	// The sample pins the keys, since encodings are kept in users' model files.
	var stored Encoding
	decoder := json.NewDecoder(bytes.NewReader(must(os.ReadFile("testdata/encoding.json"))))
	decoder.DisallowUnknownFields()
	must(0, decoder.Decode(&stored))
	got := must(stored.Apply(parse("size;zone;member;day;y\n1.500 kg;b;no;02/01/1970;lost\n"), nil))
	if want := [][]float64{{250}, {1}, {-1}, {0.25}}; !reflect.DeepEqual(got.Inputs, want) || got.TargetErr == nil {
		t.Errorf("got %v, want %v", got.Inputs, want)
	}
}

func TestValidate(t *testing.T) {
	for i, damage := range []func(*Encoding){
		func(e *Encoding) { *e = Encoding{} },
		func(e *Encoding) { e.Scaling = "some" },
		func(e *Encoding) { e.Columns = e.Columns[1:] },
		func(e *Encoding) { e.Features[0].Kind = "image" },
		func(e *Encoding) { e.Features[0].Decimal = ";" },
		func(e *Encoding) { e.Features[0].Levels = []string{"a"} },
		func(e *Encoding) { e.Features[1].Levels = nil },
		func(e *Encoding) { e.Features[2].Levels = []string{"yes", "yes"} },
		func(e *Encoding) { e.Inputs = e.Inputs[:3] },
		func(e *Encoding) { e.Inputs = append(e.Inputs, e.Inputs[0]) },
		func(e *Encoding) { e.Inputs[0].Feature = 99 },
		func(e *Encoding) { e.Inputs[0].Scale = 0 },
		func(e *Encoding) { e.Inputs[0].Fill = math.NaN() },
		func(e *Encoding) { e.Target.Task = Classification },
		func(e *Encoding) { e.Target.Scale = -1 },
		func(e *Encoding) { e.Target.Name = "size" },
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			d, e := training(Roles{})
			damage(e)
			wantError(t, e.Validate())
			_, err := e.Apply(d.table, nil)
			wantError(t, err)
		})
	}
}
