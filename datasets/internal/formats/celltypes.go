package formats

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/crease/crease/internal/cell"
)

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
		_, clock, _ := strings.Cut(cell.FormatDate(serial), "T")
		return cmp.Or(clock, "00:00")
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
