package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// A layout says where the table is in the head of a file.
type layout struct {
	names      []string
	headerless bool
	// required is the fewest fields that a row may have: the rest are always empty.
	required int
	// The header has headerRows rows, from headerLine. In a numericHeader the names could pass for data.
	headerLine, headerRows int
	numericHeader          bool
	above                  int      // The number of titles and comments above the table.
	units                  []record // The rows between the header and the data.
	rows                   []record // The first rows of data.
}

// A finder looks for the header.
type finder struct {
	records   []record
	separator byte
	options   Options
	expected  map[string]bool
	width     int // Of most rows.
	used      int // The columns up to the last that has a value.
	filled    int // The columns that have a value.
	profiles  []profile
}

func findLayout(records []record, separator byte, options Options) (*layout, error) {
	if len(records) == 0 {
		return nil, ErrNoRows
	}
	f := &finder{records: records, separator: separator, options: options, expected: map[string]bool{}}
	for _, name := range options.Expected {
		f.expected[expectedKey(name)] = name != ""
	}
	f.profile()
	header, err := f.findHeader()
	if err != nil {
		return nil, err
	}
	if err := f.checkShortRows(header); err != nil {
		return nil, err
	}
	var found *layout
	if header < 0 {
		found, err = f.withoutHeader()
	} else {
		found, err = f.withHeader(header)
	}
	if err == nil && len(found.rows) == 0 {
		return nil, fmt.Errorf("%w under its header; if line %d is data, use ReadOptions.Header no", ErrNoRows, records[max(header, 0)].line)
	}
	return found, err
}

// expectedKey is the form in which names are compared. It has no leading #,
// which a name loses where it stands first.
func expectedKey(name string) string {
	return cell.Fold(cmp.Or(strings.TrimLeft(name, "# "), name))
}

// profile studies rows far enough down to be data.
func (f *finder) profile() {
	const mostCells = 50_000
	table := tableRecords(f.records)
	f.width, _ = commonWidth(table)
	body := slices.DeleteFunc(slices.Clone(table), func(r record) bool { return len(r.fields) != f.width })
	if len(body) == len(table) || len(body) > 1 {
		// Leave out the rows that may be titles, names or units.
		body = body[max(1, min(len(body)/2, 20)):]
	}
	sample := body[:min(len(body), max(10, mostCells/f.width))]
	// Where most rows have a number, one that has none may be the header, here or repeated.
	numeric := slices.DeleteFunc(slices.Clone(sample), func(r record) bool { return !slices.ContainsFunc(r.fields, isNumber) })
	if 2*len(numeric) >= len(sample) {
		sample = numeric
	}
	f.profiles = profileColumns(sample, f.width)
	for j := range f.width {
		if slices.ContainsFunc(body, func(r record) bool { return r.fields[j] != "" }) {
			f.used = j + 1
			f.filled++
		}
	}
}

// asNames returns a record as it would be as a header, and whether it can be one.
func (f *finder) asNames(r record) (record, bool) {
	if r.isComment() && (r.fields[0] != "#" || f.separator == ' ') {
		// NumPy and gnuplot put the header in a comment.
		r.fields = slices.Clone(r.fields)
		if r.fields[0] = strings.TrimLeft(r.fields[0], "# "); f.separator == ' ' && r.fields[0] == "" {
			r.fields = r.fields[1:]
		}
		if len(r.fields) != f.width {
			return r, false
		}
	}
	if len(r.fields) == f.width-1 && f.used == f.width && (f.width > 2 || f.separator == ' ') && f.hasRowNames(r) {
		r.fields = append([]string{""}, r.fields...)
	}
	fits := len(r.fields) >= f.used && r.used() <= f.width
	// Of two columns, one may be a nameless index.
	full := 2*r.filled() > f.filled || f.width == 2 && r.field(0) == ""
	return r, fits && full && r.filled() > 0 && !r.isRule()
}

// hasRowNames reports whether the rows after a header start with a name or
// number of their own, as R's write.table gives them.
func (f *finder) hasRowNames(header record) bool {
	seen := map[string]bool{}
	for _, r := range f.records {
		if r.line > header.line && len(r.fields) == f.width {
			if seen[r.fields[0]] {
				return false
			}
			seen[r.fields[0]] = true
		}
	}
	return f.profiles[0].fractions == 0
}

// findHeader returns the index of the header among the records, or -1.
func (f *finder) findHeader() (int, error) {
	if f.options.Header == "no" {
		return -1, nil
	}
	for i := f.afterDetails(); i < len(f.records); i++ {
		r, ok := f.asNames(f.records[i])
		if !ok || f.records[i].isComment() && i+1 < len(f.records) && f.records[i+1].isComment() {
			continue
		}
		if f.options.Header == "yes" || f.isExpected(r) {
			return i, nil
		}
		switch role := f.role(r, i); {
		case role == headerRow:
			return f.lowestHeader(i), nil
		case f.records[i].isComment():
		case role == unclearRow:
			return 0, fmt.Errorf("line %d could hold names or data (%s); say which with ReadOptions.Header yes or ReadOptions.Header no", r.line, cell.Quote(r.String()))
		default:
			return -1, nil
		}
	}
	if f.options.Header == "yes" {
		return 0, f.widthError(f.records[0])
	}
	return -1, nil
}

