package datasets

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// cleanWorkbook returns a clean file as a person keeps it: after a sheet of notes,
// under a title, away from the corner, with typed cells and rounded numbers on show.
func cleanWorkbook(clean string) string {
	book := excelize.NewFile()
	must(0, book.SetCellValue("Sheet1", "A1", "Read me first"))
	must(book.NewSheet("Data"))
	must(0, book.SetCellValue("Data", "B1", "Survey of members"))
	rounded := must(book.NewStyle(&excelize.Style{CustomNumFmt: new(`0 "days"`)}))
	must(0, book.SetColStyle("Data", "B", rounded))
	for i, line := range strings.Fields(clean) {
		for j, text := range strings.Split(line, ",") {
			address := must(excelize.CoordinatesToCellName(j+2, i+3))
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				must(0, book.SetCellValue("Data", address, number))
			} else if day, err := time.Parse(time.DateOnly, text); err == nil {
				must(0, book.SetCellValue("Data", address, day))
			} else if truth, err := strconv.ParseBool(text); err == nil {
				must(0, book.SetCellValue("Data", address, truth))
			} else if text != "" {
				must(0, book.SetCellValue("Data", address, text))
			}
		}
	}
	return must(book.WriteToBuffer()).String()
}

func TestWorkbookGivesTheCleanTable(t *testing.T) {
	clean := cleanFile(40)
	book := cleanWorkbook(clean)
	want := replace("true", "TRUE", "false", "FALSE")(clean)
	for _, sheet := range []string{"", "data", "2"} {
		if got, err := readContents(book, ReadOptions{Sheet: sheet}); err != nil || got != want {
			t.Errorf("sheet %q: got %.200q, %v; want %.200q", sheet, got, err, want)
		}
	}
	_, err := readContents(book, ReadOptions{Sheet: "Results"})
	wantError(t, err, "ReadOptions.Sheet", "Sheet1, Data")
	_, err = readContents(book[:len(book)/2], ReadOptions{})
	wantError(t, err, "xlsx")
	_, err = readContents(cleanWorkbook(clean+"heavy,Oslo,2024-01-01,true,1,1\n"), ReadOptions{})
	wantError(t, err, "line 44", `"mass"`, `"heavy"`)
}

