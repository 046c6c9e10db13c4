package datasets

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const cleanHeader = "mass,city,day,member,count,y\n"

// cleanFile returns a file in the form that WriteCSV gives.
func cleanFile(rows int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString(cleanHeader)
	for i := range rows {
		count := strconv.Itoa(random.IntN(900))
		if i%7 == 3 {
			count = ""
		}
		fmt.Fprintf(&text, "%v,%s,2024-%02d-%02d,%t,%s,%v\n", float64(random.IntN(9000)-3000)/100, []string{"Köln", "Zürich", "Oslo"}[i%3],
			1+i%12, 1+(i+12)%28, i%2 == 0, count, float64(1+random.IntN(999))/10)
	}
	return text.String()
}

type transform func(string) string

func replace(pairs ...string) transform { return strings.NewReplacer(pairs...).Replace }

func rewrite(pattern, with string) transform {
	return func(s string) string { return regexp.MustCompile(pattern).ReplaceAllString(s, with) }
}

func around(before, after string) transform {
	return func(s string) string { return before + s + after }
}

func header(lines string) transform { return replace(cleanHeader, lines) }

func encoded(e encoding.Encoding) transform {
	return func(s string) string { return must(e.NewEncoder().String(s)) }
}

func gzipped(s string) string {
	var packed bytes.Buffer
	w := must(gzip.NewWriterLevel(&packed, gzip.BestSpeed))
	must(w.Write([]byte(s)))
	must(0, w.Close())
	return packed.String()
}

// numbered puts a row number, in a format, before each row, and a name before the header.
func numbered(name, format string) transform {
	return func(s string) string {
		lines := strings.SplitAfter(s, "\n")
		lines[0] = name + lines[0]
		for i := 1; i < len(lines)-1; i++ {
			lines[i] = fmt.Sprintf(format, i) + lines[i]
		}
		return strings.Join(lines, "")
	}
}

func withTotals(s string) string {
	sum := 0.0
	for _, v := range must(must(parse(s).Column("y")).Floats()) {
		sum += v
	}
	return s + fmt.Sprintf("Total,,,,,%.1f\n", sum)
}

var (
	semicolons = replace(",", ";")
	tabs       = replace(",", "\t")
	markedNA   = replace(",,", ",NA,")
	crlf       = replace("\n", "\r\n")
	quoted     = rewrite(`[^,\n]+`, `"$0"`)
)

var forms = map[string][]transform{
	"clean":                  nil,
	"semicolons":             {semicolons},
	"tabs":                   {tabs},
	"pipes":                  {replace(",", "|")},
	"spaces":                 {markedNA, replace(",", " ")},
	"aligned spaces":         {markedNA, replace(",", " \t  ", "\n", " \n  ")},
	"padded":                 {replace(",", " , ")},
	"quoted":                 {quoted},
	"quoted and padded":      {quoted, replace(",", " , ")},
	"decimal commas":         {semicolons, replace(".", ",")},
	"decimal commas, tabs":   {tabs, replace(".", ",")},
	"decimal commas, spaces": {markedNA, replace(",", " "), replace(".", ",")},
	"decimal commas, quoted": {quoted, replace(".", ",")},
	"UTF-8 with a mark":      {around("\uFEFF", "")},
	"UTF-8 mark and quotes":  {quoted, around("\uFEFF", "")},
	"UTF-16LE":               {tabs, crlf, encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
	"UTF-16BE":               {encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))},
	"UTF-16LE with no mark":  {encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
	"UTF-16BE with no mark":  {encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
	"UTF-32":                 {encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))},
	"Windows-1252":           {encoded(charmap.Windows1252)},
	"mixed encodings":        {func(s string) string { return strings.Replace(s, "ö", "\xf6", 1) }},
	"decomposed accents":     {norm.NFD.String},
	"CRLF":                   {crlf},
	"CR":                     {replace("\n", "\r")},
	"CRCRLF":                 {replace("\n", "\r\r\n")},
	"no last line end":       {func(s string) string { return strings.TrimSuffix(s, "\n") }},
	"end-of-file byte":       {around("", "\x1a")},
	"sep line":               {replace(",", "~"), around("sep=~\r\n", "")},
	"title":                  {around("Survey of members\n\n", "")},
	"title with a comma":     {around("Survey, 2024\n", "")},
	"padded details":         {around("Survey,,,,,\nRows:,12,,,,\nExported,2024-05-01,,,,\n,,,,,\n", "")},
	"title over spaces":      {markedNA, replace(",", " "), around("A survey of all our members\n", "")},
	"comments":               {around(strings.Repeat("# made by a, b and c\n", 200), "# end\n")},
	"header in a comment":    {markedNA, replace(",", " "), around("# made by a program\n# ", "")},
	"units":                  {header(cleanHeader + "kg,,,,1,m/s\n")},
	"bracketed units":        {header(cleanHeader + "[kg],[-],[date],[-],[n],[m]\n")},
	"dashes for units":       {header(cleanHeader + "-,,-,,-,-\n")},
	"unknown units":          {header(cleanHeader + "u,u,u,u,u,u\n")},
	"group names":            {around("Body,Place,Place,Place,Result,Result\n", "")},
	"merged group names":     {around("Body,Place,,,Result,\n", "")},
	"empty rows":             {replace("\n", "\n\n,,,,,\n  \n")},
	"empty columns":          {rewrite(`(?m)^([^,\n]+),(.*)$`, ",$1,,$2,,")},
	"trailing separators":    {rewrite(`(?m)\d$`, "$0,")},
	"header's separator":     {header("mass,city,day,member,count,y,\n")},
	"R write.csv":            {markedNA, numbered(`"",`, `"%d",`)},
	"R write.table":          {markedNA, numbered("", `"%d",`), replace(",", " ")},
	"R row names":            {numbered("", "case%d,"), tabs},
	"pandas index":           {numbered(",", "%d,")},
	"pandas index twice":     {numbered("Unnamed: 0,", "%d,"), numbered(",", "%d,")},
	"gzip":                   {gzipped},
	"gzip of UTF-16":         {encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), gzipped},
	"totals":                 {withTotals},
	"footer":                 {around("", "\nSource: a survey, 2024\n(12 rows)\n")},
	"padded footer":          {withTotals, around("", "Source: a survey,,,,,\n")},
	"Markdown":               {header(cleanHeader + "---,---,---,---,---,---\n"), replace(",", " | "), rewrite(`(?m)^.+$`, "| $0 |")},
	"code fence":             {around("```csv\n", "```\n")},
	"day first":              {rewrite(`(2024)-(..)-(..)`, "$3/$2/$1")},
	"month first":            {rewrite(`(2024)-(..)-(..)`, "$2/$3/$1")},
	"typographic minus":      {replace("\n-", "\n−")},
	"missing as NaN":         {replace(",,", ",NaN,")},
	"missing as n/a":         {replace(",,", ",n/a,")},
	"missing as ?":           {replace(",,", ", ?,")},
	"missing as null":        {replace(",,", ",null,")},
	"missing as #N/A":        {replace(",,", ",#N/A,")},
	"missing as None":        {replace(",,", ",None,")},
}

