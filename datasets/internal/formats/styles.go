package formats

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// A numberStyle says what a workbook shows of a number. Dates and times are stored as counts of days.
type numberStyle struct{ day, clock bool }

func (b *workbook) readStyles(part string) error {
	if findPart(b.archive, part) == nil {
		return nil
	}
	custom := map[string]string{}
	var formatIDs []string
	var list string // Conditional formats and named styles have such elements too.
	err := b.walk(part, func(token xml.Token) error {
		if e, _ := token.(xml.EndElement); e.Name.Local == list {
			list = ""
		}
		switch e, _ := token.(xml.StartElement); {
		case e.Name.Local == "numFmts" || e.Name.Local == "cellXfs":
			list = e.Name.Local
		case e.Name.Local == "numFmt" && list == "numFmts":
			custom[attributeOf(e, "numFmtId")] = attributeOf(e, "formatCode")
		case e.Name.Local == "xf" && list == "cellXfs":
			formatIDs = append(formatIDs, attributeOf(e, "numFmtId"))
		}
		return nil
	})
	styles := map[string]numberStyle{}
	for id, code := range custom {
		styles[id] = customStyle(code)
	}
	for _, id := range formatIDs {
		style, ok := styles[id]
		if !ok {
			style = builtInStyle(id)
		}
		b.styles = append(b.styles, style)
	}
	return err
}

// formatLiterals matches the parts of a number format that stand for themselves,
// and elapsed times like [h]:mm, which are amounts.
var formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hms]+\].*|\[[^\]]*\]`)

func customStyle(code string) numberStyle {
	fields := formatLiterals.ReplaceAllString(strings.ToLower(code), "")
	clock := strings.ContainsAny(fields, "hs")
	// The letter m is the minute beside hours or seconds, and otherwise the month.
	return numberStyle{day: strings.ContainsAny(fields, "yd") || !clock && strings.Contains(fields, "m"), clock: clock}
}

// builtInStyle knows the numbered formats of ECMA-376.
func builtInStyle(id string) numberStyle {
	n, _ := strconv.Atoi(id)
	clockOnly := n >= 18 && n <= 21 || n == 32 || n == 33 || n == 45 || n == 47
	return numberStyle{day: !clockOnly && (n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58), clock: clockOnly || n == 22}
}

// formatSerial writes a count of days as a date or a time. A time may run past
// midnight, and then goes on counting hours: it is not a day in January 1900.
func (s numberStyle) formatSerial(serial float64, from1904 bool) string {
	const (
		daysTo1970, daysTo1904, lastDay = 25569, 1462, 2958465
		// Beyond these, a number that shows its time is a moment and not a time alone.
		longestWithDay, longestWithoutDay = 60, 3650
	)
	switch {
	case serial < 0 || serial > lastDay:
		return cell.FormatNumber(serial)
	case serial < 1, s.clock && serial < longestWithDay, !s.day && serial < longestWithoutDay:
		return formatClock(int64(math.Round(serial*24*60*60*1e3)) * 1e6)
	case from1904:
		serial += daysTo1904
	}
	return cell.FormatDate(serial - daysTo1970)
}

// formatClock writes a time since midnight, with as many hours as it takes.
func formatClock(nanoseconds int64) string {
	seconds := nanoseconds / 1e9
	fraction := strings.TrimRight(fmt.Sprintf(".%09d", nanoseconds%1e9), ".0")
	return fmt.Sprintf("%02d:%02d:%02d%s", seconds/3600, seconds/60%60, seconds%60, fraction)
}
