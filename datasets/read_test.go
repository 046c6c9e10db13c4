package datasets

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/charmap"
)

func TestReadSmallCases(t *testing.T) {
	for _, c := range []struct {
		name, text, want string
		options          ReadOptions
	}{
		{name: "counting data", text: "1,2,3\n4,5,6\n7,8,9\n", want: "column1,column2,column3\n1,2,3\n4,5,6\n7,8,9\n"},
		{name: "one row", text: "1.5,a,3\n", want: "column1,column2,column3\n1.5,a,3\n"},
		{name: "pandas' numbered header", text: "0,1,2\n0.5,7.25,1\n1.5,2.5,0\n3.5,4.5,1\n"},
		{name: "years as names", text: "country,2019,2020,2021\nPeru,1.5,7.5,3.5\nChad,2.5,1.5,4.5\n"},
		{name: "wavelengths as names", text: "400,402.5,405,y\n0.3,0.1,0.2,7\n0.4,0.2,0.6,9\n"},
		{name: "all text", text: "cap,class\nx,p\nx,e\nb,e\nx,p\nb,e\nx,p\n"},
		{name: "all text, no header", text: "x,p\nx,e\nb,e\nx,p\nb,e\nx,p\n", want: "column1,column2\nx,p\nx,e\nb,e\nx,p\nb,e\nx,p\n"},
		{name: "names that look like values", text: "NA,1st,t,y\n1,2,3,4\n5,6,7,8\n"},
		{name: "a first row of gaps", text: ",,,4\n5,6,7,8\n1,3,2,4\n", want: "column1,column2,column3,column4\n,,,4\n5,6,7,8\n1,3,2,4\n"},
		{name: "a first row of NA", text: "a,b\nNA,NA\n1,2\n3,4\n", want: "a,b\nNA,\n1,2\n3,4\n"},
		{name: "details above two columns", text: "Site,Oslo\nRows,2\n\nx,y\n1,2\n3,5\n", want: "x,y\n1,2\n3,5\n"},
		{name: "units that are all different", text: "t,v\ns,m/s\n1,2\n3,5\n4,4\n", want: "t,v\n1,2\n3,5\n4,4\n"},
		{name: "one column", text: "x\n1\n\"\"\n3\n", want: "x\n1\nNA\n3\n"},
		{name: "one column of decimal commas", text: "x\n1,5\n2,25\n", want: "x\n1.5\n2.25\n"},
		{name: "one column of phrases", text: "city\nNew York\nSan Jose\nLos Angeles\n"},
		{name: "one column of times", text: "at\n2024-01-01 10:00\n2024-01-02 11:30\n", want: "at\n2024-01-01T10:00:00\n2024-01-02T11:30:00\n"},
		{name: "tabs that align", text: "a\tb\n1\t2\n3\t\t4\n5\t6\n7\t8\n1\t1\n2\t2\n", want: "a,b\n1,2\n3,4\n5,6\n7,8\n1,1\n2,2\n"},
		{name: "some trailing separators", text: "a,b,\n1,2,\n3,4\n5,6,\n", want: "a,b\n1,2\n3,4\n5,6\n"},
		{name: "pipes within text", text: "genres,y\nA|B,1\nB|C,2\nA|C,3\n"},
		{name: "commas within text", text: "name;y\nLee, Al;1\nKay, Jo;2\n", want: "name,y\n\"Lee, Al\",1\n\"Kay, Jo\",2\n"},
		{name: "colours are not comments", text: "colour,y\n#ff0000,1\n#00ff00,2\n"},
		{name: "a column named #", text: "#,x,y\n1,5,7\n2,6,8\n"},
		{name: "quotes", text: "a,b\n\"x \"\"1\"\",\r\ny\",1\n5\" nail,2\n\"Big\" Joe,3\n\"a \\\"b\\\" c\",4\n",
			want: "a,b\n\"x \"\"1\"\", y\",1\n\"5\"\" nail\",2\n\"\"\"Big\"\" Joe\",3\n\"a \"\"b\"\" c\",4\n"},
		{name: "repeated names", text: "x,x,x_2,,y\n1,2,3,4,5\n", want: "x,x_3,x_2,column4,y\n1,2,3,4,5\n"},
		{name: "a nameless column of measurements", text: ",y\n0.5,1\n1.5,2\n", want: "column1,y\n0.5,1\n1.5,2\n"},
		{name: "a category named Total", text: "kind,y\nA,1\nB,2\nTotal,9\n"},
		{name: "thousands", text: "a,b\n\"1,234\",0.5\n\"12,345,678\",1.5\n", want: "a,b\n1234,0.5\n12345678,1.5\n"},
		{name: "thousands points", text: "a;b\n1.234;0,5\n12.000;1 234,5\n", want: "a,b\n1234,0.5\n12000,1234.5\n"},
		{name: "units and signs", text: "a,b,c\n$5,12.5%,3 kg\n($7.50),7%,4.5 kg\n", want: "a,b,c\n5,0.125,3\n-7.5,0.07,4.5\n"},
		{name: "codes keep their spelling", text: "a,b\n01,1.10\n1,1.1\nx,v2\ny,v3\nz,v4\n"},
		{name: "dotted dates", text: "d,y\n01.02.2024,1\n", want: "d,y\n2024-02-01,1\n"},
		{name: "one column settles another's dates", text: "a,b\n01/02/2024,01/13/2024\n", want: "a,b\n2024-01-02,2024-01-13\n"},

		{"ReadOptions.Separator", "a:b\n1:2\n", "a,b\n1,2\n", ReadOptions{Separator: ":"}},
		{"--decimal comma", "a;b\n1.234;1,234\n", "a,b\n1234,1.234\n", ReadOptions{Decimal: "comma"}},
		{"--decimal point", "a;b\n1.234;1,234\n", "a,b\n1.234,1234\n", ReadOptions{Decimal: "."}},
		{"ReadOptions.Header yes", "5,3\n1,2\n", "5,3\n1,2\n", ReadOptions{Header: "yes"}},
		{"ReadOptions.Header no", "a,b\nc,d\n", "column1,column2\na,b\nc,d\n", ReadOptions{Header: "no"}},
		{"ReadOptions.Skip", "1,2\r\n\"\r\na,b\r\n3,4\r\n", "a,b\n3,4\n", ReadOptions{Skip: 2}},
		{"ReadOptions.DateOrder", "d\n01/02/03\n", "d\n2001-02-03\n", ReadOptions{DateOrder: "ymd"}},
		{"--missing", "a,b\n-999.0,1\n2,lost\n3,4\n", "a,b\n,1\n2,\n3,4\n", ReadOptions{Missing: []string{"-999", "Lost"}}},
		{"ReadOptions.Encoding", encoded(charmap.Windows1251)("вес,y\n1,2\n"), "вес,y\n1,2\n", ReadOptions{Encoding: "windows-1251"}},
		{"--format", "1 10:15\n2 11:45\n", "column1,column2\n1,1970-01-01T10:15:00\n2,1970-01-01T11:45:00\n", ReadOptions{Format: "csv"}},
	} {
		if c.want == "" {
			c.want = c.text
		}
		if got, err := readContents(c.text, c.options); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestFaultsAndAmbiguitiesAreNamed(t *testing.T) {
	packed := gzipped(cleanFile(400))
	for text, phrases := range map[string][]string{
		"":                                                         {"no rows"},
		" \n,,\n":                                                  {"no rows"},
		"a,b\n":                                                    {"no rows", "ReadOptions.Header no"},
		"a,b\n1,2\n\n3,oops\n5,6\n":                                {"line 4", `"b"`, `"oops"`, "not a number"},
		"a,b\n1,oops\n3,4\n5,6\n":                                  {"line 2", `"oops"`},
		"a,b\nbad,bad\n3,4\n5,6\n":                                 {"line 2", `"bad"`},
		"a,b\n1,2\n3,-inf\n":                                       {"line 3", "finite"},
		"a,b\n1,2\n3,1e999\n":                                      {"line 3", "finite"},
		"a,b\n1,0\n3,1\n4,true\n":                                  {"line 4", `"true"`},
		"a,b\n1,2\n3,4\n5,6 kg\n":                                  {"line 4", `"6 kg"`},
		"a,b\n1,2 kg\n3,4 kg\n5,6\n":                               {"line 4", "unit"},
		"a,b\n1,2\n3,4\na,b\n5,6\n":                                {"line 4", `"a"`},
		"a,b\n1,x\n2,x\n3,x\n4,x\n5,x\n1,2,3\n":                    {"line 7", "3 cells", "quotes"},
		"a,b,c\n1,2,3\n4,5\n6,7,8\n":                               {"line 3", "2 cells"},
		"a,b,c\n1,2,3\n6,7,8\n4,5":                                 {"line 4", "2 cells"},
		"a,b\n1,2\nsee below\n3,4\n":                               {"line 3", "1 cell"},
		"a,b,c\nx,2,3\nx,7,8\n\nx,5":                               {"line 5", "2 cells"},
		"% a note\n@RELATION r\n@data\n1,2\n":                      {"ARFF"},
		"a,b\n5%,6%\n1,2\n3,4\n5,6\n":                              {"line 2", `"5%"`},
		"a,b\np,#DIV/0!\nq,2\nr,4\ns,6\n":                          {"line 2", `"#DIV/0!"`},
		"1,2\n3,4,5\n6,7,8\n9,1,2\n":                               {"line 1", "2 cells"},
		"a,b\n0.5,2,3\n1.5,5,6\n2.5,8,9\n":                         {"line 1", "2 cells", "ReadOptions.Skip"},
		"a,b\n1,\"x\n2,y\n3,z\n":                                   {"line 2", "quote"},
		"a,b\n1,\"x\n2,\"y\"\n":                                    {"line 2", "quote"},
		"7,oops,3\n1,2,3\n4,5,6\n":                                 {"line 1", "ReadOptions.Header"},
		"a;b\n1.234;1\n12.500;2\n":                                 {"line 2", `"1.234"`, "ReadOptions.Decimal"},
		"a,b\n\"1,234\",1\n\"12,500\",2\n":                         {"line 2", "ReadOptions.Decimal"},
		"a;b\n1.5;1\n2.5;2\n3,5;3\n":                               {"line 4", `"3,5"`},
		"a\tb\n1.234\t1\n2.345\t2\n4.567\t2\n3,45\t3\n":            {"line 5", `"3,45"`},
		"a\tb\n0.234\t1\n2.345\t2\n4.567\t2\n1.111\t1\n3,456\t3\n": {"line 6", "ReadOptions.Decimal"},
		"d,y\n01/02/2024,1\n03/04/2024,2\n":                        {"line 2", "ReadOptions.DateOrder"},
		"d,y\n2024-01-01,1\n2024-02-30,2\n2024-03-01,3\n":          {"line 3", "not a date"},
		"1 1:2 2:3\n0 1:2 1:4\n":                                   {"line 2", "twice"},
		"1 1:2 2:3\n0 1:2 2\n":                                     {"line 2", "index:value"},
		"1,2 1:2 2:3\n0 1:2\n":                                     {"line 1", "labels"},
		"1 1:2 2:3\n0 1:2 2:oops\n1 2:1\n":                         {"line 2", `"oops"`},
		strings.Repeat("1,", 200_001) + "\n":                       {"limit"},
		"a,b\n1," + strings.Repeat("x", 1<<20+1) + "\n":            {"line 2", "limit"},
		packed[:len(packed)/2]:                                     {"damaged"},
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":                         {"xls", "CSV"},
		"[{\"a\": 1, \"b\": 2}]":                                   {"JSON"},
		"\x02\x03\x04\x05\x06\x07":                                 {"not text"},
	} {
		t.Run(fmt.Sprintf("%.30q", text), func(t *testing.T) {
			_, err := readContents(text, ReadOptions{})
			wantError(t, err, phrases...)
		})
	}
}

func TestQuotesThatTakeInRowsAreNoted(t *testing.T) {
	notes := parse("a,b,c\n1,x,2\n3,\"y,4\n5,z,6\n7,w\",8\n").Notes()
	if len(notes) != 1 || !strings.Contains(notes[0], "line 3") {
		t.Errorf("notes %q", notes)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for flag, options := range map[string]ReadOptions{
		"ReadOptions.Format": {Format: "xml"}, "ReadOptions.Separator": {Separator: "ab"}, "ReadOptions.Decimal": {Decimal: "x"}, "ReadOptions.Header": {Header: "maybe"},
		"ReadOptions.Encoding": {Encoding: "x"}, "ReadOptions.Skip": {Skip: -1}, "ReadOptions.Sheet": {Sheet: "1"}, "ReadOptions.DateOrder": {DateOrder: "dym"},
		"ReadOptions.Categorical": {Categorical: []string{"z"}},
	} {
		_, err := readContents("a,b\n1,2\n", options)
		wantError(t, err, flag)
	}
}

func TestReadErrorIsNotTakenForTheEnd(t *testing.T) {
	failure := errors.New("disk failed")
	for _, rows := range []int{3, 20_000} {
		_, err := Read(io.MultiReader(strings.NewReader(cleanFile(rows)), iotest.ErrReader(failure)), ReadOptions{})
		if !errors.Is(err, failure) {
			t.Errorf("%d rows: error %v", rows, err)
		}
	}
}

// What first appears deep in a large file must be read as it would be at the top.
func TestSurprisesBeyondTheHead(t *testing.T) {
	const rows = 100_000
	whole := "a;b\r\n" + strings.Repeat("12;345\r\n", rows)
	got := must(readContents(whole+"1.234;0,5\r\n", ReadOptions{}))
	if !strings.HasSuffix(got, "\n1234,0.5\n") {
		t.Errorf("late decimal commas: the table ends %q", got[len(got)-30:])
	}
	_, err := readContents(whole+"1;oops\r\n", ReadOptions{})
	wantError(t, err, fmt.Sprint("line ", rows+2, ","), `"oops"`)
	_, err = readContents(whole+"1\r\n1;2\r\n", ReadOptions{})
	wantError(t, err, fmt.Sprint("line ", rows+2, " "))
}

func TestQuotedLinesSurviveBlocksOnAnyNumberOfCores(t *testing.T) {
	var text, want strings.Builder
	text.WriteString("n,note\n")
	want.WriteString("n,note\n")
	for i := range 50_000 {
		fmt.Fprintf(&text, "%d, \"say\r\n\"\"%d\"\",\n1\"\r\n", i, i%97)
		fmt.Fprintf(&want, "%d,\"say \"\"%d\"\", 1\"\n", i, i%97)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		table := parse(text.String())
		if must(contents(table)) != want.String() {
			t.Errorf("%d cores: wrong contents", cores)
		}
		if last := table.columns[0].lines[49_999]; last != 149_999 {
			t.Errorf("%d cores: the last row is on line %d", cores, last)
		}
	}
}