// A large file is parsed in blocks by another path than a small one.
func TestEveryFormGivesTheCleanTable(t *testing.T) {
	for _, rows := range []int{4, 40, 8000} {
		clean := cleanFile(rows)
		for name, transforms := range forms {
			text := clean
			for _, change := range transforms {
				text = change(text)
			}
			if got, err := readContents(text, ReadOptions{}); err != nil || got != clean {
				t.Errorf("%s, %d rows: got %.200q, %v; want %.200q", name, rows, got, err, clean)
			}
		}
	}
}

func TestEveryFormWithoutAHeader(t *testing.T) {
	clean := cleanFile(40)
	want := header("column1,column2,column3,column4,column5,column6\n")(clean)
	for _, name := range []string{
		"clean", "semicolons", "spaces", "aligned spaces", "decimal commas", "decimal commas, spaces", "UTF-16LE", "UTF-8 with a mark",
		"title", "comments", "trailing separators", "empty rows", "sep line", "code fence", "gzip",
	} {
		text := header("")(clean)
		for _, change := range forms[name] {
			text = change(text)
		}
		if got, err := readContents(text, ReadOptions{}); err != nil || got != want {
			t.Errorf("%s: got %.200q, %v; want %.200q", name, got, err, want)
		}
	}
}

func TestCleanFileHasNoNotesAndOthersSayWhatWasSkipped(t *testing.T) {
	clean := cleanFile(40)
	if notes := parse(clean).Notes(); len(notes) > 0 {
		t.Errorf("the clean file has notes %q", notes)
	}
	for name, phrase := range map[string]string{
		"title": "1 line above", "units": "kg", "totals": "totals", "footer": "below the table", "pandas index": "row names",
		"Windows-1252": "ReadOptions.Encoding", "decimal commas": "decimal", "day first": "dmy",
	} {
		text := clean
		for _, change := range forms[name] {
			text = change(text)
		}
		if notes := parse(text).Notes(); !strings.Contains(strings.Join(notes, "\n"), phrase) {
			t.Errorf("%s: notes %q lack %q", name, notes, phrase)
		}
	}
}

func TestStandardInputAndSlowReaders(t *testing.T) {
	clean := cleanFile(40)
	path := filepath.Join(t.TempDir(), "table")
	must(0, os.WriteFile(path, []byte(gzipped(clean)), 0o600))
	defer func(original *os.File) { os.Stdin = original }(os.Stdin)
	os.Stdin = must(os.Open(path))
	defer os.Stdin.Close()
	for name, table := range map[string]*Table{
		"file":             must(ReadFile(path, ReadOptions{})),
		"standard input":   must(ReadFile("-", ReadOptions{})),
		"a byte at a time": must(Read(iotest.OneByteReader(strings.NewReader(crlf(clean))), ReadOptions{})),
	} {
		if got := must(contents(table)); got != clean {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestLIBSVMGivesTheCleanTable(t *testing.T) {
	const clean = "label,feature1,feature2,feature3,feature4\n1,0.5,0,-2,0\n-1,0,0,0,0\n-1,0,0,0.001,7\n"
	for name, text := range map[string]string{
		"plain":     "+1 1:0.5 3:-2 \n-1\n-1 3:1e-3 4:7\n",
		"decorated": "# a comment\r\n1.0\tqid:1\t1:.5\t3:-2 # first\r\n\r\n-1 qid:1\r\n-1 qid:2 4:7 3:0.001",
		"bzip2":     string(must(os.ReadFile("testdata/sparse.txt.bz2"))),
	} {
		if got := must(contents(parse(text))); got != clean {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
