package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// sampleRecords is the most records that are looked at to find a file's layout.
const sampleRecords = 500

// A record is a row of the head of a file, in cleaned fields.
type record struct {
	fields     []string
	offset     int
	line       int
	afterBlank bool
}

// splitRecords returns the first records that have something in them. With an
// error it returns those that came before.
func splitRecords(head []byte, line int, separator byte, most int) ([]record, error) {
	s := scanner{data: head, line: line, separator: separator}
	var records []record
	for blank, counted := false, 0; !s.done() && counted < most; {
		r := record{offset: s.at, line: s.line, afterBlank: blank}
		for last := false; !last; {
			var text []byte
			var err error
			if text, last, err = s.field(); err != nil {
				return records, err
			}
			if r.fields = append(r.fields, cell.Clean(string(text))); len(r.fields) > MaxColumns {
				return records, fmt.Errorf("line %d has more than %d columns, which is the limit", r.line, MaxColumns)
			}
		}
		if blank = r.filled() == 0 && !isQuotedBlank(head[r.offset:s.at], separator); !blank {
			records = append(records, r)
			if !r.isComment() {
				counted++
			}
		}
	}
	return records, nil
}

// isQuotedBlank reports whether a line with nothing in it is the "" with which
// programs write a missing value in a file of one column.
func isQuotedBlank(line []byte, separator byte) bool {
	return separator == noSeparator && line[0] == '"'
}

func (r record) String() string { return strings.Join(r.fields[:r.used()], " ") }

// filled counts the fields that are not empty.
func (r record) filled() (n int) {
	for _, field := range r.fields {
		if field != "" {
			n++
		}
	}
	return n
}

// used counts the fields up to the last that is not empty.
func (r record) used() int {
	n := len(r.fields)
	for n > 0 && r.fields[n-1] == "" {
		n--
	}
	return n
}

// distinct counts the different fields that are not empty.
func (r record) distinct() int {
	sorted := slices.Compact(slices.Sorted(slices.Values(r.fields)))
	return record{fields: sorted}.filled()
}

func (r record) field(j int) string {
	if j < 0 || j >= len(r.fields) {
		return ""
	}
	return r.fields[j]
}

func (r record) isComment() bool { return isComment(r.fields[0]) }

// isComment tells "# a remark" from data such as #N/A or the colour #ff0000.
func isComment(first string) bool {
	return first == "#" || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "##")
}

// isRule reports whether the record is only a line drawn with dashes, or a code fence.
func (r record) isRule() bool {
	text := r.String()
	return strings.HasPrefix(text, "```") || strings.Trim(text, "-=+:| ") == "" && (strings.Contains(text, "---") || strings.Contains(text, "==="))
}

// isRemark reports whether a record too short for the table is prose or
// decoration, rather than a row that was cut off.
func (r record) isRemark() bool {
	first := r.fields[0]
	if isNumber(first) || cell.IsDate(first) {
		return false
	}
	return r.isRule() || r.afterBlank && !slices.ContainsFunc(r.fields, isNumber) || strings.HasSuffix(first, ":") || strings.Contains(first, ": ") ||
		r.used() == 1 && strings.Contains(first, " ")
}

// isNumber reports whether a field is a number with no unit, under either decimal mark.
func isNumber(field string) bool {
	q, _, ok := cell.ParseEither(field)
	return ok && q.Unit == "" && !strings.HasSuffix(field, ",")
}

// commonWidth returns the commonest number of fields, and how many records have it.
func commonWidth(records []record) (width, count int) {
	counts := map[int]int{}
	for _, r := range records {
		n := len(r.fields)
		if counts[n]++; counts[n] > count || counts[n] == count && n > width {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// tableRecords returns the records that are neither comments nor rules, unless that leaves none.
func tableRecords(records []record) []record {
	kept := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.isComment() || r.isRule() })
	if len(kept) == 0 {
		return records
	}
	return kept
}
