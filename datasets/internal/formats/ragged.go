package formats

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// checkShortRows refuses a table in which most rows stop short of its names,
// where the names would otherwise be taken for a title or a fault.
func (f *finder) checkShortRows(header int) error {
	table := tableRecords(f.records)
	first := slices.IndexFunc(table, func(r record) bool { return len(r.fields) == f.width })
	if first < 1 || header >= 0 && f.records[header].line <= table[first].line {
		return nil
	}
	names := table[first-1]
	for i := first - 1; i >= 0 && len(table[i].fields) == len(names.fields); i-- {
		names = table[i]
	}
	if names.used() <= f.width || slices.ContainsFunc(names.fields, isNumber) || !slices.ContainsFunc(table, func(r record) bool { return r.line > names.line && r.used() == names.used() }) {
		return nil
	}
	return f.raggedError(names)
}

// raggedError names the rows whose width is not that of the row above them all.
func (f *finder) raggedError(top record) error {
	var lines []string
	rows := slices.DeleteFunc(slices.Clone(tableRecords(f.records)), func(r record) bool { return r.line <= top.line })
	for _, r := range rows {
		if len(r.fields) == f.width {
			lines = append(lines, strconv.Itoa(r.line))
		}
	}
	advice := "give each row all its cells, even the empty ones"
	if f.width > len(top.fields) {
		advice = "put quotes around a cell that holds the separator"
	}
	const shown = 5
	others := ""
	if len(lines) > 1 {
		others = fmt.Sprintf(", and so have %d more of the first %d rows (lines %s", len(lines)-1, len(rows), strings.Join(lines[1:min(len(lines), shown)], ", "))
		if len(lines) > shown {
			others += ", …"
		}
		others += ")"
	}
	return fmt.Errorf("line %s has %s%s, but the table has %d when split at %s; %s",
		lines[0], cell.Count(f.width, "cell"), others, len(top.fields), describeSeparator(f.separator), advice)
}

// widthError is for a row at the top that is not as wide as most. If later rows
// agree with it, the fault is more likely in the others.
func (f *finder) widthError(r record) error {
	later := func(width int) bool {
		return slices.ContainsFunc(tableRecords(f.records), func(other record) bool {
			return other.line > r.line && len(other.fields) == width && !other.isRemark()
		})
	}
	if later(len(r.fields)) && later(f.width) {
		return f.raggedError(r)
	}
	return fmt.Errorf("line %d has %s, but most rows have %d when split at %s; correct it or them, skip it with ReadOptions.Skip %d, or name the separator with ReadOptions.Separator",
		r.line, cell.Count(len(r.fields), "cell"), f.width, describeSeparator(f.separator), r.line)
}
