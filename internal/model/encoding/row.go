package encoding

import (
	"cmp"
	"fmt"
	"math"

	"github.com/crease/crease/internal/model/cell"
)

// A Row is one case, by column name. A value may be in either map: text is read
// like a cell of a file, and a number can name a category. NaN and "" are
// missing values, but a needed column that is in neither map is an error.
type Row struct {
	Numbers map[string]float64
	Text    map[string]string
}

// A RowEncoder encodes single rows, exactly as those of a table are encoded. It
// is safe for concurrent use.
type RowEncoder struct {
	plan     Plan
	fields   []field
	exposure *field
	missing  cell.Marks
}

// A field is a needed feature and the positions in the plan of the steps that use it.
type field struct {
	Feature
	levels Index
	steps  []int
}

// NewRowEncoder returns an encoder for the inputs at the given indices; nil means all.
func NewRowEncoder(e *Encoding, inputs []int) (*RowEncoder, error) {
	plan, err := NewPlan(e, inputs)
	if err != nil {
		return nil, err
	}
	r := &RowEncoder{plan: plan, missing: cell.NewMarks(e.Missing)}
	steps := make([][]int, len(e.Features))
	for i, s := range plan {
		steps[s.Feature] = append(steps[s.Feature], i)
	}
	for j, f := range e.Features {
		if steps[j] == nil {
			continue
		}
		needed := field{Feature: f, steps: steps[j]}
		if HasLevels(f) {
			needed.levels = LevelIndex(f)
		}
		r.fields = append(r.fields, needed)
	}
	if e.Exposure != nil {
		r.exposure = &field{Feature: *e.Exposure}
	}
	return r, nil
}

// Encode writes the row's inputs to dst, which must have one element for each.
// It allocates nothing for numbers and known categories under their exact names.
func (r *RowEncoder) Encode(dst []float64, row Row) (Doubts, error) {
	var doubts Doubts
	if len(dst) != len(r.plan) {
		return doubts, fmt.Errorf("there is room for %s, but the row has %d", cell.Count(len(dst), "input"), len(r.plan))
	}
	for i := range r.fields {
		f := &r.fields[i]
		value, given, err := r.read(f, row)
		if err != nil {
			return Doubts{}, err
		}
		if value == UnseenLevel && HasLevels(f.Feature) {
			doubts.Unseen = append(doubts.Unseen, Unseen{f.Name, []string{given.String()}, 1})
		}
		for _, k := range f.steps {
			s := &r.plan[k]
			if dst[k] = s.Encode(value); s.FarOutside(value) {
				doubts.Outside = append(doubts.Outside, NewOutside(f.Feature, s.Input, value))
			}
		}
	}
	return doubts, nil
}

// Offset returns the logarithm of the row's exposure, or 0 if the encoding has none.
func (r *RowEncoder) Offset(row Row) (float64, error) {
	if r.exposure == nil {
		return 0, nil
	}
	value, given, err := r.read(r.exposure, row)
	if err == nil && !(value > 0) {
		err = given.fault(r.exposure.Name, ErrExposure)
	}
	if err != nil {
		return 0, err
	}
	return math.Log(value), nil
}

// An entry is a value as a Row gives it.
type entry struct {
	number float64
	text   string
	isText bool
}

func (e entry) String() string {
	if e.isText {
		return cmp.Or(cell.Clean(e.text), "NA")
	}
	return cell.FormatNumber(e.number)
}

func (e entry) fault(column string, fault error) error {
	return fmt.Errorf("column %s: %s %w", cell.Quote(column), cell.Quote(e.String()), fault)
}

// read returns the value of a field, and the entry that it was read from.
func (r *RowEncoder) read(f *field, row Row) (value float64, given entry, err error) {
	given, found := row.find(f.Name)
	switch {
	case !found:
		return 0, given, fmt.Errorf("the row has no %s; if its value is unknown, give NaN or an empty text", cell.Quote(f.Name))
	case given.isText:
		value, err = r.readWord(f, given)
	default:
		value, err = r.readNumber(f, given)
	}
	return value, given, err
}

func (r *RowEncoder) readNumber(f *field, given entry) (float64, error) {
	var fault error
	switch number := given.number; {
	case math.IsNaN(number) || r.missing.HasNumber(number):
		return math.NaN(), nil
	case HasLevels(f.Feature):
		return LevelOfNumber(f.levels, number), nil
	case f.Kind == Date:
		if days := DateOfNumber(f.Feature, number); !math.IsNaN(days) {
			return days, nil
		}
		fault = DateFault(f.Feature)
	case math.IsInf(number, 0) && f.Kind == Number:
		fault = cell.ErrInfinite
	default:
		return number, nil
	}
	return 0, cell.WithAdvice(given.fault(f.Name, fault), Expectation(f.Feature))
}

func (r *RowEncoder) readWord(f *field, given entry) (float64, error) {
	word := cell.Clean(given.text)
	switch {
	case r.missing.HasWord(word):
		return math.NaN(), nil
	case HasLevels(f.Feature):
		if value := LevelOfWord(f.levels, word); value != UnseenLevel || !cell.IsGap(word) {
			return value, nil
		}
		return math.NaN(), nil
	case f.Kind == Number && f.Decimal != cell.Comma:
		if c, length := cell.ScanPlain([]byte(word), '.'); length > 0 && length == len(word) {
			return c.Number(), nil
		}
	}
	if cell.IsGap(word) {
		return math.NaN(), nil
	}
	if f.Kind == Presence {
		return 1, nil
	}
	words := []string{word}
	var value float64
	var fault error
	if f.Kind == Date {
		value, fault = StyleFor(f.Feature, cell.Style{DateOrder: cell.ProvenOrder(words)}, words).Date(word)
	} else if truth, ok := cell.ParseBool(word); ok {
		value = indicator(truth)
	} else {
		quantity, mark, isNumber := cell.ParseEither(word)
		if err := CheckUnit(f.Feature, f.Name, quantity.Unit); isNumber && err != nil {
			return 0, err
		}
		value, fault = StyleFor(f.Feature, cell.Style{Decimal: mark, Unit: quantity.Unit}, words).Number(word)
	}
	if fault != nil {
		return 0, cell.WithAdvice(given.fault(f.Name, fault), Expectation(f.Feature))
	}
	return value, nil
}

// find returns the entry with a name, in any spelling that fits only one.
func (row Row) find(name string) (entry, bool) {
	if number, ok := row.Numbers[name]; ok {
		return entry{number: number}, true
	}
	if text, ok := row.Text[name]; ok {
		return entry{text: text, isText: true}, true
	}
	var found entry
	matches, key := 0, nameKey(name)
	for other, number := range row.Numbers {
		if nameKey(other) == key {
			found, matches = entry{number: number}, matches+1
		}
	}
	for other, text := range row.Text {
		if nameKey(other) == key {
			found, matches = entry{text: text, isText: true}, matches+1
		}
	}
	return found, matches == 1
}
