package datasets

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// told returns all that a person is told of a dataset.
func told(d *Dataset) string {
	return strings.Join(slices.Concat(d.table.Notes(), d.Notes, d.Warnings()), "\n")
}

func dayOf(date string) float64 { return float64(must(time.Parse(time.DateOnly, date)).Unix()) / 86400 }

// A misread is a file that is easy to misread, and how one of its columns must read.
type misread struct {
	options ReadOptions
	roles   Roles
	column  int
	kind    Kind      // Empty if the column is left out.
	levels  string    // Of categories or booleans.
	first   []float64 // The first values of numbers or dates; NaN is missing.
	told    string    // A phrase of a note or a warning.
}

func (want misread) check(t *testing.T, name string, table *Table) {
	t.Helper()
	d, err := Prepare(table, want.roles)
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return
	}
	var f Feature
	got := make([]float64, len(want.first))
	if j := slices.Index(d.Features, table.Names()[want.column]); j >= 0 {
		f = d.features[j]
		d.views[j].gather(got, d.rows[:len(got)])
	}
	if f.Kind != want.kind || strings.Join(f.Levels, " ") != want.levels || !floats.Same(got, want.first) {
		t.Errorf("%s: read as %+v, starting %v", name, f, got)
	}
	if !strings.Contains(told(d), want.told) {
		t.Errorf("%s: nothing says %q in %q", name, want.told, told(d))
	}
}

func faultFile(name string) *Table {
	return must(ReadFile(filepath.Join("testdata", "meaning", name), ReadOptions{}))
}

func TestFilesThatWereMisread(t *testing.T) {
	nan := math.NaN()
	for name, want := range map[string]misread{
		"letter-codes-merged-as-boolean.csv": {kind: Category, levels: "f n t y"},
		"region-NA.csv":                      {kind: Category, levels: "APAC EU NA", told: "ReadOptions.Missing NA"},
		"NA-means-no-garage.csv":             {kind: Category, levels: "Attached Detached"},
		"minus-999.csv":                      {kind: Number, first: []float64{-999, 27}, told: "temp and is used as an amount; if it marks a missing value, use ReadOptions.Missing=-999"},
		"dash-for-empty.csv":                 {kind: Number, first: []float64{nan, 27005}, told: `"-" as missing in volume`},
		"zip-codes.csv":                      {kind: Category, levels: "02139 10001 60614 94105", told: "leading zeros"},
		"yyyymmdd-dates.csv":                 {kind: Date, first: []float64{dayOf("2016-03-08")}, told: "as dates in date"},
		"two-digit-birth-years.csv":          {kind: Date, first: []float64{dayOf("1988-03-15"), dayOf("1967-03-15"), dayOf("1943-03-15")}, told: "1941 to 1996"},
		"price-in-reais.csv":                 {kind: Number, first: []float64{4800}, told: "R$"},
		"sq-ft.csv":                          {kind: Number, first: []float64{1440}, told: "sq ft"},
		"month-year.csv":                     {kind: Date, first: []float64{dayOf("2019-01-01")}},
		"compact-timestamp.csv":              {kind: Date, first: []float64{dayOf("2016-03-08")}},
		"codes-3plus.csv":                    {kind: Category, levels: "0 1 2 3+", told: `"3+"`},
		"some-cells-with-dollar.xlsx":        {column: 1, kind: Number, first: []float64{4800}, told: "$"},
		"xyz-columns.csv":                    {kind: Number, told: "may be a coordinate"},
	} {
		want.check(t, name, faultFile(name))
	}
	for name, classes := range map[string]string{"target-three-classes-become-two.csv": "F N T", "target-class-NA.csv": "APAC EU NA"} {
		if d := must(Prepare(faultFile(name), Roles{})); strings.Join(d.Classes, " ") != classes || d.Len() != 40 {
			t.Errorf("%s: %d rows of the classes %q", name, d.Len(), d.Classes)
		}
	}
	if d := must(Prepare(faultFile("constant-up-to-rounding.csv"), Roles{})); !slices.Equal(d.Features, []string{"x"}) {
		t.Errorf("features %q", d.Features)
	}
	_, err := Prepare(faultFile("26-classes.svm"), Roles{})
	wantError(t, err, "Roles.Task")
	_, err = apply(must(must(Prepare(faultFile("dates.csv"), Roles{})).Learn(nil, "")), "day\n10:30\n", nil)
	wantError(t, err, "line 2", `"10:30"`, "not a date")
}

// repeating returns a file whose first column repeats some values, parted by |.
func repeating(values string, rows int) string {
	all := strings.Split(values, "|")
	return generate("v,x,y", rows, func(i int) string { return fmt.Sprintf("%s,%d,%d.5", all[i%len(all)], i*i%11, i*i%13) })
}

