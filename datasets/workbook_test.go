package datasets

import (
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
