package datasets

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// Whatever a table holds, it is refused with an error or gives finite inputs,
// which are the same for training, for prediction and in either storage.
func TestOddTablesEncodeAlikeEveryWay(t *testing.T) {
	families := strings.Split("0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|1 1|2|3.5|-7|1e300 01|02|11 20240131|20240201|19991231 "+
		"2024-01-31|13/02/43|Jan-19|2010Q1 10:30|25:00:00|9:15 yes|no|Y EU|US|Total|Sum $5|7|USD3 3+|1|2 x", " ")
	strays := strings.Split("|NA|-|None|?|inf|Total|-999|0|n|1:00|5kg", "|")
	random := rand.New(rand.NewPCG(7, 8))
	trained := 0
	for range 600 {
		columns := make([][]string, 4)
		for j := range columns {
			columns[j] = strings.Split(families[random.IntN(len(families))], "|")
			for range random.IntN(3) {
				columns[j] = append(slices.Repeat(columns[j], 2), strays[random.IntN(len(strays))])
			}
		}
		text := generate("a,b,c,d", 3+random.IntN(40), func(int) string {
			cells := make([]string, len(columns))
			for j, values := range columns {
				cells[j] = values[random.IntN(len(values))]
			}
			return strings.Join(cells, ",")
		})
		options := []ReadOptions{{}, {}, {Missing: []string{"0"}}, {NotMissing: []string{"NA", "-"}}, {Numeric: []string{"a"}}}[random.IntN(5)]
		roles := []Roles{{}, {Task: Classification}, {Task: Regression}, {Categorical: []string{"a", "d"}}, {FoldBy: "a"}, {OrderBy: "a"}, {AsGiven: true}}[random.IntN(7)]
		options.Header = "yes"
		table, err := Read(strings.NewReader(text), options)
		if err != nil || len(table.columns) < len(columns) {
			continue
		}
		d := must(Describe(table, roles)).Dataset
		if d == nil {
			continue
		}
		trained++
		d.Warnings()
		e := must(d.Learn(nil, ScaleAll))
		if err := e.Validate(); err != nil {
			t.Fatalf("%v, with %+v and %+v, of\n%s", err, options, roles, text)
		}
		want := slices.Concat(must(e.Encode(nil, d, nil)).Inputs...)
		applied, err := e.ApplySparse(must(table.Select(d.rows)), nil)
		if err != nil {
			t.Fatalf("%v, with %+v and %+v, of\n%s", err, options, roles, text)
		}
		got, _ := densely(t, &applied.Matrix, d.Len())
		if !slices.Equal(slices.Concat(got...), want) || slices.ContainsFunc(want, func(v float64) bool { return math.IsInf(v, 0) }) || applied.Unseen != nil {
			t.Fatalf("with %+v and %+v, trained on %v and applied %v, unseen %v, of\n%s", options, roles, want, got, applied.Unseen, text)
		}
	}
	if trained < 100 {
		t.Errorf("only %d tables could be trained on", trained)
	}
}