func TestOtherSpellings(t *testing.T) {
	nan, v := math.NaN(), []string{"v"}
	for values, want := range map[string]misread{
		"y|t|n":                   {kind: Category, levels: "n t y"},
		"yes|true|no":             {kind: Category, levels: "no true yes", told: "count as different"},
		"no|y":                    {kind: Boolean, levels: "no y"},
		"Y|y|n":                   {kind: Boolean, levels: "n Y", told: "as the same in v"},
		"T|t|F":                   {roles: Roles{Categorical: v}, kind: Category, levels: "F T t"},
		"ZA|NA|BW|":               {kind: Category, levels: "BW NA ZA", told: "as a category"},
		"de|na|fr":                {kind: Category, levels: "de fr na"},
		"US|NA|CA":                {options: ReadOptions{Missing: []string{"NA"}}, kind: Category, levels: "CA US"},
		"M|NA|F":                  {kind: Category, levels: "F M"},
		"YES|NA|NO":               {kind: Boolean, levels: "NO YES"},
		"Asia|NA|?|Chile":         {options: ReadOptions{NotMissing: []string{"NA"}}, kind: Category, levels: "Asia Chile NA"},
		"1|NA|2":                  {options: ReadOptions{NotMissing: []string{"NA"}}, kind: Number, first: []float64{1, nan}},
		"+|-":                     {kind: Category, levels: "+ -"},
		"—|5|--|.|$ -|6":          {kind: Number, first: []float64{nan, 5, nan, nan, nan}, told: `"—" as missing`},
		"-|1|2":                   {roles: Roles{Categorical: v}, kind: Category, levels: "1 2 -"},
		"–|2024-01-31|2024-02-01": {kind: Date, first: []float64{nan, dayOf("2024-01-31")}},

		"1|2|3|9999":              {kind: Number, told: "ReadOptions.Missing=9999"},
		"-99.9|10|5000|800":       {kind: Number, told: "ReadOptions.Missing=-99.9"},
		"1|2|3|4|5|6|7|8|9|32767": {kind: Number, told: "ReadOptions.Missing=32767"},

		"0.3|0.30000000000000004":                   {},
		"0|5.551115123125783e-17":                   {},
		"1|0.99999994|1.0000001":                    {},
		"1.6e-19|3.2e-19":                           {kind: Number},
		"1000000000.001|1000000000.002":             {kind: Number},
		"1|1.0000000000000002":                      {roles: Roles{Keep: v}, kind: Number},
		"007|012|250|NA":                            {kind: Category, levels: "007 012 250"},
		"01|02|11":                                  {options: ReadOptions{Numeric: v}, kind: Number, first: []float64{1, 2}},
		"07|5|120":                                  {kind: Number, first: []float64{7, 5}},
		"19991231.0||20000101.0":                    {kind: Date, first: []float64{dayOf("1999-12-31"), nan}},
		"20240131120000|20240201000000":             {kind: Date, first: []float64{dayOf("2024-01-31") + 0.5}},
		"20240131|20240231":                         {kind: Number},
		"20240131|20240201":                         {options: ReadOptions{Numeric: v}, kind: Number, first: []float64{20240131}},
		"202310|202311|202312|202401|202402|202403": {kind: Date, first: []float64{dayOf("2023-10-01")}},
		"200001|200002":                             {kind: Number},
		"31.01.05|01.02.45|01.03.70":                {kind: Date, first: []float64{dayOf("2005-01-31"), dayOf("1945-02-01")}},
		"1-Feb-25|1-Feb-55":                         {kind: Date, first: []float64{dayOf("2025-02-01"), dayOf("2055-02-01")}},
		"1-Feb-25|1-Feb-56":                         {options: ReadOptions{FirstYear: 1900}, kind: Date, first: []float64{dayOf("1925-02-01")}},
		"USD 4000|USD-5|USD7":                       {kind: Number, first: []float64{4000, -5, 7}},
		"Rs. 500|Rs. 20":                            {kind: Number, first: []float64{500}},
		"-HK$3|4|5":                                 {kind: Number, first: []float64{-3, 4}},
		"SKU 400|SKU 20":                            {kind: Category, levels: "SKU 20 SKU 400"},
		"80 m2|102 m2":                              {kind: Number, first: []float64{80, 102}},
		"3 fl. oz.|12 fl. oz.":                      {kind: Number, first: []float64{3, 12}},
		"1 High St|2 High St":                       {kind: Category, levels: "1 High St 2 High St"},
		"05/2018|5/2019":                            {kind: Date, first: []float64{dayOf("2018-05-01"), dayOf("2019-05-01")}},
		"2010Q1|2010-Q2|Q4 2010|2011M02":            {kind: Date, first: []float64{dayOf("2010-01-01"), dayOf("2010-04-01"), dayOf("2010-10-01"), dayOf("2011-02-01")}},
		"2020-W01|2021W01":                          {kind: Date, first: []float64{dayOf("2019-12-30"), dayOf("2021-01-04")}},
		"20240131T060000Z|20240131 1800":            {kind: Date, first: []float64{dayOf("2024-01-31") + 0.25, dayOf("2024-01-31") + 0.75}},
		"18:00|30:00|36:00:00":                      {kind: Date, first: []float64{0.75, 1.25, 1.5}},
		"50:50|70:30":                               {kind: Category, levels: "50:50 70:30"},
		"<1|1|2|3|4|>10":                            {kind: Category, levels: "1 2 3 4 <1 >10"},
		"1|2|3 or more|3 or more|3 or more":         {kind: Category, levels: "1 2 3 or more"},
	} {
		// The numbers of a small file keep their spelling, and those of a large one do not.
		paddings := []int{1}
		if strings.Trim(values, "0123456789.e-|") == "" {
			paddings = append(paddings, 4500)
		}
		for _, padding := range paddings {
			text := strings.ReplaceAll(repeating(values, 60), ".5\n", ".5,"+strings.Repeat("z", padding)+"\n")
			text = strings.Replace(text, "y\n", "y,padding\n", 1)
			table := must(Read(strings.NewReader(text), want.options))
			want.check(t, values, table)
			if d, err := Prepare(table, want.roles); err == nil {
				sameAsRows(t, must(d.WithDerivedInputs().Learn(nil, "")), text)
			}
		}
	}
}