func (f *finder) role(r record, index int) role {
	e := weigh(r, f.profiles)
	if e.recurs == 0 && e.isSeries() && !slices.ContainsFunc(f.records[index+1:min(len(f.records), index+20)], f.isSeries) && index+2 < len(f.records) {
		return headerRow
	}
	var next evidence
	if index+1 < len(f.records) {
		next = weigh(f.records[index+1], f.profiles)
	}
	// Text alone says nothing, but the header that a model expects is not here.
	if len(f.expected) > 0 && e.words+e.novel == 0 && e.values == 0 && r.filled() >= len(f.expected)-1 {
		return dataRow
	}
	return e.role(next)
}

func (f *finder) isSeries(r record) bool { return weigh(r, f.profiles).isSeries() }

// afterDetails returns the index of the header below a block like "Rows,442"
// and an empty line, which in a narrow table has the shape of data; else 0.
func (f *finder) afterDetails() int {
	for i, r := range f.records[:min(len(f.records), 20)] {
		if names, ok := f.asNames(r); ok && i > 0 && r.afterBlank {
			if e := weigh(names, f.profiles); e.words > 0 && e.values+e.recurs == 0 && countUnits(r) < e.words {
				return i
			}
		}
		if _, _, number := cell.ParseEither(r.fields[0]); number || r.filled() > 2 && f.separator != ' ' {
			break
		}
	}
	return 0
}

// isExpected reports whether a row has the names that the caller expects.
func (f *finder) isExpected(r record) bool {
	known := 0
	for _, field := range r.fields {
		if f.expected[expectedKey(field)] {
			known++
		}
	}
	return 2*known > r.filled() && r.distinct() == r.filled() && (known == r.filled() || len(weigh(r, f.profiles).numbers) == 0)
}

// lowestHeader passes over a title or a row of group names at an index, if the
// row below it makes a better header.
func (f *finder) lowestHeader(index int) int {
	for ; index+1 < len(f.records); index++ {
		upper, _ := f.asNames(f.records[index])
		lower, ok := f.asNames(f.records[index+1])
		e := weigh(lower, f.profiles)
		if !ok || e.words == 0 || e.values+e.recurs > 0 || 2*countUnits(lower) > lower.filled() && upper.distinct() >= lower.distinct() {
			break
		}
		prose := f.separator == ' ' || f.records[index].isComment() || len(f.records[index].fields) < len(f.records[index+1].fields)
		if lower.distinct() < upper.distinct() || lower.distinct() == upper.distinct() && !prose {
			break
		}
	}
	return index
}

func (f *finder) withHeader(index int) (*layout, error) {
	header, index, last := f.stackedHeader(index)
	found := &layout{names: make([]string, f.width), required: max(f.used, header.used()), above: index}
	copy(found.names, header.fields)
	found.headerLine, found.headerRows = f.records[index].line, last-index+1
	e := weigh(header, f.profiles)
	found.numericHeader = f.options.Header == "" && e.words == 0 && len(e.numbers) > 0 && !f.isExpected(header)
	// Rows of data above what passes for a header mean that the file has more than one table.
	if i := slices.IndexFunc(f.records[:index], f.isData); i >= 0 {
		return nil, fmt.Errorf("line %d looks like the header, but line %d above it looks like data; give ReadOptions.Skip %d to start at the header, or ReadOptions.Header no",
			header.line, f.records[i].line, header.line-1)
	}
	rest := f.records[last+1:]
	for ; len(rest) > 0; rest = rest[1:] {
		r := rest[0]
		if r.isRule() {
			continue
		}
		if len(found.units) == 2 || len(rest) == 1 || r.used() > f.width || !describesColumns(r, f.profiles) {
			break
		}
		found.units = append(found.units, r)
	}
	found.rows = rest
	return found, nil
}

// isData reports whether a record above the header is a full row of values.
func (f *finder) isData(r record) bool {
	e := weigh(r, f.profiles)
	return len(r.fields) == f.width && !r.isComment() && e.words == 0 && len(e.numbers) >= 2 && 2*r.filled() > f.filled
}

func (f *finder) withoutHeader() (*layout, error) {
	found := &layout{names: make([]string, f.width), headerless: true, required: f.used}
	for i, r := range f.records {
		fits := len(r.fields) >= f.used && r.used() <= f.width
		e := weigh(r, f.profiles)
		title := r.filled() == 1 && f.width > 1 && e.values == 0 && (!fits || e.words > 0 && strings.Contains(r.String(), " "))
		switch {
		case r.isComment() || r.isRule() || title:
		case fits:
			found.above, found.rows = i, f.records[i:]
			return found, nil
		case i+1 == len(f.records) || !f.records[i+1].afterBlank || 2*len(e.numbers) > r.filled():
			return nil, f.widthError(r)
		}
	}
	return nil, ErrNoRows
}