func TestWorkbookTimesAndThe1904Calendar(t *testing.T) {
	book := excelize.NewFile()
	must(0, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	must(0, book.SetSheetRow("Sheet1", "A1", &[]string{"day", "time", "hours"}))
	must(0, book.SetSheetRow("Sheet1", "A2", &[]float64{366.5, 0.25, 1.5}))
	for address, format := range map[string]string{"A2": "dd.mm.yyyy", "B2": "h:mm", "C2": "[h]:mm"} {
		must(0, book.SetCellStyle("Sheet1", address, address, must(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
	}
	got := must(readContents(must(book.WriteToBuffer()).String(), ReadOptions{}))
	if want := "day,time,hours\n1905-01-01T12:00:00,1970-01-01T06:00:00,1.5\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// rawWorkbook returns a workbook whose one sheet has the given XML. Its styles
// are none, a date, a time, and both.
func rawWorkbook(settings, sheet string) string {
	const relation = `<Relationship Id="%s" Type="t/%s" Target="%s"/>`
	return zipped(
		"xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets>`+settings+`</workbook>`,
		"xl/_rels/workbook.xml.rels", fmt.Sprintf("<Relationships>"+strings.Repeat(relation, 3)+"</Relationships>",
			"a", "worksheet", "/xl/S.xml", "b", "styles", "styles.xml", "c", "sharedStrings", "../xl/texts.xml"),
		"xl/styles.xml", `<styleSheet><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="21"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"xl/texts.xml", `<sst><si><r><t>To</t></r><r><t>kyo_x000D_</t></r><rPh><t>reading</t></rPh></si></sst>`,
		"xl/s.xml", "<worksheet>"+sheet+"</worksheet>")
}

// sheetData returns the XML of rows of cells that commas separate. A cell may be given as XML.
func sheetData(rows string, merges ...string) string {
	text := "<sheetData>"
	for row := range strings.SplitSeq(rows, "\n") {
		text += "<row>"
		for value := range strings.SplitSeq(row, ",") {
			if _, err := strconv.ParseFloat(value, 64); err == nil {
				value = "<c><v>" + value + "</v></c>"
			} else if !strings.HasPrefix(value, "<") {
				value = `<c t="inlineStr"><is><t>` + value + "</t></is></c>"
			}
			text += value
		}
		text += "</row>"
	}
	text += "</sheetData><mergeCells>"
	for _, merge := range merges {
		text += `<mergeCell ref="` + merge + `"/>`
	}
	return text + "</mergeCells>"
}

func TestWhatAWorkbookMeans(t *testing.T) {
	styled := func(style int, value string) string { return fmt.Sprintf(`<c s="%d"><v>%s</v></c>`, style, value) }
	for name, c := range map[string]struct{ sheet, want string }{
		"types": {
			sheetData("a,b,c,d\n" + `<c t="s"><v>0</v></c>,<c t="b"><v>1</v></c>,<c t="d"><v>2024-01-02T00:00:00</v></c>,<c s="1" t="str"><f>A1</f><v>45000</v></c>`),
			"a,b,c,d\nTokyo,TRUE,2024-01-02,45000\n"},
		"times past midnight": {
			sheetData("a,b,c\n" + styled(2, "0.75") + "," + styled(3, "0.75") + "," + styled(2, "45292.5") + "\n" + styled(2, "2.25") + "," + styled(3, "1") + "," + styled(3, "45293.5")),
			"a,b,c\n1970-01-01T18:00:00,1970-01-01T18:00:00,2024-01-01T12:00:00\n1970-01-03T06:00:00,1970-01-02,2024-01-02T12:00:00\n"},
		"the styles of a column and a row": {
			`<cols><col min="1" max="2" style="1"/></cols>` + strings.ReplaceAll(sheetData("a,b\n45000,2.5"), "<row>", `<row s="1" customFormat="1">`),
			"a,b\n45000,2.5\n"},
		"ranges down and across": {
			sheetData("kind,a,b\nx,1,2\n,3,\ny,,\n,5,6", "A2:A3", "B3:C4", "A4:A9"), "kind,a,b\nx,1,2\nx,3,3\ny,3,3\ny,5,6\n"},
		"a title and a remark across": {
			sheetData("Sales by shop\nExported,2024-05-01\n\na,b,c\n1,2,3\n4,5,6\n7,8,8\nSource: the tills", "A1:C1", "B2:C2", "A8:C8"), "a,b,c\n1,2,3\n4,5,6\n7,8,8\n"},
		"ranges that only make room": {
			sheetData("a,,b\n1,,2\n,,\n3,,4", "A1:B1", "A2:B3", "C2:C3", "A4:B4"), "a,b\n1,2\n3,4\n"},
		"one name over two columns": {sheetData("size,,y\n1,2,3\n4,5,7", "A1:B1"), "size,size_2,y\n1,2,3\n4,5,7\n"},
		"formulas that gave nothing or 0": {
			sheetData("a,b\n" + strings.Repeat(`<c><f>B1</f><v>0</v></c>,<c t="str"><f>""</f><v/></c>`+"\n", 3)), "a,b\n0,\n0,\n0,\n"},
	} {
		if got, err := readContents(rawWorkbook("", c.sheet), ReadOptions{}); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	const recalculate = `<calcPr fullCalcOnLoad="1"/>`
	zeros := "x,y\n" + strings.Repeat("1,<c><f>2*A2</f><v>0</v></c>\n", 3)
	_, err := readContents(rawWorkbook(recalculate, sheetData(zeros)), ReadOptions{})
	wantError(t, err, "column B", "B2", "never calculated")
	if table := parse(rawWorkbook(recalculate, sheetData(zeros+"2,<c><f>2*A5</f><v>4</v></c>"))); table.Len() != 4 || table.Notes() != nil {
		t.Errorf("with one formula calculated there are %d rows and the notes %q", table.Len(), table.Notes())
	}
	wantNotes(t, parse(rawWorkbook("", sheetData("x,y\n1,2\n3,4\n,<c><f>SUM(B2:B3)</f></c>"))).Notes(), "never calculated", "B4")
}

func TestHiddenRowsAndColumnsAreNoted(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]string{{"x", "helper", "y"}, {"1", "2", "3"}, {"4", "5", "6"}, {"7", "8", "8"}} {
		must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	must(0, book.SetRowVisible("Sheet1", 3, false))
	must(0, book.SetRowVisible("Sheet1", 9, false))
	must(0, book.SetColVisible("Sheet1", "B", false))
	must(0, book.SetColVisible("Sheet1", "E:Z", false))
	table := parse(must(book.WriteToBuffer()).String())
	wantNotes(t, table.Notes(), "1 hidden or filtered row too, from line 3", "1 hidden column too: helper")
}

func TestDamagedWorkbooksAreNamed(t *testing.T) {
	for sheet, phrase := range map[string]string{
		"<sheetData><row><c><v>1":                                              "cut short",
		sheetData(`<c t="s"><v>7</v></c>`):                                     "A1",
		sheetData(`<c r="ZZZZ1"><v>7</v></c>`):                                 "ZZZZ1",
		`<sheetData><row r="9999999"/></sheetData>`:                            "9999999",
		`<sheetData><row r="99999"><c r="XFD1"><v>1</v></c></row></sheetData>`: "limit",
	} {
		_, err := readContents(rawWorkbook("", sheet), ReadOptions{})
		wantError(t, err, "workbook", phrase)
	}
}
