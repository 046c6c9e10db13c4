package formats

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/crease/crease/internal/cell"
)

// A workbook is read whole, so it has limits of its own.
const (
	maxWorkbookBytes = 1 << 30 // Once unzipped.
	maxWorkbookCells = 50_000_000
)

// readWorkbook turns a sheet into CSV, a line for each row, so that its titles,
// header and cells are treated exactly like those of a text file.
func readWorkbook(r io.Reader, options Options) (*Sheet, error) {
	if options.Decimal == cell.Comma {
		return nil, errors.New("--decimal comma is for text files; in a workbook, convert numbers stored as text to numbers")
	}
	sheet := &Sheet{}
	rows, err := workbookRows(r, options.Sheet, sheet)
	if err != nil {
		return nil, err
	}
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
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
	options.Format, options.Separator, options.Decimal, options.Size = "csv", ',', cell.Point, int64(text.Len())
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
		rows, err = sheetRows(file, names[i])
		return names[i], rows, err
	}
	for _, candidate := range names {
		if visible, _ := file.GetSheetVisible(candidate); !visible {
			continue
		}
		found, err := sheetRows(file, candidate)
		if err != nil {
			return "", nil, err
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

func sheetRows(file *excelize.File, name string) (rows [][]string, err error) {
	iterator, err := file.Rows(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the sheet %s: %w", cell.Quote(name), err)
	}
	defer iterator.Close()
	width, used := 1, 0
	for iterator.Next() {
		row, err := iterator.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, fmt.Errorf("the sheet %s is damaged: %w", cell.Quote(name), err)
		}
		if rows = append(rows, row); len(row) > 0 {
			width, used = max(width, len(row)), len(rows)
		}
		if used*width > maxWorkbookCells || len(rows) > excelize.TotalRows {
			return nil, fmt.Errorf("the sheet %s is over the limit of %d cells for a workbook; save it as CSV", cell.Quote(name), maxWorkbookCells)
		}
	}
	return rows[:used], iterator.Error()
}
