package datasets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/vec"
)

const (
	maxClasses = 1000
	// fewIntegers is the most distinct integers that could as well be classes as amounts.
	fewIntegers = cells.FewValues
)

// conventionalTargets is in order of preference: y comes last because it is
// often a coordinate.
var conventionalTargets = []string{"target", "label", "outcome", "class", "y"}

func (d *Dataset) chooseTarget(cast *cast) error {
	if cast.targets != nil {
		d.Target, d.TargetReason = cast.targets[0].name, "as asked"
		return nil
	}
	candidates := slices.DeleteFunc(d.table.Columns(), func(c *Column) bool {
		return cast.drop[c] || cast.sole[c] != "" || c == cast.foldBy || c == cast.orderBy
	})
	if len(candidates) == 0 {
		return errors.New("no column is left to predict; name fewer in Roles.Drop")
	}
	last := candidates[len(candidates)-1]
	chosen := last
	if d.TargetReason = "the last column"; last != d.table.columns[len(d.table.columns)-1] {
		d.TargetReason = "the last column that has no other role"
	}
	rank := func(c *Column) int { return slices.Index(conventionalTargets, cell.Fold(c.name)) }
	named := slices.DeleteFunc(slices.Clone(candidates), func(c *Column) bool { return rank(c) < 0 })
	switch {
	case len(named) == 0:
		d.suggestTarget(candidates)
	case rank(last) >= 0:
		d.TargetReason = "by its name"
	default:
		chosen, d.TargetReason = slices.MinFunc(named, func(a, b *Column) int { return rank(a) - rank(b) }), "by its name"
		if isCoordinate(chosen, candidates) {
			d.doubts = append(d.doubts, fmt.Sprintf("%s is the target because of its name, but it follows x and may be a coordinate; "+
				"name the column to predict with Roles.Target, such as the last, %s", cell.Quote(chosen.name), cell.Quote(last.name)))
		}
	}
	if d.table.sparse && chosen == d.table.columns[0] {
		d.TargetReason = "the label of a LIBSVM file"
	}
	d.Target, cast.targets, cast.sole[chosen] = chosen.name, []*Column{chosen}, "Roles.Target"
	return nil
}

// isCoordinate reports whether a column is named y, and follows one named x.
func isCoordinate(c *Column, columns []*Column) bool {
	i := slices.Index(columns, c)
	return i > 0 && cell.Fold(c.name) == "y" && cell.Fold(columns[i-1].name) == "x"
}

// suggestTarget points out a column of classes at the start of a headerless
// file whose last column, taken by default, is one measurement among many.
func (d *Dataset) suggestTarget(candidates []*Column) {
	if !d.table.headerless || len(candidates) < 4 {
		return
	}
	rows := vec.UpTo(d.table.Len())
	few := func(c *Column) bool {
		n := len(c.levelsAmong(rows, fewIntegers))
		return n >= 2 && n <= fewIntegers
	}
	if i := slices.IndexFunc(candidates[:2], few); i >= 0 && !few(candidates[len(candidates)-1]) {
		name := candidates[i].name
		d.Notes = append(d.Notes, fmt.Sprintf("%s looks like classes; to predict it, use Roles.Target %s", name, name))
	}
}

func (d *Dataset) chooseTask(cast *cast) error {
	d.Task, d.TaskReason = cast.Task, "as asked"
	if reason := cast.needsAmounts(); reason != "" {
		if cast.Task == Classification {
			return fmt.Errorf("the task cannot be classification, as %s; leave out Roles.Task", reason)
		}
		d.Task, d.TaskReason = Regression, reason
	}
	for k, c := range cast.targets {
		t, err := d.readTarget(cast.reading(c))
		if err != nil {
			return err
		}
		if d.targets = append(d.targets, t); k > 0 {
			d.MoreTargets = append(d.MoreTargets, c.name)
		}
	}
	return nil
}

// needsAmounts returns the reason, if the roles have one, why the task must be regression.
func (c *cast) needsAmounts() string {
	switch {
	case len(c.targets) > 1:
		return "there are several targets"
	case c.event != nil:
		return "it is a survival time"
	case c.exposure != nil:
		return "it has an exposure"
	}
	return ""
}

