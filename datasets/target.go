package datasets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/cell"
)

const (
	maxClasses = 1000
	// fewIntegers is the most distinct integers that could as well be classes as amounts.
	fewIntegers = 20
)

// conventionalTargets is in order of preference: y comes last because it is
// often a coordinate.
var conventionalTargets = []string{"target", "label", "outcome", "class", "y"}

func (d *Dataset) chooseTarget(cast *cast) error {
	if cast.target != nil {
		d.Target, d.TargetReason = cast.target.name, "as asked"
		return nil
	}
	candidates := slices.DeleteFunc(d.table.Columns(), func(c *Column) bool { return cast.drop[c] || c == cast.weights })
	if len(candidates) == 0 {
		return errors.New("no column is left to predict; --drop fewer")
	}
	last := candidates[len(candidates)-1]
	cast.target, d.TargetReason = last, "the last column"
	if last != d.table.columns[len(d.table.columns)-1] {
		d.TargetReason = "the last column that has no other role"
	}
	rank := func(c *Column) int { return slices.Index(conventionalTargets, cell.Fold(c.name)) }
	named := slices.DeleteFunc(slices.Clone(candidates), func(c *Column) bool { return rank(c) < 0 })
	if len(named) > 0 {
		d.TargetReason = "by its name"
		if rank(last) < 0 {
			cast.target = slices.MinFunc(named, func(a, b *Column) int { return rank(a) - rank(b) })
		}
	}
	if d.table.sparse && cast.target == d.table.columns[0] {
		d.TargetReason = "the label of a LIBSVM file"
	}
	d.Target = cast.target.name
	if len(named) == 0 {
		d.suggestTarget(candidates)
	}
	return nil
}

// suggestTarget points out a column of classes at the start of a headerless
// file whose last column, taken by default, is one measurement among many.
func (d *Dataset) suggestTarget(candidates []*Column) {
	if !d.table.headerless || len(candidates) < 4 {
		return
	}
	rows := upTo(d.table.Len())
	few := func(c *Column) bool {
		n := len(c.levelsAmong(rows, fewIntegers))
		return n >= 2 && n <= fewIntegers
	}
	if i := slices.IndexFunc(candidates[:2], few); i >= 0 && !few(candidates[len(candidates)-1]) {
		name := candidates[i].name
		d.Notes = append(d.Notes, fmt.Sprintf("%s looks like classes; to predict it, use --target %s", name, name))
	}
}

func (d *Dataset) chooseTask(cast *cast, asked Task) error {
	c := cast.target
	name := cell.Quote(c.name)
	categorical := cast.categorical[c]
	if c.kind == Date && !categorical {
		return fmt.Errorf("the target %s (%s) holds dates; name another with --target", name, d.TargetReason)
	}
	d.target = c.feature()
	if asked == Regression || c.kind == Number && !categorical {
		d.target.Kind = Number
		if err := c.view(d.target).check(d.rows); err != nil {
			return cell.WithAdvice(err, "correct it, mark it with --missing, or name another --target; if these are classes, use --categorical")
		}
	}
	levels := c.levelsAmong(d.rows, maxClasses)
	if len(levels) == 1 {
		return fmt.Errorf("the target %s (%s) has only one class or value, %s, so there is nothing to learn; name another with --target",
			name, d.TargetReason, cell.Quote(levels[0]))
	}
	if d.Task, d.TaskReason = asked, "as asked"; asked == "" {
		if d.Task, d.TaskReason = d.guessTask(c, categorical, len(levels)); d.Task == "" {
			return fmt.Errorf("the target %s (%s) has %d whole values from %s to %s, which could be classes or amounts; "+
				"say which with --task classification or --task regression, or name another column with --target", name, d.TargetReason, len(levels), levels[0], levels[len(levels)-1])
		}
	}
	if d.Task == Classification {
		if err := d.checkClasses(levels, categorical); err != nil {
			return err
		}
		d.Classes = levels
		d.target = c.levelled(levels)
		d.noteLookalikes(d.target)
	}
	d.targets = make([]float64, d.Len())
	c.view(d.target).gather(d.targets, d.rows)
	return nil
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
	case distinct > fewIntegers:
		return Regression, "it holds many different numbers"
	}
	return "", ""
}

func (d *Dataset) checkClasses(classes []string, categorical bool) error {
	const advice = "name another with --target, or use --task regression if it holds amounts"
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
