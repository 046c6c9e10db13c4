package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// layoutSample reads one of the synthetic files whose layout was once misread or refused.
func layoutSample(name string, options ReadOptions) (*Table, error) {
	return ReadFile("testdata/layout/"+name, options)
}

func floatsOf(t *Table, column string) []float64 { return must(must(t.Column(column)).Floats()) }

func wantNotes(t *testing.T, notes []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, phrase) }) {
			t.Errorf("the notes %q lack %q", notes, phrase)
		}
	}
}

func TestLayoutSamples(t *testing.T) {
	for _, c := range []struct {
		file  string
		rows  int
		start string
	}{
		{"header-of-years.csv", 40, "country,2019,2020,2021\nLand Aa,3300,3469,3590\n"},
		{"some-cells-with-dollar.xlsx", 40, "x,cost,sales\n1.69,4800,49.52\n2.89,2700,29.92\n"},
		{"numbers-in-date-styled-column.xlsx", 200, "dose,y\n2.288,22.97\n"},
		{"merged-cells.xlsx", 40, "region,week,x,sales\nEast,1,1.69,1.52\nEast,2,5.66,5.62\n"},
		{"merged-header.xlsx", 60, "id,Size w,Size h,price\n0,3.8,6.55,14.88\n"},
		{"table.csv.zip", 40, "x,y\n1.69,48.5\n"},
		{"arff-long-comment.arff", 40, "x,y\n1.69,48\n"},
		{"backslash-quotes.csv", 40, "item,x,y\n\"pipe \"\"a\"\", steel\",1.69,48.5\n"},
		{"zero-padded.csv.gz", 80, ""},
		{"wide.svm", 40, "label,feature1,feature2,feature300000,feature300001,"},
	} {
		table, err := layoutSample(c.file, ReadOptions{})
		if err != nil {
			t.Error(err)
			continue
		}
		if got := must(contents(table)); table.Len() != c.rows || !strings.HasPrefix(got, c.start) || strings.Contains(got, "\n,") {
			t.Errorf("%s: %d rows that start %.100q", c.file, table.Len(), got)
		}
	}
	_, err := layoutSample("short-rows.csv", ReadOptions{})
	wantError(t, err, "line 2 has 2 cells", "25 more", "the table has 3")
	_, err = layoutSample("formulas-without-values.xlsx", ReadOptions{})
	wantError(t, err, "C2", "never calculated")

	// y is 100 times the time in days, with noise of deviation 1.
	times := must(layoutSample("times-past-midnight.xlsx", ReadOptions{}))
	y := floatsOf(times, "y")
	for row, days := range floatsOf(times, "end") {
		if math.Abs(100*days-y[row]) > 5 {
			t.Fatalf("row %d: the time %v goes with y = %v", row, days, y[row])
		}
	}
}

// learned returns the encoding of a table with its default roles.
func learned(t *Table) *Encoding { return must(must(Prepare(t, Roles{})).Learn(nil, ScaleAll)) }

func TestAHashInANameMayMove(t *testing.T) {
	for trained, applied := range map[string]string{
		"hash-in-first-name.csv": "x,# rooms\n2,3\n",
		"x,# rooms,rent":         "# rooms,x\n3,2\n",
	} {
		table, err := layoutSample(trained, ReadOptions{})
		if err != nil {
			table = parse(trained + "\n1,5,6.5\n2,3,5.5\n4,9,13.5\n")
		}
		e := learned(table)
		got := must(e.Apply(must(Read(strings.NewReader(applied), ReadOptions{For: e})), nil))
		for j, input := range e.Inputs {
			want := map[bool]float64{true: 2, false: 3}[e.Features[input.Feature].Name == "x"]
			if value := got.Inputs[j][0]*input.Scale + input.Center; math.Abs(value-want) > 1e-9 {
				t.Errorf("%s: input %d is %v, want %v", trained, j, value, want)
			}
		}
	}
}

