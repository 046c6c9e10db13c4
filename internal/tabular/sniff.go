package tabular

import (
	"slices"
	"strings"

	"github.com/crease/crease/internal/cell"
)

// detectSeparator returns the separator that best splits the head into rows of
// one width and cells that are values. Of equals it takes the one that is
// least common within text.
func detectSeparator(head []byte, expected []string) byte {
	const sample = 100
	if isSingleColumn(head, expected) {
		return noSeparator
	}
	best, bestScore := byte(noSeparator), 0.0
	for _, separator := range []byte("\t;|, ") {
		records, err := splitRecords(head, 1, separator, sample)
		if err != nil && len(records) == 0 && bestScore == 0 && separator == ',' {
			best = separator // Reading will report the fault.
		}
		if score := separatorScore(tableRecords(records), separator); score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

func separatorScore(records []record, separator byte) float64 {
	split := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return len(r.fields) < 2 })
	width, count := commonWidth(split)
	if count == 0 || count == 1 && len(records) > 3 || 4*len(split) < len(records) {
		return 0
	}
	var cells, numbers, unsplit float64
	for _, r := range split {
		if len(r.fields) != width {
			continue
		}
		for _, field := range r.fields[:min(width, 50)] {
			cells++
			if q, _, ok := cell.ParseEither(field); ok && q.Unit == "" {
				numbers++
			} else if strings.ContainsAny(field, `;|,"`) {
				unsplit++
			}
		}
	}
	share := float64(count) / float64(len(records))
	if separator == ' ' {
		// Any phrase has spaces in it, so they need more evidence.
		if numbers == 0 && share < 1 {
			return 0
		}
		share *= 0.8
	}
	return share * (2 + numbers/cells - unsplit/cells)
}

// isSingleColumn reports whether the head is one name above values such as 1,5
// or 12 kg, which would otherwise pass for a title above two columns.
func isSingleColumn(head []byte, expected []string) bool {
	records, _ := splitRecords(head, 1, noSeparator, sampleRecords)
	if len(records) < 2 || records[1].afterBlank || records[0].isComment() || records[0].isRule() {
		return false
	}
	name := records[0].fields[0]
	if slices.ContainsFunc(expected, func(known string) bool { return cell.Fold(known) == cell.Fold(name) }) {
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
