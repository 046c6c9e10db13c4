package formats

import (
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// detectSeparator returns the separator that best splits the head into rows of
// one width and cells that are values. Of equals it takes the one that is
// least common within text.
func detectSeparator(head []byte, expected []string) byte {
	const sample = 100
	if isSingleColumn(head, expected) {
		return noSeparator
	}
	var trials []trial
	for _, separator := range []byte("\t;|, ") {
		records, err := splitRecords(head, 1, separator, sample)
		t := try(tableRecords(records), separator)
		if err != nil && len(records) == 0 && separator == ',' {
			t.score = math.SmallestNonzeroFloat64 // If nothing else works, reading will report the fault.
		}
		trials = append(trials, t)
	}
	best := trial{separator: noSeparator}
	for _, t := range trials {
		if t.score > best.score && !slices.ContainsFunc(trials, t.yieldsTo) {
			best = t
		}
	}
	return best.separator
}

// A trial is how well a separator splits some records.
type trial struct {
	separator     byte
	score         float64
	width         int     // The commonest.
	share         float64 // Of the records that have that width.
	decimalCommas bool    // There are commas in the cells, and only within numbers.
}

// yieldsTo reports whether another separator explains why this one seems to
// work: its commas are all decimal, or its tabs only align columns.
func (t trial) yieldsTo(other trial) bool {
	return t.separator == ',' && other.decimalCommas && other.share >= t.share ||
		t.separator == '\t' && other.separator == ' ' && t.share < 1 && other.share == 1 && other.width == t.width
}

func try(records []record, separator byte) trial {
	t := trial{separator: separator}
	split := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return len(r.fields) < 2 })
	width, count := commonWidth(split)
	if count == 0 || count == 1 && len(records) > 3 || 4*len(split) < len(records) {
		return t
	}
	var cells, numbers, unsplit, commas, numberCommas float64
	for _, r := range split {
		if len(r.fields) != width {
			continue
		}
		for _, field := range r.fields[:min(width, 50)] {
			cells++
			commas += float64(strings.Count(field, ","))
			if isNumber(field) {
				numbers++
				numberCommas += float64(strings.Count(field, ","))
			} else if strings.ContainsAny(field, `;|,"`) {
				unsplit++
			}
		}
	}
	t.width, t.share = width, float64(count)/float64(len(records))
	t.decimalCommas = separator != ',' && commas > 0 && numberCommas == commas
	t.score = t.share * (2 + numbers/cells - unsplit/cells)
	// Any phrase has spaces in it, so they need more evidence.
	if separator == ' ' && numbers == 0 && t.share < 1 {
		t.score = 0
	} else if separator == ' ' {
		t.score *= 0.8
	}
	return t
}

// isSingleColumn reports whether the head is one name above values such as 1,5
// or 12 kg, which would otherwise pass for a title above two columns.
func isSingleColumn(head []byte, expected []string) bool {
	records, _ := splitRecords(head, 1, noSeparator, sampleRecords)
	if len(records) < 2 || records[1].afterBlank || records[0].isComment() || records[0].isRule() {
		return false
	}
	name := records[0].fields[0]
	if folded := cell.Fold(name); slices.ContainsFunc(expected, func(known string) bool { return cell.Fold(known) == folded }) {
		return true
	}
	if strings.ContainsAny(name, ",;| ") || strings.ContainsRune(string(head[:records[1].offset]), '\t') {
		return false
	}
	return !slices.ContainsFunc(records[1:], func(r record) bool {
		_, _, number := cell.ParseEither(r.fields[0])
		return !number && !cell.IsMissing(r.fields[0]) && !cell.IsDate(r.fields[0])
	})
}

// detectDecimal returns the decimal mark with which plain numbers can safely be
// read. It returns "" if that must wait until the whole file has been seen.
func detectDecimal(rows []record, separator byte) string {
	proofs := map[string]int{}
	for _, r := range rows {
		for _, field := range r.fields {
			if strings.ContainsAny(field, ".,") {
				_, mark, _ := cell.ParseEither(field)
				proofs[mark]++
			}
		}
		if proofs[cell.Point]+proofs[cell.Comma] > 2000 {
			break
		}
	}
	switch {
	case proofs[cell.Comma] > proofs[cell.Point]:
		return cell.Comma
	case proofs[cell.Point] == 0 && separator == ';':
		return ""
	}
	return cell.Point
}

// holdsText reports whether a column has so many words that the numbers among
// them may be codes, whose spelling matters.
func holdsText(rows []record, column int, mark byte) bool {
	isPlain := func(field string) bool {
		_, n := cell.ScanPlain([]byte(field), mark)
		return n == len(field)
	}
	words := map[string]bool{}
	for _, r := range rows {
		if field := r.field(column); !isPlain(field) && !cell.IsMissing(field) {
			words[field] = true
		}
	}
	if len(words) == 0 {
		return false
	}
	all := map[string]bool{}
	for _, r := range rows {
		all[r.field(column)] = true
	}
	return 10*len(words) >= len(all)
}
