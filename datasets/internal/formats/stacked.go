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
	const mostRows = 4
	header, _ = f.asNames(f.records[index])
	for first, last = index, index; last-first+1 < mostRows; {
		if f.adjoin(last, last+1) && last+2 < len(f.records) && f.holdsSubnames(header, f.records[last+1]) {
			if names, ok := stack(header, f.records[last+1]); ok {
				header.fields, last = names, last+1
				continue
			}
		}
		if f.adjoin(first-1, first) && f.holdsGroupNames(f.records[first-1], header) {
			if names, ok := stack(f.records[first-1], header); ok {
				header.fields, first = names, first-1
				continue
			}
		}
		break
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

// stack puts the name of each group of columns in the upper row before the
// names in the lower. It reports false if the upper row has no group, or the
// lower needs no help: it names every column, and each differently.
func stack(upper, lower record) (names []string, ok bool) {
	var group string
	var grouped, fillsGap bool
	for j, name := range lower.fields {
		above := upper.fields[j]
		grouped = grouped || group != "" && name != "" && (above == "" || above == group)
		fillsGap = fillsGap || above != "" && name == ""
		if above != "" || name == "" {
			group = above
		}
		if name == group {
			names = append(names, name)
		} else {
			names = append(names, strings.TrimSpace(group+" "+name))
		}
		if name == "" {
			group = ""
		}
	}
	return names, grouped && (fillsGap || record{fields: names}.distinct() > lower.distinct())
}
