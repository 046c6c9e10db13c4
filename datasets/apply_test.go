package datasets

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func apply(e *Encoding, text string, inputs []int) (*Applied, error) {
	t, err := Read(strings.NewReader(text), ReadOptions{For: e})
	if err != nil {
		return nil, err
	}
	return e.Apply(t, inputs)
}

// Alone, each row would be typed differently from the whole file.
func TestEachRowAloneIsReadAsInTraining(t *testing.T) {
	_, e := training(Roles{Drop: []string{"w"}})
	whole := must(e.Apply(parse(trainingFile), nil))
	encoder := must(e.RowEncoder(nil))
	lines := strings.Fields(trainingFile)
	names := strings.Split(lines[0], ",")
	for i, line := range lines[1:] {
		var want []float64
		for _, column := range whole.Inputs {
			want = append(want, column[i])
		}
		cells := strings.Split(line, ",")
		reversed := slices.Clone(cells)
		slices.Reverse(reversed)
		for name, text := range map[string]string{
			"with its header":      lines[0] + "\n" + line,
			"reordered, with more": "extra; Y;W;DAY;Member;Zone;Size\nx;" + strings.Join(reversed, ";"),
			"with no header":       line,
			"with no target":       strings.Join(cells[:5], ","),
		} {
			if got, err := apply(e, text, nil); err != nil || !slices.Equal(slices.Concat(got.Inputs...), want) {
				t.Errorf("%s %s: got %v, %v; want %v", line, name, got, err, want)
			}
		}
		row := Row{Text: map[string]string{}}
		for j, name := range names {
			row.Text[strings.ToUpper(name)] = cells[j]
		}
		got := make([]float64, len(want))
		if _, err := encoder.Encode(got, row); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s as a Row: got %v, %v; want %v", line, got, err, want)
		}
	}
}

func unscaled(text string, options ReadOptions, roles Roles) *Encoding {
	return must(must(Prepare(must(Read(strings.NewReader(text), options)), roles)).Learn(nil, ScaleNone))
}

