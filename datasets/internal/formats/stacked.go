package formats

import (
	"slices"
	"strings"
)

// stackedHeader returns the names in the header at an index, joined with the
// rows above and below that complete them, and the indices of the first and
// last of those rows. Merged cells leave such a header:
//
//	id, Size,  , price
//	  , w   , h,
func (f *finder) stackedHeader(index int) (header record, first, last int) {
	const reach = 2 // Rows on either side.
	own, _ := f.asNames(f.records[index])
	top, bottom := index, index
	for top > index-reach && f.adjoin(top-1, top) && f.holdsGroupNames(f.records[top-1], own) {
		top--
	}
	for bottom < index+reach && bottom+2 < len(f.records) && f.adjoin(bottom, bottom+1) && f.holdsSubnames(own, f.records[bottom+1]) {
		bottom++
	}
	// A row joins only if it tells more columns apart, so a complete header stays as it is.
	header, first, last = own, index, index
	for from := index; from >= top; from-- {
		for to := index; to <= bottom; to++ {
			if names, grouped := stack(f.records[from : to+1]); grouped && names.distinct() > header.distinct() {
				header.fields, first, last = names.fields, from, to
			}
		}
	}
	return header, first, last
}

// adjoin reports whether two records are full-width rows with no line between them.
func (f *finder) adjoin(upper, lower int) bool {
	if upper < 0 || lower >= len(f.records) || f.separator == ' ' || f.records[lower].afterBlank {
		return false
	}
	return !slices.ContainsFunc(f.records[upper:lower+1], func(r record) bool { return len(r.fields) != f.width || r.isComment() || r.isRule() })
}

// holdsSubnames reports whether the row under a header is neither data nor its units.
func (f *finder) holdsSubnames(header, r record) bool {
	e := weigh(r, f.profiles)
	units := header.filled() >= f.filled && 2*countUnits(r) > r.filled()
	return e.recurs == 0 && !units && (e.words > 0 && e.values == 0 || e.isSeries())
}

// holdsGroupNames reports whether the row above a header is neither data nor a
// title. One phrase is a title, unless the names repeat without it.
func (f *finder) holdsGroupNames(r, header record) bool {
	return (!f.isData(r) || f.isSeries(r)) && (r.filled() > 1 || header.distinct() < header.filled())
}

// stack joins the words of each column from the top row down. A gap continues
// the group to its left, as long as a row below names the column and none above
// starts another group. It reports whether there was any group.
func stack(rows []record) (names record, grouped bool) {
	groups := make([]string, len(rows))
	for j := range rows[0].fields {
		var words []string
		newGroup := false
		for i, r := range rows {
			word := r.field(j)
			namedBelow := slices.ContainsFunc(rows[i+1:], func(below record) bool { return below.field(j) != "" })
			if groups[i] != "" && namedBelow && !newGroup && (word == "" || word == groups[i]) {
				word, grouped = groups[i], true
			} else {
				newGroup = newGroup || word != ""
			}
			if groups[i] = ""; namedBelow {
				groups[i] = word
			}
			if word != "" {
				words = append(words, word)
			}
		}
		names.fields = append(names.fields, strings.Join(slices.Compact(words), " "))
	}
	return names, grouped
}
