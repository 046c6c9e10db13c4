package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/encoding"
)

const (
	// maxGuessedLevels is the most categories that a column is used with unasked.
	maxGuessedLevels = 1000
	maxLevels        = encoding.MaxLevels
)

// A verdict is the decision on one column: an error, a reason to leave it out,
// or the feature that it becomes.
type verdict struct {
	err     error
	leftOut string
	feature Feature
	view    *view
	missing int
	note    string
}

func (d *Dataset) chooseFeatures(cast *cast) error {
	columns := slices.DeleteFunc(d.table.Columns(), func(c *Column) bool { return c == cast.target || c == cast.weights })
	verdicts := make([]verdict, len(columns))
	inParallel(len(columns), d.Len(), func(j int) { verdicts[j] = d.judge(columns[j], cast) })
	var reasons []string
	for j, v := range verdicts {
		switch name := columns[j].name; {
		case v.err != nil:
			return v.err
		case v.leftOut != "":
			d.LeftOut = append(d.LeftOut, LeftOut{name, v.leftOut})
			reasons = append(reasons, name+" ("+v.leftOut+")")
		default:
			d.Features, d.features, d.views = append(d.Features, name), append(d.features, v.feature), append(d.views, v.view)
			d.MissingCells += v.missing
			if v.note != "" {
				d.Notes = append(d.Notes, v.note)
			}
			d.noteLookalikes(v.feature)
		}
	}
	switch {
	case len(d.features) > 0:
		return nil
	case reasons == nil:
		return fmt.Errorf("there is no column to predict %s from, apart from the weights", cell.Quote(d.Target))
	}
	return fmt.Errorf("no usable input is left to predict %s from: %s; --keep or --categorical overrides a guess", cell.Quote(d.Target), cell.List(reasons))
}

func (d *Dataset) judge(c *Column, cast *cast) verdict {
	if cast.drop[c] {
		return verdict{leftOut: "dropped as asked"}
	}
	var v verdict
	for _, row := range d.rows {
		if c.Missing(row) {
			v.missing++
		}
	}
	insisted := cast.categorical[c] || cast.keep[c]
	switch {
	case v.missing == d.Len():
		v.leftOut = "no values"
	case cast.categorical[c] || c.kind == Category || c.kind == Boolean:
		d.judgeLevels(&v, c, insisted)
	default:
		d.judgeNumbers(&v, c, insisted)
	}
	return v
}

func (d *Dataset) judgeLevels(v *verdict, c *Column, insisted bool) {
	present := d.Len() - v.missing
	levels := c.levelsAmong(d.rows, maxLevels)
	switch n := len(levels); {
	case n == 1:
		v.leftOut = "constant"
	case insisted && n > maxLevels:
		v.err = fmt.Errorf("column %s has more than %d categories, which is the limit; group them, or leave it out with --drop", cell.Quote(c.name), maxLevels)
	case !insisted && (mostlyDistinct(n, present) || n > maxGuessedLevels || n == present && n >= 8):
		v.leftOut = describeText(levels, present)
	default:
		v.feature = c.levelled(levels)
		v.view = c.view(v.feature)
	}
}

func mostlyDistinct(distinct, rows int) bool { return distinct > fewIntegers && 2*distinct > rows }

func (d *Dataset) judgeNumbers(v *verdict, c *Column, insisted bool) {
	v.feature = c.feature()
	v.view = c.view(v.feature)
	if !insisted && c.kind == Number {
		if v.leftOut, v.note = d.suspectIdentifier(c); v.leftOut != "" {
			return
		}
	}
	if err := v.view.check(d.rows); err != nil {
		v.err = cell.WithAdvice(err, "correct it or mark it with --missing, or give the column to --drop or --categorical")
		return
	}
	first := math.NaN()
	for _, row := range d.rows {
		if value := v.view.value(row); math.IsNaN(first) {
			first = value
		} else if value != first && !math.IsNaN(value) {
			return
		}
	}
	v.leftOut = "constant"
}

// feature describes how the column's numbers or dates are spelled.
func (c *Column) feature() Feature {
	if c.kind == Date {
		return Feature{Name: c.name, Kind: Date, DateOrder: c.style.DateOrder, DateForm: c.style.DateForm, FirstYear: c.style.FirstYear}
	}
	return Feature{Name: c.name, Kind: Number, Decimal: c.style.Decimal, Unit: c.style.Unit}
}

// levelled describes the column as categories with the given levels.
func (c *Column) levelled(levels []string) Feature {
	if c.Kind() == Boolean {
		return Feature{Name: c.name, Kind: Boolean, Levels: levels}
	}
	return Feature{Name: c.name, Kind: Category, Levels: levels}
}

// noteLookalikes warns of categories that differ only in case or spelling. They
// stay apart, since a and A may well be different.
func (d *Dataset) noteLookalikes(f Feature) {
	seen := map[string]string{}
	for _, level := range f.Levels {
		key := cell.Key(level)
		if other := seen[key]; other != "" {
			d.Notes = append(d.Notes, fmt.Sprintf("%s has both %s and %s, which count as different", f.Name, cell.Quote(other), cell.Quote(level)))
			return
		}
		seen[key] = level
	}
}
