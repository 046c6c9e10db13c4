package datasets

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// A view reads a column the way a Feature says, whatever the column's own kind.
// The value of a category is the index of its level, or encoding.UnseenLevel.
type view struct {
	column  *Column
	reading cell.Reading
	// numbers gives the value of each plain number, or is nil if each is itself.
	numbers map[cell.Cell]float64
	// numberFault, unless nil, is the fault of a plain number whose value is NaN.
	numberFault error

	// A Dataset's views know, of its rows, how many are missing and whether the rest are constant.
	missing  int
	constant bool
}

func (c *Column) view(f Feature) *view {
	switch {
	case encoding.HasLevels(f):
		return c.levelView(f)
	case f.Kind == encoding.Presence:
		return c.presenceView()
	}
	return c.numberView(f)
}

// numberView reads numbers or dates. What the column leaves ambiguous is
// settled as it was for the feature.
func (c *Column) numberView(f Feature) *view {
	v := &view{column: c, reading: c.reading}
	switch style := encoding.StyleFor(f, c.style, c.data.Words); {
	case c.kind == f.Kind && style == c.style, c.kind == Boolean && f.Kind == Number:
	case f.Kind == Date:
		v.reading = style.ReadDates(c.data.Words)
	default:
		v.reading = style.ReadNumbers(c.data.Words)
	}
	if f.Kind == Date {
		v.numberFault = encoding.DateFault(f)
		v.readNumbers(func(number float64) float64 { return encoding.DateOfNumber(f, number) })
	}
	return v
}

// levelView reads categories.
func (c *Column) levelView(f Feature) *view {
	index := encoding.LevelIndex(f)
	v := &view{column: c}
	v.reading.Values = make([]float64, len(c.data.Words))
	for i, word := range c.data.Words {
		if _, exact := index.Exact(word); !exact {
			word = c.label(cell.OfWord(i))
		}
		v.reading.Values[i] = encoding.LevelOfWord(index, word)
		if v.reading.Values[i] == encoding.UnseenLevel && c.gaps[i] {
			v.reading.Values[i] = math.NaN()
		}
	}
	v.readNumbers(func(number float64) float64 { return encoding.LevelOfNumber(index, number) })
	return v
}

// presenceView reads only whether each cell has a value.
func (c *Column) presenceView() *view {
	v := &view{column: c}
	v.reading.Values = make([]float64, len(c.data.Words))
	for i, word := range c.data.Words {
		if cell.IsGap(word) {
			v.reading.Values[i] = math.NaN()
		}
	}
	return v
}

// readNumbers finds the value of each distinct plain number.
func (v *view) readNumbers(value func(number float64) float64) {
	v.numbers = map[cell.Cell]float64{}
	for x := range v.column.data.Runs {
		if !x.IsNumber() {
			continue
		}
		if _, known := v.numbers[x]; !known {
			v.numbers[x] = value(x.Number())
		}
	}
}

// label returns the name of the category in a cell that is not missing. Among
// numbers, +1 and 1.0 are the category 1, but 01 and 1.10 keep their spelling.
func (c *Column) label(x cell.Cell) string {
	if x.IsNumber() {
		return cell.FormatNumber(x.Number() + 0) // Adding zero turns -0 into 0.
	}
	word := c.data.Words[x.Word()]
	if c.kind != Number || c.style.Unit != "" || cell.IsCode(word) {
		return word
	}
	if v := c.reading.Value(x); !math.IsNaN(v) && (v == math.Trunc(v) || !spells(word, v)) {
		return cell.FormatNumber(v + 0)
	}
	return word
}

// spells reports whether any program would read word as v.
func spells(word string, v float64) bool {
	parsed, err := strconv.ParseFloat(word, 64)
	return err == nil && parsed == v
}

// value returns the value of a row, or NaN if it has none.
func (v *view) value(row int) float64 { return v.valueOf(v.column.data.At(row)) }

func (v *view) valueOf(x cell.Cell) float64 {
	if v.numbers != nil && x.IsNumber() {
		return v.numbers[x]
	}
	return v.reading.Value(x)
}

// gather puts the values of the rows in dst.
func (v *view) gather(dst []float64, rows []int) {
	stored := v.column.data.Dense().Cells
	for i, row := range rows {
		if x := stored[row]; v.numbers == nil && x.IsNumber() {
			dst[i] = x.Number()
		} else {
			dst[i] = v.valueOf(x)
		}
	}
}

// check returns an error for the first faulty cell among the rows; nil means all.
func (v *view) check(rows []int) error {
	if v.reading.Faults == nil && v.numberFault == nil {
		return nil
	}
	if rows == nil {
		rows = vec.UpTo(v.column.Len())
	}
	for _, row := range rows {
		x := v.column.data.At(row)
		if v.numberFault != nil && x.IsNumber() && math.IsNaN(v.valueOf(x)) {
			return v.column.cellError(row, v.numberFault)
		}
		if fault := v.reading.Fault(x); fault != nil {
			return v.column.cellError(row, fault)
		}
	}
	return nil
}

// levelsAmong returns the column's categories among the rows, in order. It
// gives up once it has more than limit.
func (c *Column) levelsAmong(rows []int, limit int) []string {
	return c.levelsIn(newSelection(c.Len(), rows, nil), limit)
}

// levelsIn is levelsAmong for a selection.
func (c *Column) levelsIn(s *selection, limit int) []string {
	seen := map[cell.Cell]bool{}
	labels := map[string]string{}
	for x := range s.cells(&c.data) {
		if seen[x] || c.isGap(x) {
			continue
		}
		seen[x] = true
		label := c.label(x)
		key := label
		if c.Kind() == Boolean {
			key = cell.TruthKey(label)
		}
		if other, ok := labels[key]; !ok || label < other {
			labels[key] = label
		}
		if len(labels) > limit {
			break
		}
	}
	keys := make([]string, 0, len(labels))
	for key := range labels {
		keys = append(keys, key)
	}
	sortLevels(keys)
	for i, key := range keys {
		keys[i] = labels[key]
	}
	return keys
}

// sortLevels puts numbers first, by value, and then text in alphabetical order.
func sortLevels(levels []string) {
	type sortKey struct {
		number float64
		folded string
	}
	keys := make(map[string]sortKey, len(levels))
	for _, level := range levels {
		key := sortKey{math.Inf(1), cell.Fold(level)}
		if q, ok := cell.ParseQuantity(level, cell.Point); ok {
			key.number = q.Value
		}
		keys[level] = key
	}
	slices.SortFunc(levels, func(a, b string) int {
		x, y := keys[a], keys[b]
		return cmp.Or(cmp.Compare(x.number, y.number), cmp.Compare(x.folded, y.folded), cmp.Compare(a, b))
	})
}