func TestApplyReadsAsTrainingDid(t *testing.T) {
	const sparse = "1 1:1 3:2\n0 2:1\n1 1:2 2:2 3:3\n"
	for _, c := range []struct {
		name, train, text string
		options           ReadOptions
		roles             Roles
		want              []float64
	}{
		{name: "fewer indices", train: sparse, text: "0 2:5\n", want: []float64{0, 5, 0}},
		{name: "more indices, no label", train: sparse, text: "1:4 7:5\n", want: []float64{4, 0, 0}},
		{name: "dense for sparse", train: sparse, text: "4,0,6\n", want: []float64{4, 0, 6}},
		{name: "target first and absent", train: "a,1,5\nb,2,6\na,3,8\n", roles: Roles{Target: "1"}, text: "4,9\n", want: []float64{4, 9}},
		{name: "target first, last cell missing", train: "a,1,5\nb,2,6\na,3,7\n", roles: Roles{Target: "1"}, text: "a,4,\n", want: []float64{4, 6}},
		{name: "trailing separators", train: "a,1,5,\nb,2,6,\na,3,8,\n", roles: Roles{Target: "1"}, text: "4,9,\n", want: []float64{4, 9}},
		{name: "a header after none", train: "1,5,a\n2,6,b\n3,8,a\n", text: "p,q\n4,9\n", want: []float64{4, 9}},
		{name: "one row of text", train: "p,q,y\na,c,1\nb,d,2.5\na,d,3\n", text: "b,c\n", want: []float64{1, 0}},
		{name: "numbers as names", train: "5,3,y\n1,2,1\n3,1,2.5\n4,4,3\n", options: ReadOptions{Header: "yes"}, text: "3,5\n7,8\n", want: []float64{8, 7}},
		{name: "thousands points", train: "x;y\n1.000,5;1\n2;2,5\n3;3\n", text: "x;z\n1.234;1\n", want: []float64{1234}},
		{name: "decimal points after commas", train: "x;y\n1.000,5;1\n2;2,5\n3;3\n", text: "x,z\n1.234,1\n", want: []float64{1.234}},
		{name: "year first", train: "d,y\n70/01/02,1\n70/01/03,2.5\n70/01/04,3\n", text: "d\n13/01/02\n", want: []float64{15707}},
		{name: "own missing mark", train: "x,y\n1,1\n-999,2.5\n3,3\n", options: ReadOptions{Missing: []string{"-999"}}, text: "x\n-999\n", want: []float64{2}},
		{name: "some currency signs", train: "x,y\n$1,1\n$2,2.5\n$3,3\n", text: "x\n$4\n5\n6\n", want: []float64{4, 5, 6}},
		{name: "booleans for numbers", train: "x,y\n1,1\n0,2.5\n1,3\n", text: "x\nTRUE\n", want: []float64{1}},
		{name: "numbers for booleans", train: "x,y\nyes,1\nno,2.5\nno,3\n", text: "x\n1\n0.0\n", want: []float64{1, 0}},
		{name: "zeros lost in a spreadsheet", train: "x,y\n01,1\n02,2.5\n01,3\n", roles: Roles{Categorical: []string{"x"}}, text: "x\n2\n", want: []float64{1}},
		{name: "one column of phrases", train: "the x,y\nRoute 1,1\nRoute 2,2.5\nRoute 1,3\n", text: "the x\nRoute 2\nRoute 1\n", want: []float64{1, 0}},
	} {
		got, err := apply(unscaled(c.train, c.options, c.roles), c.text, nil)
		if err != nil || !slices.Equal(slices.Concat(got.Inputs...), c.want) || got.Unseen != nil {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
	}
}

const animals = "legs,coat,seen,w,class\n2,feather,2024-01-01,1,bird\n4,fur,2024-01-02,2,cat\n4,fur,2024-01-03,1,cat\n6,fur,2024-01-04,4,bee\n"

func TestApplyReports(t *testing.T) {
	e := unscaled(animals, ReadOptions{}, Roles{Weights: "w"})
	got := must(apply(e, "coat,seen,class,w\nscale,never,cat,3\n,2024-01-01,fish,1\nFUR,2024-01-01,,\n", []int{1}))
	unseen := []Unseen{{Column: "coat", Values: []string{"scale"}, Rows: 1}, {Column: "class", Values: []string{"fish"}, Rows: 1}}
	if !slices.Equal(got.Inputs[0], []float64{0.875, 0.875, 1}) || !reflect.DeepEqual(got.Unseen, unseen) || got.MissingCells != 1 {
		t.Errorf("got %+v", got)
	}
	if got.Targets[0] != 2 || !math.IsNaN(got.Targets[1]) || !math.IsNaN(got.Targets[2]) || !slices.Equal(got.Weights, []float64{3, 0, 0}) {
		t.Errorf("targets %v, weights %v", got.Targets, got.Weights)
	}
	percent := unscaled("x,y\n1%,1\n2%,2.5\n3%,3\n", ReadOptions{}, Roles{})
	if notes := must(apply(percent, "x\n4\n", nil)).Notes; len(notes) != 1 {
		t.Errorf("a percentage without its sign has notes %q", notes)
	}
	got = must(apply(e, "other\n1\n2\n", []int{}))
	if wantError(t, got.TargetErr, `"class"`); len(got.Inputs) != 0 || got.Targets != nil {
		t.Errorf("with no inputs, got %+v", got)
	}
}

func TestApplyErrors(t *testing.T) {
	e := unscaled(animals, ReadOptions{}, Roles{Weights: "w"})
	for text, phrases := range map[string][]string{
		"legs,z\n1,2\n":                           {"coat, seen", "legs, z"},
		"1,2\n3,5\n":                              {"position", "has 2", "had 5"},
		"legs,coat,seen\nfour,fur,2024-01-01\n":   {"line 2", `"four"`, "not a number"},
		"legs,coat,seen\n4 kg,fur,2024-01-01\n":   {`"legs"`, `"kg"`},
		"legs,coat,seen\n4,fur,45306\n":           {"line 2", "not a date"},
		"legs,coat,seen\n4,fur,01/02/2024\n":      {"line 2", "ReadOptions.DateOrder"},
		"legs,coat,seen\n\"4,000\",fur,2024-01\n": {"line 2", "ReadOptions.Decimal"},
	} {
		_, err := apply(e, text, nil)
		wantError(t, err, phrases...)
	}
	_, err := apply(unscaled("x,X,y\n1,2,3\n4,6,5.5\n7,9,8\n", ReadOptions{}, Roles{}), "x\n1\n", nil)
	wantError(t, err, "lacks: X")
}

func TestRowEncoder(t *testing.T) {
	encoder := must(unscaled(animals, ReadOptions{}, Roles{Drop: []string{"w"}}).RowEncoder([]int{1, 0}))
	got := make([]float64, 2)
	row := Row{Numbers: map[string]float64{"legs": 3}, Text: map[string]string{"coat": "fur"}}
	if n := testing.AllocsPerRun(10, func() { must(encoder.Encode(got, row)) }); n > 0 || !slices.Equal(got, []float64{1, 3}) {
		t.Errorf("got %v with %v allocations", got, n)
	}
	row.Numbers["legs"], row.Text["coat"] = math.NaN(), "wool"
	if unseen := must(encoder.Encode(got, row)); len(unseen) != 1 || !slices.Equal(got, []float64{0.75, 4}) {
		t.Errorf("got %v, unseen %v", got, unseen)
	}
	row.Numbers["legs"] = math.Inf(1)
	_, err := encoder.Encode(got, row)
	wantError(t, err, `"legs"`, "finite")
	_, err = encoder.Encode(got, Row{Text: row.Text})
	wantError(t, err, `no "legs"`)
	_, err = encoder.Encode(got[:1], row)
	wantError(t, err, "room")
}
