package datasets

import (
	"fmt"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

const (
	// maxGuessedLevels is the most categories that a column is used with unasked.
	maxGuessedLevels = 1000
	maxLevels        = encoding.MaxLevels
)

// A verdict is the decision on one column: an error, a reason to leave it out,
// or the feature that it becomes.
type verdict struct {
	column  *Column // As it is read, which may be as categories.
	err     error
	leftOut string
	feature Feature
	view    *view
	missing int
	notes   []noteFrame
}

func (v *verdict) note(before, after string) { v.notes = append(v.notes, noteFrame{before, after}) }

func (v *verdict) addNotesTo(notes *columnNotes) {
	for _, note := range v.notes {
		notes.add(note.before, v.column.name, note.after)
	}
}

// judgeColumns returns a verdict for each column that could be an input.
func (d *Dataset) judgeColumns(cast *cast) []verdict {
	columns := slices.DeleteFunc(d.table.Columns(), func(c *Column) bool { return cast.sole[c] != "" })
	verdicts := make([]verdict, len(columns))
	withScratch(len(columns), d.Len(), func(j int, b *scratch) { verdicts[j] = d.judge(columns[j], cast, b) })
	return verdicts
}

// withFeatures completes the dataset from the verdicts on its columns.
func (d *Dataset) withFeatures(verdicts []verdict) (*Dataset, error) {
	var reasons []string
	d.features, d.views = make([]Feature, 0, len(verdicts)), make([]*view, 0, len(verdicts))
	for _, v := range verdicts {
		switch name := v.column.name; {
		case v.err != nil:
			return nil, v.err
		case v.leftOut != "":
			d.LeftOut = append(d.LeftOut, LeftOut{name, v.leftOut})
			reasons = append(reasons, name+" ("+v.leftOut+")")
			if v.view != nil && v.view.constant && d.gapsMayMatter(v.view) {
				d.ticked = append(d.ticked, v.column.presenceView())
				d.ticked[len(d.ticked)-1].missing = v.missing
			}
		default:
			d.use(v.feature, v.view)
			v.addNotesTo(&d.columnNotes)
		}
	}
	d.Notes = append(d.Notes, d.columnNotes.all()...)
	switch {
	case len(d.features) > 0:
		if err := d.checkSize(); err != nil {
			return nil, err
		}
		return d, nil
	case d.ticked != nil:
		return d.WithDerivedInputs(), nil
	case reasons == nil:
		return nil, fmt.Errorf("there is no column to predict %s from, apart from those with other roles", cell.Quote(d.Target))
	}
	return nil, fmt.Errorf("no usable input is left to predict %s from: %s; Roles.Keep or Roles.Categorical overrides a guess", cell.Quote(d.Target), cell.List(reasons))
}

// use adds a feature.
func (d *Dataset) use(f Feature, v *view) {
	d.Features, d.features, d.views = append(d.Features, f.Name), append(d.features, f), append(d.views, v)
	if v.missing > 0 && f.Kind != encoding.Presence {
		d.MissingCells, d.MissingByColumn = d.MissingCells+v.missing, append(d.MissingByColumn, Missing{f.Name, v.missing})
	}
}

// checkSize refuses a dataset whose inputs are too many even in sparse storage.
func (d *Dataset) checkSize() error {
	var stored int64
	inputs := 0
	for j, f := range d.features {
		v, width := d.views[j], encoding.Width(f)
		inputs += width
		if data := &v.column.data; data.Sparse() || width < sparseRatio {
			stored += int64(width) * int64(min(len(data.Cells), d.Len()))
		} else {
			stored += int64(d.Len()) + int64(width)*int64(v.missing)
		}
	}
	if err := formats.CheckStored(stored, inputs); err != nil {
		return fmt.Errorf("with an input for each category, %w", err)
	}
	return nil
}

func (d *Dataset) judge(original *Column, cast *cast, b *scratch) verdict {
	c := cast.reading(original)
	v := verdict{column: c, missing: d.whole.count(&c.data, c.isGap)}
	insisted := c.stated == Category || cast.keep[original]
	switch {
	case cast.drop[original]:
		v.leftOut = "dropped as asked"
	case original == cast.foldBy && !insisted:
		v.leftOut = "groups the rows"
	case d.roles.AsGiven && c.Kind() == Number:
		d.judgeNumbers(&v, c.feature(), b, true)
	case v.missing == d.Len():
		v.leftOut = "no values"
	case c.Kind() == Category || c.Kind() == Boolean:
		d.judgeLevels(&v, insisted)
	case c.Kind() == Number:
		d.guessAtNumbers(&v, b, insisted)
	default:
		d.judgeNumbers(&v, c.feature(), b, insisted)
	}
	if v.view != nil {
		v.view.missing = v.missing
	}
	if v.err == nil && v.leftOut == "" {
		v.noteReading()
	}
	return v
}

func (d *Dataset) judgeLevels(v *verdict, insisted bool) {
	c, present := v.column, d.Len()-v.missing
	levels := c.levelsIn(d.whole, maxLevels)
	switch n := len(levels); {
	case n == 1:
		v.leftOut, v.view = "constant", &view{constant: true}
	case insisted && n > maxLevels:
		v.err = fmt.Errorf("column %s has more than %d categories, which is the limit; group them, or leave it out with Roles.Drop", cell.Quote(c.name), maxLevels)
	case !insisted && tooVaried(n, present):
		v.leftOut = describeText(levels, present)
	default:
		v.feature = c.levelled(levels)
		v.view = c.view(v.feature)
	}
}

// tooVaried reports whether so many distinct values in so many rows are no set of categories.
func tooVaried(distinct, rows int) bool {
	return mostlyDistinct(distinct, rows) || distinct > maxGuessedLevels || distinct == rows && distinct >= 8
}

func mostlyDistinct(distinct, rows int) bool { return distinct > fewIntegers && 2*distinct > rows }

// guessAtNumbers judges a column of numbers, which may be identifiers, codes or dates.
func (d *Dataset) guessAtNumbers(v *verdict, b *scratch, insisted bool) {
	c := v.column
	if c.data.Sparse() {
		d.judgeNumbers(v, c.feature(), b, insisted)
		return
	}
	var doubt string
	if !insisted && c.stated != Number {
		if v.leftOut, doubt = d.suspectIdentifier(c); v.leftOut != "" {
			return
		}
	}
	amounts := c.stated == Number || c.declared == formats.Numeric
	switch {
	case !amounts && cells.SpellsDates(&c.data):
		d.judgeNumbers(v, Feature{Name: c.name, Kind: Date, DateForm: cell.Days}, b, insisted)
		v.note("read numbers like 20240131 as dates in ", "; if they are amounts, use ReadOptions.Numeric")
		return
	case !amounts && cells.SpellsCodes(&c.data):
		if !tooVaried(len(c.levelsIn(d.whole, maxGuessedLevels)), d.Len()-v.missing) {
			d.judgeLevels(v, insisted)
			v.note("read numbers with leading zeros as categories in ", "; if they are amounts, use ReadOptions.Numeric")
			return
		}
		doubt = usedAsAmount
	}
	if d.judgeNumbers(v, c.feature(), b, insisted); doubt != "" {
		v.note("", doubt)
	}
}

func (d *Dataset) judgeNumbers(v *verdict, f Feature, b *scratch, insisted bool) {
	v.feature, v.view = f, v.column.view(f)
	if err := v.view.check(d.rows); err != nil {
		v.err = cell.WithAdvice(err, "correct it or mark it with ReadOptions.Missing, or give the column to Roles.Drop or Roles.Categorical")
		return
	}
	b.load(v.view, d.whole)
	values, _ := b.weighted(d.whole)
	low, high := rangeOf(values)
	rounding := low < high && f.Kind == Number && (d.roles.AsGiven || !insisted) && cells.OnlyRounding(values, low, high)
	switch v.view.constant = !(low < high) || rounding; {
	case d.roles.AsGiven:
	case rounding:
		v.leftOut = "constant but for rounding"
	case v.view.constant:
		v.leftOut = "constant"
	}
}

// feature describes how the column's numbers or dates are spelled.
func (c *Column) feature() Feature {
	if c.kind == Date {
		return Feature{Name: c.name, Kind: Date, DateOrder: c.style.DateOrder, DateForm: c.style.DateForm, FirstYear: c.style.FirstYear}
	}
	return c.numberFeature()
}

// numberFeature describes the column as numbers, whatever it looks like.
func (c *Column) numberFeature() Feature {
	return Feature{Name: c.name, Kind: Number, Decimal: c.style.Decimal, Unit: c.style.Unit}
}

// levelled describes the column as categories with the given levels.
func (c *Column) levelled(levels []string) Feature {
	if c.kind == Boolean && len(levels) == 2 && cell.TruthKey(levels[0]) != cell.TruthKey(levels[1]) {
		return Feature{Name: c.name, Kind: Boolean, Levels: levels}
	}
	return Feature{Name: c.name, Kind: Category, Levels: levels}
}