func TestIndexBaseMustAgreeWithTraining(t *testing.T) {
	files := []string{"zero-based.svm", "one-based.svm"}
	for base, file := range files {
		// train gives one set of options to both of its files.
		e := learned(must(layoutSample(files[1-base], ReadOptions{IndexBase: fmt.Sprint(base)})))
		want := must(e.Apply(must(layoutSample(files[1-base], ReadOptions{For: e})), nil))
		_, err := e.Apply(must(layoutSample(file, ReadOptions{For: e})), nil)
		wantError(t, err, "index base", fmt.Sprint("ReadOptions.IndexBase ", base))
		got := must(e.Apply(must(layoutSample(file, ReadOptions{For: e, IndexBase: fmt.Sprint(base)})), nil))
		if !slices.EqualFunc(got.Inputs, want.Inputs, slices.Equal) {
			t.Errorf("%s: the stated base gives other inputs", file)
		}
	}

	// A rare feature 0 is no shift, once the user has said so; nor is a file that lacks some features.
	e := learned(parse("1.5 1:1 2:5\n2.5 1:2 2:3\n4.5 1:4 2:4\n"))
	want := must(e.Apply(parse("1 1:3\n"), nil))
	got := must(e.Apply(must(Read(strings.NewReader("1 0:9 1:3\n"), ReadOptions{For: e, IndexBase: "1"})), nil))
	if !slices.EqualFunc(got.Inputs, want.Inputs, slices.Equal) {
		t.Errorf("got %v, want %v", got.Inputs, want.Inputs)
	}
}

