package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/cell"
)

// A Row is one case, by column name. A value may be in either map: text is read
// like a cell of a file, and a number can name a category. NaN and "" are
// missing values, but a needed column that is in neither map is an error.
type Row struct {
	Numbers map[string]float64
	Text    map[string]string
}

// A RowEncoder encodes single rows, exactly as Encoding.Apply would. It is safe
// for concurrent use.
type RowEncoder struct {
	plan    plan
	fields  []rowField
	missing []string
}

// A rowField is a needed feature and the steps that use it.
type rowField struct {
	Feature
	levels nameIndex
	steps  []int
}

// RowEncoder returns an encoder for the inputs at the given indices; nil means all.
func (e *Encoding) RowEncoder(inputs []int) (*RowEncoder, error) {
	plan, err := e.plan(inputs)
	if err != nil {
		return nil, err
	}
	r := &RowEncoder{plan: plan, missing: e.Missing}
	steps := make([][]int, len(e.Features))
	for i, s := range plan {
		steps[s.Feature] = append(steps[s.Feature], i)
	}
	for j, f := range e.Features {
		if steps[j] != nil {
			r.fields = append(r.fields, rowField{f, f.levelIndex(), steps[j]})
		}
	}
	return r, nil
}

// Encode writes the row's inputs to dst, which must have one element for each.
// It allocates nothing for numbers and known categories under their exact names.
func (r *RowEncoder) Encode(dst []float64, row Row) ([]Unseen, error) {
	if len(dst) != len(r.plan) {
		return nil, fmt.Errorf("there is room for %s, but the row has %d", cell.Count(len(dst), "input"), len(r.plan))
	}
	var report Applied
	for i := range r.fields {
		f := &r.fields[i]
		value, ok := f.direct(row)
		if !ok || len(r.missing) > 0 {
			c := row.column(f.Name)
			if c == nil {
				return nil, fmt.Errorf("the row has no %s; if its value is unknown, give NaN or an empty text", cell.Quote(f.Name))
			}
			v := c.withMissing(r.missing).view(f.Feature)
			if err := v.checkAgainst(f.Feature, nil); err != nil {
				return nil, err
			}
			report.account(f.Feature, v)
			value = v.value(0)
		}
		for _, s := range f.steps {
			dst[s] = r.plan[s].encode(value)
		}
	}
	return report.Unseen, nil
}

// direct returns the field's value where that takes no parsing.
func (f *rowField) direct(row Row) (float64, bool) {
	if number, ok := row.Numbers[f.Name]; ok {
		return number, f.Kind == Number && !math.IsInf(number, 0)
	}
	level, ok := f.levels.exact[row.Text[f.Name]]
	return float64(level), ok
}

// column returns the named value as a column of one row, or nil.
func (row Row) column(name string) *Column {
	if number, ok := row.Numbers[name]; ok {
		return NumberColumn(name, []float64{number})
	}
	if text, ok := row.Text[name]; ok {
		return TextColumn(name, []string{text})
	}
	if matches := slices.Concat(keysLike(row.Numbers, name), keysLike(row.Text, name)); len(matches) == 1 {
		return row.column(matches[0])
	}
	return nil
}

func keysLike[V any](values map[string]V, name string) (keys []string) {
	name = nameKey(name)
	for key := range values {
		if nameKey(key) == name {
			keys = append(keys, key)
		}
	}
	return keys
}
