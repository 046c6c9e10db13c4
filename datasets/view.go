package datasets

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/crease/crease/internal/cell"
)

// A view reads a column the way a Feature says, whatever the column's own kind.
// The value of a category is the index of its level.
type view struct {
	column  *Column
	reading cell.Reading
	// levels gives the level of each plain number. It is nil unless the feature has levels.
	levels map[cell.Cell]float64
	// noNumbers is set for dates, among which a plain number is a fault.
	noNumbers bool
}

func (c *Column) view(f Feature) *view {
	if f.hasLevels() {
		return c.levelView(f)
	}
	return c.numberView(f)
}

// numberView reads numbers or dates. What the column leaves ambiguous is
// settled as it was for the feature.
func (c *Column) numberView(f Feature) *view {
	v := &view{column: c, reading: c.reading, noNumbers: f.Kind == Date}
	style := c.style.Or(cell.Style{Decimal: f.Decimal, DateOrder: f.DateOrder})
	if f.Unit != "" && style.Unit != "" || cell.IsCurrency(f.Unit) {
		style.Unit = f.Unit
	}
	// Most dates like 24/01/15 can be read with the day first too, which proves nothing.
	if f.DateOrder == cell.YearFirst && !style.OrderStated && (cell.Style{DateOrder: f.DateOrder}).ReadDates(c.data.Words).Faults == nil {
		style.DateOrder = f.DateOrder
	}
	switch {
	case c.kind == f.Kind && style == c.style, c.kind == Boolean && f.Kind == Number:
	case f.Kind == Date:
		v.reading = style.ReadDates(c.data.Words)
	default:
		v.reading = style.ReadNumbers(c.data.Words)
	}
	return v
}

// levelView reads categories. One that is not among the levels reads as missing.
func (c *Column) levelView(f Feature) *view {
	index := f.levelIndex()
	level := func(x cell.Cell) float64 {
		if i, ok := index.find(c.label(x)); ok {
			return float64(i)
		}
		return math.NaN()
	}
	v := &view{column: c, levels: map[cell.Cell]float64{}}
	v.reading.Values = make([]float64, len(c.data.Words))
	for i, word := range c.data.Words {
		if exact, ok := index.exact[word]; ok {
			v.reading.Values[i] = float64(exact)
		} else {
			v.reading.Values[i] = level(cell.OfWord(i))
		}
	}
	for _, x := range c.data.Cells {
		if !x.IsNumber() {
			continue
		}
		if _, ok := v.levels[x]; !ok {
			v.levels[x] = level(x)
		}
	}
	return v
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
func (v *view) value(row int) float64 {
	x := v.column.data.Cells[row]
	if v.levels != nil && x.IsNumber() {
		return v.levels[x]
	}
	return v.reading.Value(x)
}

// gather puts the values of the rows in dst.
func (v *view) gather(dst []float64, rows []int) {
	cells := v.column.data.Cells
	for i, row := range rows {
		if x := cells[row]; v.levels == nil && x.IsNumber() {
			dst[i] = x.Number()
		} else {
			dst[i] = v.value(row)
		}
	}
}

// check returns an error for the first faulty cell among the rows; nil means all.
func (v *view) check(rows []int) error {
	if v.reading.Faults == nil && !v.noNumbers {
		return nil
	}
	if rows == nil {
		rows = upTo(v.column.Len())
	}
	for _, row := range rows {
		x := v.column.data.Cells[row]
		if v.noNumbers && x.IsNumber() {
			return v.column.cellError(row, cell.ErrNotDate)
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
	seen := map[cell.Cell]bool{}
	labels := map[string]string{}
	for _, row := range rows {
		x := c.data.Cells[row]
		if seen[x] || c.Missing(row) {
			continue
		}
		seen[x] = true
		label := c.label(x)
		key := label
		if c.kind == Boolean {
			key = truthKey(label)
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

// truthKey is cell.Key under which true is 1 and false is 0.
func truthKey(text string) string {
	switch truth, ok := cell.ParseBool(text); {
	case !ok:
		return cell.Key(text)
	case truth:
		return "1"
	}
	return "0"
}