// amountRows returns rows of whole numbers like sales, each after a prefix that may hold the row's number.
func amountRows(random *rand.Rand, prefix string, columns int) string {
	var text strings.Builder
	for i := range 30 {
		text.WriteString(strings.ReplaceAll(prefix, "N", string(rune('a'+i%26))+string(rune('a'+i/26))))
		for j := range columns {
			fmt.Fprint(&text, map[bool]string{true: ","}[j > 0], 100+random.IntN(4000))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func TestSeriesOfNumbersAreNames(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for names, prefix := range map[string]string{
		"region,2023,2024":                "Land N,",
		"region,2021,2020,2019":           "Land N,",
		"region,1990,2000,2010":           "Land N,",
		"region,1990,2005,2010,2012":      "Land N,",
		"2019,2020,2021":                  "",
		"sample,400,450,500,550":          "sN,",
		"region,2020-01-01,2020-02-01":    "Land N,",
		"region,1/22/20,1/23/20,1/24/20":  "Land N,",
		"region,code,2001,2002,2003,2004": "Land N,cN,",
	} {
		want := strings.Split(names, ",")
		table := parse(names + "\n" + amountRows(random, prefix, len(want)-strings.Count(prefix, ",")))
		if !slices.Equal(table.Names(), want) || table.Len() != 30 {
			t.Errorf("%s: %d rows of %q", names, table.Len(), table.Names())
		}
	}
	wantNotes(t, parse("region,2023,2024\n"+amountRows(random, "Land N,", 2)).Notes(), "line 1 as names", "ReadOptions.Header no")

	// Years above years are data, and so is nearly any row of amounts.
	if table := parse("Ada,2001,2002\nBo,1995,2003\nCy,2010,2019\nDi,1988,1990\nEd,2004,2011\n"); table.Len() != 5 {
		t.Errorf("rows of years have the header %q", table.Names())
	}
	for i := range 300 {
		if table, err := Read(strings.NewReader(amountRows(random, "Land N,", 2+i%4)), ReadOptions{}); err != nil || table.Len() != 30 {
			t.Fatalf("a file with no header was given one, or %v", err)
		}
	}
}

func TestHeadersOfSeveralRows(t *testing.T) {
	const rows = "1.5,2,3,4\n5.5,6,7,9\n2.5,1,8,3\n0.5,4,2,2\n"
	for header, want := range map[string]string{
		"n,Size,,price\n,w,h,\n":                   "n,Size w,Size h,price",
		"n,Size,Size,price\n,width,depth,\n":       "n,Size width,Size depth,price",
		"n,Size,,\n,l,w,h\n":                       "n,Size l,Size w,Size h",
		"Before,,After,\nlow,high,low,high\n":      "Before low,Before high,After low,After high",
		"2019,,2020,\nlow,high,low,high\n":         "2019 low,2019 high,2020 low,2020 high",
		"n,Sales,,price\n,2019,2020,\n":            "n,Sales 2019,Sales 2020,price",
		"Survey,,,\nn,Size,,price\n,w,h,\n":        "n,Size w,Size h,price",
		"n,Box,,\n,Size,,mass\n,across,down,net\n": "n,Box Size across,Box Size down,Box mass net",
		// A row that names every column needs no help, and units are not names.
		"Body,,Place,\na,b,c,d\n": "a,b,c,d",
		"a,x,x,d\n,kg,kg,m/s\n":   "a,x,x_2,d",
		"Survey,,,\n,b,c,d\n":     "column1,b,c,d",
	} {
		if got, err := readContents(header+rows, ReadOptions{}); err != nil || got != want+"\n"+rows {
			t.Errorf("%q: got %q, %v; want the names %s", header, got, err, want)
		}
	}
}

func TestBackslashesBeforeQuotes(t *testing.T) {
	for cells, want := range map[string][2]string{
		`"say \"hi\", then go",b`:    {`say "hi", then go`, "b"},
		`"5\", steel","b"`:           {`5", steel`, "b"},
		`"say \"hi\"","\"a\",\"b\""`: {`say "hi"`, `"a","b"`},
		`"5\"",b`:                    {`5"`, "b"},
		// In these the backslash is text, as RFC 4180 has it.
		`"C:\data\",b`:     {`C:\data\`, "b"},
		`"C:\data\","D:\"`: {`C:\data\`, `D:\`},
		`"C:\",",b"`:       {`C:\`, ",b"},
		`"a\"",b",c`:       {`a\",b`, "c"},
	} {
		// A long file is cut into blocks by other code than splits its cells.
		for _, rows := range []int{2, 25_000} {
			table, err := Read(strings.NewReader("p,q,y\n"+strings.Repeat(cells+",1234567\n", rows)), ReadOptions{})
			if err != nil {
				t.Errorf("%s: %v", cells, err)
			} else if got := [2]string{table.columns[0].Text(rows - 1), table.columns[1].Text(rows - 1)}; got != want || table.Len() != rows {
				t.Errorf("%s: %d rows of %q, want %d of %q", cells, table.Len(), got, rows, want)
			}
		}
	}
}

func TestRaggedRowsAreBlamedAndNotTheHeader(t *testing.T) {
	for text, phrases := range map[string][]string{
		"a,b,c\n1,2,3\n" + strings.Repeat("4,5\n", 9):                      {"line 3 has 2 cells", "8 more", "table has 3"},
		"Report\n\na;b;c;d\n" + strings.Repeat("x;5;6\n", 9) + "x;1;2;3\n": {"line 4 has 3 cells", "semicolons"},
		"a,b\n" + strings.Repeat("1.5,2,3\n", 9) + "4.5,5\n":               {"line 2 has 3 cells", "quotes"},
	} {
		_, err := readContents(text, ReadOptions{})
		if wantError(t, err, phrases...); err != nil && strings.Contains(err.Error(), "Skip") {
			t.Errorf("%q suggests skipping the header", err)
		}
	}
}

func TestMostlyZerosAreNotStored(t *testing.T) {
	const rows, width = 2500, 150
	random := rand.New(rand.NewPCG(5, 6))
	var csv, libsvm, arff strings.Builder
	csv.WriteString("label")
	arff.WriteString("@relation counts\n@attribute label numeric\n")
	for j := 1; j <= width; j++ {
		fmt.Fprint(&csv, ",feature", j)
		fmt.Fprintf(&arff, "@attribute feature%d numeric\n", j)
	}
	csv.WriteString("\n")
	arff.WriteString("@data\n")
	entries := rows
	for row := range rows {
		fmt.Fprint(&csv, 1+row%2)
		fmt.Fprint(&libsvm, 1+row%2)
		fmt.Fprint(&arff, "{0 ", 1+row%2)
		for j := 1; j <= width; j++ {
			value := 0
			if random.IntN(50) == 0 {
				value, entries = 1+random.IntN(9), entries+1
				fmt.Fprintf(&libsvm, " %d:%d", j, value)
				fmt.Fprintf(&arff, ", %d %d", j, value)
			}
			fmt.Fprint(&csv, ",", value)
		}
		csv.WriteString("\n")
		libsvm.WriteString("\n")
		arff.WriteString("}\n")
	}
	for name, text := range map[string]string{"CSV": csv.String(), "LIBSVM": libsvm.String(), "ARFF": arff.String()} {
		table, stored := parse(text), 0
		for _, c := range table.columns {
			stored += len(c.data.Cells)
		}
		if stored != entries || must(contents(table)) != csv.String() {
			t.Errorf("%s: stored %d cells for %d entries, or the wrong ones", name, stored, entries)
		}
	}
	_, err := readContents(csv.String()+"1,oops"+strings.Repeat(",0", width-1)+"\n", ReadOptions{})
	wantError(t, err, fmt.Sprint("line ", rows+2), `"oops"`)
}
