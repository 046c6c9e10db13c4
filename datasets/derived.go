package datasets

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

const (
	// fewestGaps is the fewest rows with a value, and without one, from which
	// being missing can be told to matter. Fewer would only be learned by heart.
	fewestGaps = 3
	// rowsPerPartLevel is the fewest rows, on average, for each weekday, month or
	// hour that occurs, at which that part of a date gets inputs.
	rowsPerPartLevel = 5
)

// WithDerivedInputs returns the dataset with further inputs in its encodings,
// after all the others, which stay as they are:
//
//   - "column is missing", for a column in which three cells or more are;
//   - "column weekday=Monday", "column month=May" and "column hour=09", for each
//     such part of a date that varies and has five rows to a value on average.
//
// Each is 1 or 0, belongs to its column's Feature, and has Input.Derived set to
// "missing", "weekday", "month" or "hour". A column that has one value or none in
// each row is then no longer left out as constant. The rows are the same, so a
// Split serves both datasets.
func (d *Dataset) WithDerivedInputs() *Dataset {
	if d.hasDerived {
		return d
	}
	more := *d
	more.hasDerived = true
	more.Features, more.features, more.views = slices.Clip(d.Features), slices.Clip(d.features), slices.Clip(d.views)
	more.MissingByColumn = slices.Clip(d.MissingByColumn)
	for _, v := range d.ticked {
		name := v.column.name
		more.use(Feature{Name: name, Kind: encoding.Presence}, v)
		more.LeftOut = slices.DeleteFunc(slices.Clone(more.LeftOut), func(out LeftOut) bool { return out.Column == name })
	}
	b := new(scratch)
	for j, f := range more.features {
		v := more.views[j]
		if d.gapsMayMatter(v) {
			more.derived = append(more.derived, encoding.DerivedInput(f, j, encoding.IsMissing, ""))
		}
		if f.Kind != Date {
			continue
		}
		b.load(v, d.whole)
		for _, part := range encoding.DateParts {
			for _, level := range levelsOfPart(part, f, b.values) {
				more.derived = append(more.derived, encoding.DerivedInput(f, j, part, level))
			}
		}
	}
	return &more
}

func (d *Dataset) gapsMayMatter(v *view) bool {
	return v.missing >= fewestGaps && d.Len()-v.missing >= fewestGaps
}

// levelsOfPart returns the levels of a part of some dates that deserve an input.
func levelsOfPart(part encoding.Derivation, f Feature, dates []float64) (levels []string) {
	if !encoding.HasPart(f, part) {
		return nil
	}
	names := encoding.PartLevels(part)
	occurs, present, wholeMonths := make([]bool, len(names)), 0, true
	for _, days := range dates {
		if !math.IsNaN(days) {
			occurs[encoding.PartOf(part, days)] = true
			present++
			wholeMonths = wholeMonths && cell.TimeOf(days).Day() == 1
		}
	}
	for i, name := range names {
		if occurs[i] {
			levels = append(levels, name)
		}
	}
	switch {
	case len(levels) < 2, present < rowsPerPartLevel*len(levels):
		return nil
	case part == encoding.Weekday && wholeMonths: // May 2018 has no weekday.
		return nil
	case len(levels) == 2:
		return levels[1:]
	}
	return levels
}
