package tabular

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/crease/crease/internal/cell"
)

// maxWorkbookBytes limits a workbook once unzipped, as it is read whole.
const maxWorkbookBytes = 1 << 30

// readWorkbook turns a sheet into CSV, a line for each row, so that its titles,
// header and cells are treated exactly like those of a text file.
func readWorkbook(r io.Reader, options Options) (*Sheet, error) {
	sheet := &Sheet{}
	rows, err := workbookRows(r, options.Sheet, sheet)
	if err != nil {
		return nil, err
	}
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if err := CheckSize(len(rows), width); err != nil {
		return nil, err
	}
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	for _, row := range rows {
		var fields []string
		if len(row) > 0 {
			fields = make([]string, width)
		}
		for j, value := range row {
			fields[j] = cell.Clean(value)
		}
		if err := out.Write(fields); err != nil {
			return nil, err
		}
	}
	out.Flush()
	// A decimal mark given for text must not change what the stored numbers mean.
	options.Format, options.Separator, options.Size = "csv", ',', int64(text.Len())
	if options.Decimal == cell.Comma {
		return nil, errors.New("--decimal comma is for text files: a workbook stores its numbers exactly")
	}
	options.Decimal = cell.Point
	return readText(&text, options, sheet)
}

// workbookRows returns the stored values of a sheet, not the rounded ones on show.
func workbookRows(r io.Reader, wanted string, sheet *Sheet) (rows [][]string, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file.
			rows, err = nil, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	file, err := excelize.OpenReader(io.LimitReader(r, maxWorkbookBytes),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, fmt.Errorf("cannot read the file as an xlsx workbook (%w); unzip it, or save the table as CSV", err)
	}
	defer file.Close()
	name, rows, err := chooseSheet(file, wanted)
	if err != nil {
		return nil, err
	}
	if names := file.GetSheetList(); len(names) > 1 && wanted == "" {
		sheet.notef("read the sheet %s; --sheet chooses among %s", cell.Quote(name), cell.List(names))
	}
	return rows, restoreTypes(file, name, rows)
}

// chooseSheet returns the wanted sheet or else the first visible one with a table in it.
func chooseSheet(file *excelize.File, wanted string) (name string, rows [][]string, err error) {
	names := file.GetSheetList()
	if len(names) == 0 {
		return "", nil, errors.New("the file is a zip archive but no xlsx workbook; unzip it, or save the table as CSV")
	}
	if wanted != "" {
		i := slices.IndexFunc(names, func(name string) bool { return cell.Fold(name) == cell.Fold(wanted) })
		if position, err := strconv.Atoi(wanted); i < 0 && err == nil && position <= len(names) {
			i = position - 1
		}
		if i < 0 {
			return "", nil, fmt.Errorf("--sheet: there is no sheet %s; the sheets are %s", cell.Quote(wanted), cell.List(names))
		}
		rows, err = file.GetRows(names[i])
		return names[i], rows, err
	}
	for _, candidate := range names {
		if visible, _ := file.GetSheetVisible(candidate); !visible {
			continue
		}
		found, err := file.GetRows(candidate)
		if err != nil {
			return "", nil, fmt.Errorf("the sheet %s is damaged: %w", cell.Quote(candidate), err)
		}
		if len(found) > 1 && slices.ContainsFunc(found[1:], func(row []string) bool { return len(row) > 1 }) {
			return candidate, found, nil
		}
		if len(rows) == 0 {
			name, rows = candidate, found
		}
	}
	return name, rows, nil
}

// restoreTypes rewrites the dates and booleans among rows, which are stored as numbers.
func restoreTypes(file *excelize.File, sheet string, rows [][]string) error {
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	dateStyles, booleanColumns := map[int]bool{}, map[int]bool{}
	for i, row := range rows {
		for j, value := range row {
			number, length := cell.ScanPlain([]byte(value), '.')
			if length == 0 || length < len(value) {
				continue
			}
			address, err := excelize.CoordinatesToCellName(j+1, i+1)
			if err != nil {
				return err
			}
			style, err := file.GetCellStyle(sheet, address)
			if err != nil {
				return err
			}
			if _, known := dateStyles[style]; !known {
				dateStyles[style] = isDateStyle(file, style)
			}
			// Asking for a cell's type is slow, so the first number in a column speaks for it.
			if _, known := booleanColumns[j]; !known {
				kind, _ := file.GetCellType(sheet, address)
				booleanColumns[j] = kind == excelize.CellTypeBool
			}
			if dateStyles[style] {
				row[j] = formatSerial(number.Number(), from1904)
			} else if booleanColumns[j] && (value == "0" || value == "1") {
				row[j] = strings.ToUpper(strconv.FormatBool(value == "1"))
			}
		}
	}
	return nil
}

// formatSerial writes a spreadsheet's count of days as a date or a time of day.
func formatSerial(serial float64, from1904 bool) string {
	const daysTo1970, daysTo1904, lastDay = 25569, 1462, 2958465
	switch {
	case serial < 0 || serial > lastDay:
		return cell.FormatNumber(serial)
	case serial < 1:
		_, clock, _ := strings.Cut(cell.FormatDate(serial)+"T00:00:00", "T")
		clock, _, _ = strings.Cut(clock, "T")
		return clock
	case from1904:
		serial += daysTo1904
	}
	return cell.FormatDate(serial - daysTo1970)
}

// formatLiterals matches the parts of a number format that stand for themselves,
// and elapsed times like [h]:mm, which are amounts.
var formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hms]+\].*|\[[^\]]*\]`)

func isDateStyle(file *excelize.File, id int) bool {
	style, err := file.GetStyle(id)
	if err != nil {
		return false
	}
	if style.CustomNumFmt != nil {
		return strings.ContainsAny(formatLiterals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), ""), "ymdhs")
	}
	// These are the built-in formats for dates and times in ECMA-376.
	n := style.NumFmt
	return n >= 14 && n <= 22 || n >= 27 && n <= 36 || n == 45 || n == 47 || n >= 50 && n <= 58
}