// readTarget reads a column to predict, and settles the task if that is open.
func (d *Dataset) readTarget(c *Column) (target, error) {
	name := cell.Quote(c.name)
	categorical := c.stated == Category
	if c.kind == Date && !categorical {
		return target{}, fmt.Errorf("the target %s (%s) holds dates; name another with Roles.Target", name, d.TargetReason)
	}
	t := target{c.numberFeature(), make([]float64, d.Len())}
	if d.Task == Regression || c.kind == Number && !categorical {
		if err := c.view(t.Feature).check(d.rows); err != nil {
			return target{}, cell.WithAdvice(err, "correct it, mark it with ReadOptions.Missing, or name another Roles.Target; if these are classes, use Roles.Categorical")
		}
	}
	levels := c.levelsIn(d.whole, maxClasses)
	if len(levels) == 1 {
		return target{}, fmt.Errorf("the target %s (%s) has only one class or value, %s, so there is nothing to learn; name another with Roles.Target",
			name, d.TargetReason, cell.Quote(levels[0]))
	}
	if d.Task == "" {
		if d.Task, d.TaskReason = d.guessTask(c, categorical, len(levels)); d.Task == "" {
			return target{}, fmt.Errorf("the target %s (%s) has %d whole values from %s to %s, which could be classes or amounts; "+
				"say which with Roles.Task classification or Roles.Task regression, or name another column with Roles.Target", name, d.TargetReason, len(levels), levels[0], levels[len(levels)-1])
		}
	}
	if d.Task == Classification {
		if err := d.checkClasses(levels, categorical); err != nil {
			return target{}, err
		}
		d.Classes, t.Feature = levels, c.levelled(levels)
	}
	read := verdict{column: c, feature: t.Feature}
	read.noteReading()
	read.addNotesTo(&d.columnNotes)
	if d.DroppedRows > 0 && d.Task == Classification {
		d.noteDroppedClass(c)
	}
	c.view(t.Feature).gather(t.values, d.rows)
	if i := slices.IndexFunc(t.values, math.IsNaN); i >= 0 {
		return target{}, c.cellError(d.rows[i], cell.ErrNotNumber) // A gap among numbers that is a level among categories.
	}
	return t, nil
}

// noteDroppedClass points out a mark like NA among classes that are text.
func (d *Dataset) noteDroppedClass(c *Column) {
	if mark := slices.Index(c.gaps, true); c.kind == Category && mark >= 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("read %s as no class in %s; if it is one, give it to ReadOptions.NotMissing", cell.Quote(c.data.Words[mark]), c.name))
	}
}

// guessTask returns no task where the target's values leave it open.
func (d *Dataset) guessTask(c *Column, categorical bool, distinct int) (Task, string) {
	switch name := cell.Fold(c.name); {
	case categorical:
		return Classification, "it is categorical"
	case c.kind == Category:
		return Classification, "it holds text"
	case c.kind == Boolean:
		return Classification, "it holds booleans"
	case !c.wholeNumbers(d.rows):
		return Regression, "it holds numbers with fractions"
	case distinct == 2:
		return Classification, "it has two values"
	case 2*distinct > d.Len():
		return Regression, "it holds many different numbers"
	case name == "class" && distinct <= 100, name == "label" && distinct <= fewIntegers:
		return Classification, "it holds a few whole numbers and is named " + name
	case name == "label" && d.numbersClasses(c, distinct):
	case distinct > fewIntegers:
		return Regression, "it holds many different numbers"
	}
	return "", ""
}

// numbersClasses reports whether whole numbers look like a numbering of classes:
// they count up from 0 or 1 with few left out, and do not pile up as amounts do.
func (d *Dataset) numbersClasses(c *Column, distinct int) bool {
	const mostOverAverage = 4
	counts := map[float64]int{}
	low, high, commonest := math.Inf(1), 0.0, 0
	for x, rows := range d.whole.cells(&c.data) {
		value := c.reading.Value(x)
		counts[value] += rows
		low, high, commonest = min(low, value), max(high, value), max(commonest, counts[value])
	}
	numbered := distinct <= maxClasses && (low == 0 || low == 1) && float64(distinct) >= 0.9*(high-low+1)
	if numbered && commonest*distinct > mostOverAverage*d.Len() {
		d.doubts = append(d.doubts, fmt.Sprintf("the target %s is taken for amounts; if its %d whole values are classes, use Roles.Task classification", cell.Quote(c.name), distinct))
		return false
	}
	return numbered
}

func (d *Dataset) checkClasses(classes []string, categorical bool) error {
	const advice = "name another with Roles.Target, or use Roles.Task regression if it holds amounts"
	name := cell.Quote(d.Target)
	if len(classes) > maxClasses {
		return fmt.Errorf("the target %s (%s) has more than %d classes, which is the limit; %s", name, d.TargetReason, maxClasses, advice)
	}
	if !categorical && mostlyDistinct(len(classes), d.Len()) {
		return fmt.Errorf("the target %s (%s) has %d different values in %d rows, too many for classes; %s",
			name, d.TargetReason, len(classes), d.Len(), advice)
	}
	return nil
}