func encodingOf(values string) *Encoding {
	return unscaled(repeating(values, 60), ReadOptions{}, Roles{})
}

func TestAnotherFileReadsAsTrainingDid(t *testing.T) {
	for _, c := range []struct {
		values, cell string
		want         []float64
		version1     bool
	}{
		{"EU|NA|US", "NA", []float64{0, 1, 0}, false},
		{"y|t|n", "y", []float64{0, 0, 1}, true},
		{"02139|10001", "2139", []float64{0}, true},
		{"20240131|20240301", "20240229", []float64{dayOf("2024-02-29")}, true},
		{"20240131|20240301", "2024-02-29", []float64{dayOf("2024-02-29")}, true},
		{"03/15/43|03/15/88", "01/02/22", []float64{dayOf("1922-01-02")}, false},
		{"03/15/20|03/15/28", "01/02/35", []float64{dayOf("2035-01-02")}, true},
		{"2|4", "-", []float64{3}, true},
	} {
		e, text := encodingOf(c.values), "v,x\n"+c.cell+",1\n"
		if got := must(apply(e, text, vec.UpTo(len(c.want)))); !slices.Equal(slices.Concat(got.Inputs...), c.want) || e.plain().FitsVersion1() != c.version1 {
			t.Errorf("%s after %s is %v; version 1 fits: %t", c.cell, c.values, got.Inputs, e.plain().FitsVersion1())
		}
		sameAsRows(t, e, text)
	}
	for values, cell := range map[string]string{"10:30|11:45": "2024-01-31", "20240131|20240301": "20240230"} {
		_, err := apply(encodingOf(values), "v,x\n"+cell+",1\n", nil)
		wantError(t, err, "line 2", cell)
		_, err = must(encodingOf(values).RowEncoder([]int{0})).Encode(make([]float64, 1), Row{Text: map[string]string{"v": cell}})
		wantError(t, err, cell)
	}
	_, err := Prepare(must(Read(strings.NewReader(repeating("1|-|2", 60)), ReadOptions{NotMissing: []string{"-"}})), Roles{})
	wantError(t, err, "line 3", `"-" is not a number`)
}

func TestValuesFarOutsideTraining(t *testing.T) {
	e := encodingOf("10|20")
	want := []Outside{{Column: "v", Value: "31", Min: "10", Max: "20", Rows: 2}}
	if got := must(apply(e, "v,x\n30,1\n31,1\n0,1\n-500,1\nNA,1\n", nil)); !slices.Equal(got.Outside, want) || !slices.Equal(got.MissingByColumn, []Missing{{"v", 1}}) {
		t.Errorf("outside %v, missing %v", got.Outside, got.MissingByColumn)
	}
	encoder := must(encoding.NewRowEncoder(e.plain(), []int{0}))
	for value, reports := range map[float64]int{30: 0, 31: 1} {
		if doubts := must(encoder.Encode(make([]float64, 1), Row{Numbers: map[string]float64{"v": value}})); len(doubts.Outside) != reports {
			t.Errorf("%v: %v", value, doubts)
		}
	}
}
