package datasets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// readRoles reads the columns that are neither inputs nor targets.
func (d *Dataset) readRoles(cast *cast) (err error) {
	if c := cast.exposure; c != nil {
		d.Exposure, d.exposure = c.name, new(c.numberFeature())
		if d.offsets, err = c.offsets(*d.exposure, d.rows); err != nil {
			return err
		}
	}
	if c := cast.event; c != nil {
		d.Event = c.name
		if d.events, err = c.events(d.rows); err != nil {
			return err
		}
		if !slices.Contains(d.events, 1) {
			return fmt.Errorf("column %s has no events at all, so there is nothing to learn; Roles.Event needs yes or 1 where the event happened", cell.Quote(c.name))
		}
	}
	if c := cast.foldBy; c != nil {
		d.FoldBy = c.name
		if d.groups, err = c.groups(d.rows); err != nil {
			return err
		}
	}
	if c := cast.orderBy; c != nil {
		d.OrderBy = c.name
		if d.times, err = c.times(d.rows); err != nil {
			return err
		}
	}
	if cast.Balance {
		return d.balance()
	}
	return nil
}

// checkedValues returns the view's values for the rows. The error is about the
// first cell that is faulty, or whose value is not valid.
func (v *view) checkedValues(rows []int, valid func(float64) bool, fault error, advice string) ([]float64, error) {
	if err := v.check(rows); err != nil {
		return nil, cell.WithAdvice(err, advice)
	}
	values := make([]float64, len(rows))
	v.gather(values, rows)
	if i := slices.IndexFunc(values, func(value float64) bool { return !valid(value) }); i >= 0 {
		return nil, cell.WithAdvice(v.column.cellError(rows[i], fault), advice)
	}
	return values, nil
}

// rowWeights reads the rows of a column as weights.
func (c *Column) rowWeights(rows []int) ([]float64, error) {
	weights, err := c.numberView(Feature{Kind: Number}).checkedValues(rows, func(w float64) bool { return w >= 0 },
		errors.New("is not a weight"), "Roles.Weights needs a number of 0 or more in every row")
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	if math.IsInf(sum, 0) {
		return nil, fmt.Errorf("the weights in %s are too large to add up; divide them by a constant", cell.Quote(c.name))
	}
	return weights, err
}

// offsets reads the rows of a column as exposures, and returns their logarithms.
func (c *Column) offsets(f Feature, rows []int) ([]float64, error) {
	if err := encoding.CheckUnit(f, c.name, c.style.Unit); err != nil {
		return nil, err
	}
	offsets, err := c.numberView(f).checkedValues(rows, func(v float64) bool { return v > 0 }, encoding.ErrExposure, "correct it or remove its row")
	for i, exposure := range offsets {
		offsets[i] = math.Log(exposure)
	}
	return offsets, err
}

// events reads the rows of a column as 1 for yes and 0 for no.
func (c *Column) events(rows []int) ([]float64, error) {
	v := c.levelView(Feature{Kind: Boolean, Levels: []string{"0", "1"}})
	return v.checkedValues(rows, func(level float64) bool { return level >= 0 },
		errors.New("is not yes or no"), "Roles.Event needs yes, true or 1 where the event happened, and no, false or 0 where it had not yet")
}

// times reads the rows of a column as dates or numbers.
func (c *Column) times(rows []int) ([]float64, error) {
	return c.numberView(c.feature()).checkedValues(rows, func(v float64) bool { return !math.IsNaN(v) },
		errors.New("does not say when its row is"), "Roles.OrderBy needs a date or a number in every row")
}

// groups numbers the distinct values among the rows, in the order in which they first occur.
func (c *Column) groups(rows []int) ([]int, error) {
	c = c.asCategories()
	groups := make([]int, len(rows))
	byCell, byLabel := map[cell.Cell]int{}, map[string]int{}
	for i, row := range rows {
		x := c.data.At(row)
		group, known := byCell[x]
		if !known && c.isGap(x) {
			return nil, c.cellError(row, errors.New("names no group; Roles.FoldBy needs a value in every row"))
		} else if !known {
			label := c.label(x)
			if group, known = byLabel[label]; !known {
				group = len(byLabel)
			}
			byCell[x], byLabel[label] = group, group
		}
		groups[i] = group
	}
	if len(byLabel) < 2 {
		return nil, fmt.Errorf("column %s has only one group, so no rows can be held out; name another with Roles.FoldBy", cell.Quote(c.name))
	}
	return groups, nil
}

// balance scales the weights so that the classes share their total equally.
func (d *Dataset) balance() error {
	if d.Task != Classification {
		return fmt.Errorf("the target %s holds amounts (%s), and Roles.Balance needs classes; leave it out, or use Roles.Task classification", cell.Quote(d.Target), d.TaskReason)
	}
	classes := d.targets[0].values
	d.reweigh(classes, d.classWeights(classes, len(d.Classes)), d.whole.total)
	return nil
}

// classWeights adds up the weights of each of so many classes, given each row's.
func (d *Dataset) classWeights(classes []float64, count int) []float64 {
	totals := make([]float64, count)
	for row, class := range classes {
		totals[int(class)] += weightAt(d.weights, row)
	}
	return totals
}

// reweigh gives each class, whose weights add up as given, an equal share of a total.
func (d *Dataset) reweigh(classes, totals []float64, total float64) {
	share := total / float64(len(totals))
	weights := make([]float64, d.Len())
	for row, class := range classes {
		weights[row] = weightAt(d.weights, row) / totals[int(class)] * share
	}
	d.Balanced, d.weights, d.whole = true, weights, newSelection(d.table.Len(), d.rows, weights)
}
