package datasets

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"pgregory.net/rapid"

	"github.com/crease/crease/internal/testkit/property"
)

func TestCSVKeepsEveryBit(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64(), 1, 20).Draw(t, "values")
		text := must(contents(must(NewTable(NumberColumn("x", values), NumberColumn("y", values)))))
		table := must(Read(strings.NewReader(text), ReadOptions{KeepTotals: true}))
		if got := must(must(table.Column("x")).Floats()); !slices.Equal(got, values) {
			t.Fatalf("%q read back as %v", text, got)
		}
	})
}

func TestFormulasStayText(t *testing.T) {
	table := must(NewTable(TextColumn("=name", []string{"=1+1", "\t@SUM(A1)", "+x", "-2+3", "-2", "a=b"})))
	if got, want := must(contents(table)), "'=name\n'=1+1\n'@SUM(A1)\n'+x\n'-2+3\n-2\na=b\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDataFrameRoundTrip(t *testing.T) {
	clean := cleanFile(20) + "0.1234567890123456,,,,1,2\n"
	frame := parse(clean).DataFrame()
	if want := []series.Type{series.Float, series.String, series.String, series.Bool, series.Float, series.Float}; !slices.Equal(frame.Types(), want) {
		t.Errorf("types %v, want %v", frame.Types(), want)
	}
	if got := must(contents(must(FromDataFrame(frame)))); got != clean {
		t.Errorf("got %q, want %q", got, clean)
	}
	_, err := FromDataFrame(dataframe.New())
	wantError(t, err, "data frame")
}

func TestTablesFromSlices(t *testing.T) {
	x := NumberColumn("x", []float64{1, math.NaN(), math.Inf(1)})
	_, err := x.Floats()
	wantError(t, err, "row 3", "finite")
	if got := must(contents(must(must(NewTable(x)).Select([]int{1, 0, 0})))); got != "x\nNA\n1\n1\n" {
		t.Errorf("selected %q", got)
	}
	for phrase, columns := range map[string][]*Column{
		"at least one": nil, "two columns": {x, x}, "no name": {NumberColumn(" ", nil)}, "0 rows": {x, NumberColumn("y", nil)},
	} {
		_, err := NewTable(columns...)
		wantError(t, err, phrase)
	}
}

func TestSelectKeepsLines(t *testing.T) {
	table := must(Read(strings.NewReader("a,b\n1,2\n\n3,x\n4,5\n"), ReadOptions{}))
	_, err := contents(must(table.Select([]int{1})))
	wantError(t, err, "line 4")
	_, err = table.Select([]int{3})
	wantError(t, err, "no row 3")
}
