package formats

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"slices"
	"testing"
)

// rowsOf returns the cells of a sheet that are not the number 0, by row, and
// checks that its parts fit each other.
func rowsOf(t *testing.T, s *Sheet) [][]string {
	if len(s.Columns) != len(s.Names) || s.Declared != nil && len(s.Declared) != len(s.Names) || !slices.IsSorted(s.Lines) {
		t.Fatalf("%d columns have %d names and %d declarations, on the lines %v", len(s.Columns), len(s.Names), len(s.Declared), s.Lines)
	}
	rows := make([][]string, len(s.Lines))
	for j := range s.Columns {
		c := &s.Columns[j]
		if c.Len() != len(rows) || !slices.IsSorted(c.Rows) {
			t.Fatalf("column %d has %d rows of %d, and lists %v", j, c.Len(), len(rows), c.Rows)
		}
		for row := range rows {
			if len(c.Cells) == 0 && c.Rest == 0 {
				break
			}
			if c.At(row) != 0 {
				rows[row] = append(rows[row], s.Names[j], c.Text(row))
			}
		}
	}
	return rows
}

// checkFile reads any bytes without a panic. What can be read whole must give the same rows in batches.
func checkFile(t *testing.T, file []byte) {
	const mostCells = 1 << 20
	whole, err := Read(bytes.NewReader(file), Options{})
	if err != nil || len(whole.Lines)*len(whole.Names) > mostCells {
		return
	}
	reader, err := Open(bytes.NewReader(file), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	var rows [][]string
	for {
		batch, err := reader.Next(Batch{Cells: mostCells, Rows: len(whole.Lines)/2 + 1})
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, rowsOf(t, batch)...)
	}
	if want := rowsOf(t, whole); !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("the batches hold %q, and the whole %q", rows, want)
	}
}

// zipOf stores files, each given as a name and its contents, without compression.
func zipOf(t testing.TB, files ...string) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		member, err := w.CreateHeader(&zip.FileHeader{Name: file[0]})
		if err == nil {
			_, err = io.WriteString(member, file[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func FuzzText(f *testing.F) {
	f.Add("@relation r\n@attribute 'a b' real\n@attribute c {u, 'v\\'w'}\n@attribute d date \"d/M/yyyy'T'HHmm\"\n@attribute s string\n@data\n" +
		"1.5,u,1/2/2024T0930,x % note\n{0 2, 1 'v\\'w', 3 \"y\"}, {2}\n?\t?\t?\t?\n{}\n")
	f.Add("+1 1:0.5 3:-2\n-1 qid:2\n0:x 4000000:7 # note\n1 2:1\n")
	f.Add("Sales\n\nn,Size,,price\n,2019,2020,\n\"a \\\"b\\\", c\",1,2,3\n\"C:\\\",4,5,6\nd,7,9,8\n\nSource: x\n")
	f.Add("a;b;c\n1;2\n3;4\n5;6;7\n")
	f.Fuzz(func(t *testing.T, text string) { checkFile(t, []byte(text)) })
}

func FuzzWorkbook(f *testing.F) {
	f.Add(`<w><cols><col min="1" max="2" hidden="1"/></cols><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="C1" t="inlineStr"><is><t>y</t></is></c></row>`+
		`<row><c s="1"><v>1.5</v></c><c t="b"><v>1</v></c><c><f>A1</f><v>0</v></c></row><row r="4" hidden="1"><c r="B4"><v>2</v></c></row></sheetData>`+
		`<mergeCell ref="A1:B1"/><mergeCell ref="A2:A4"/></w>`,
		`<s><numFmts><numFmt numFmtId="164" formatCode="h:mm"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs><si><t>a_x000D_</t></si></s>`)
	f.Fuzz(func(t *testing.T, sheet, stylesAndTexts string) {
		checkFile(t, zipOf(t, usualWorkbookPart, `<w><sheet name="S" id="a"/><calcPr fullCalcOnLoad="1"/></w>`,
			"xl/_rels/workbook.xml.rels", `<r><Relationship Id="a" Target="s"/><Relationship Type="styles" Target="t"/><Relationship Type="sharedStrings" Target="t"/></r>`,
			"xl/s", sheet, "xl/t", stylesAndTexts))
	})
}

func FuzzBinary(f *testing.F) {
	for _, name := range []string{"parquet/duckdb-nested.parquet", "parquet/arrow-pandas.parquet", "parquet/duckdb-v2.parquet", "layout/table.csv.zip", "layout/zero-padded.csv.gz"} {
		file, err := os.ReadFile("../../testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(file)
	}
	f.Add(zipOf(f, "README", "x", "t.csv", "a,b\n1,2\n"))
	f.Fuzz(checkFile)
}
