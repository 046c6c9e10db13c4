package datasets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/encoding"
)

// Task is the kind of prediction.
type Task = encoding.Task

// The tasks.
const (
	Regression     = encoding.Regression
	Classification = encoding.Classification
)

// Roles say what the columns of a table are for. Each column is given by its
// name or its position from 1. The zero value guesses everything.
type Roles struct {
	// Target (--target) is the column to predict. The default is one named
	// target, label, outcome, class or y, or else the last.
	Target string
	// Task (--task) defaults to what the target's values suggest.
	Task Task
	// Weights (--weights) is a column of row weights, finite and not negative.
	Weights string
	// Drop (--drop) lists columns to leave out.
	Drop []string
	// Categorical (--categorical) lists columns to use as categories, even if
	// they look like numbers, identifiers or free text.
	Categorical []string
	// Keep (--keep) lists columns to use even if they look like identifiers.
	Keep []string
}

// A Dataset is a table made ready for training: its rows that have a target,
// counted from 0, and its columns that are worth using. Its fields describe it
// and must not be changed. It is safe for concurrent use.
type Dataset struct {
	// Target names the column to predict, and TargetReason says why it was
	// taken, as in "the last column".
	Target, TargetReason string
	// Task is the kind of prediction, and TaskReason says why, as in "it holds text".
	Task       Task
	TaskReason string
	// Classes holds the names of the classes by index, and is nil for regression.
	// Of two, the second is the positive one: 1, true, or the later in the alphabet.
	Classes []string
	// Weights names the column of row weights, if there is one.
	Weights string
	// Features names the columns used as inputs, and LeftOut the others.
	Features []string
	LeftOut  []LeftOut
	// DroppedRows counts the rows that had no target, and MissingCells the cells
	// of the features that will be imputed.
	DroppedRows, MissingCells int
	// Notes holds anything else that a person should be told, apart from the table's notes.
	Notes []string

	table    *Table
	rows     []int // The table's row for each of ours.
	features []Feature
	views    []*view
	target   Feature
	targets  []float64
	weights  []float64
}

// LeftOut is a column that is not used, and why, as in "constant".
type LeftOut struct {
	Column string `json:"column"`
	Reason string `json:"reason"`
}

// minRows is the fewest rows from which anything can be learned and checked.
const minRows = 3

// Prepare chooses the target, the task, and the rows and columns to train on.
// A faulty cell in any of those is an error with its line, column and value.
func Prepare(t *Table, roles Roles) (*Dataset, error) {
	if t == nil || len(t.columns) == 0 {
		return nil, errors.New("the table has no columns")
	}
	if len(t.columns) == 1 {
		return nil, fmt.Errorf("the table has only one column, %s, and training needs a target and an input; "+
			"if the file has more, name its separator with --sep", cell.Quote(t.columns[0].name))
	}
	cast, err := newCast(t, roles)
	if err != nil {
		return nil, err
	}
	d := &Dataset{table: t}
	if err := d.chooseTarget(cast); err != nil {
		return nil, err
	}
	if err := d.chooseRows(cast); err != nil {
		return nil, err
	}
	if err := d.chooseTask(cast, roles.Task); err != nil {
		return nil, err
	}
	if err := d.chooseFeatures(cast); err != nil {
		return nil, err
	}
	inputs := 0
	for _, f := range d.features {
		inputs += encoding.Width(f)
	}
	if err := formats.CheckSize(d.Len(), inputs); err != nil {
		return nil, fmt.Errorf("with an input for each category, %w", err)
	}
	return d, nil
}

// Len returns the number of rows.
func (d *Dataset) Len() int { return len(d.rows) }

// Rows returns every row: 0, 1, …, Len()-1.
func (d *Dataset) Rows() []int { return upTo(d.Len()) }

// A cast is Roles with its columns found.
type cast struct {
	target, weights         *Column
	drop, categorical, keep map[*Column]bool
}

func newCast(t *Table, roles Roles) (*cast, error) {
	err := checkChoice("--task", roles.Task, Regression, Classification)
	one := func(flag, name string) *Column {
		if name == "" || err != nil {
			return nil
		}
		c, failure := t.Column(name)
		if failure != nil {
			err = fmt.Errorf("%s: %w", flag, failure)
		}
		return c
	}
	set := func(flag string, names []string) map[*Column]bool {
		columns := map[*Column]bool{}
		for _, name := range names {
			if c := one(flag, name); c != nil {
				columns[c] = true
			}
		}
		return columns
	}
	c := &cast{
		target: one("--target", roles.Target), weights: one("--weights", roles.Weights),
		drop: set("--drop", roles.Drop), categorical: set("--categorical", roles.Categorical), keep: set("--keep", roles.Keep),
	}
	switch {
	case err != nil:
		return nil, err
	case c.target != nil && c.target == c.weights:
		return nil, fmt.Errorf("%s cannot be both --target and --weights", cell.Quote(c.target.name))
	case c.drop[c.target]:
		return nil, fmt.Errorf("%s cannot be both --target and --drop", cell.Quote(c.target.name))
	}
	for _, column := range t.columns {
		c.categorical[column] = c.categorical[column] || column.stated == Category
	}
	return c, nil
}

// chooseRows takes the rows that have a target and a weight above zero.
func (d *Dataset) chooseRows(cast *cast) error {
	d.rows = slices.DeleteFunc(upTo(d.table.Len()), cast.target.Missing)
	d.DroppedRows = d.table.Len() - d.Len()
	if cast.weights != nil {
		weights, err := cast.weights.rowWeights(d.rows)
		if err != nil {
			return err
		}
		weighted := d.rows[:0]
		for i, row := range d.rows {
			if weights[i] > 0 {
				weighted, d.weights = append(weighted, row), append(d.weights, weights[i])
			}
		}
		if ignored := d.Len() - len(weighted); ignored > 0 {
			d.Notes = append(d.Notes, "left out "+cell.Count(ignored, "row")+" of weight 0")
		}
		d.Weights, d.rows = cast.weights.name, weighted
	}
	if d.Len() < minRows {
		return fmt.Errorf("too few rows: %d of %d can be used to predict %s, and training needs at least %d",
			d.Len(), d.table.Len(), cell.Quote(d.Target), minRows)
	}
	return nil
}

// rowWeights reads the rows of a column as weights.
func (c *Column) rowWeights(rows []int) ([]float64, error) {
	v := c.numberView(Feature{Kind: Number})
	if err := v.check(rows); err != nil {
		return nil, cell.WithAdvice(err, "--weights needs a number in every row")
	}
	weights := make([]float64, len(rows))
	v.gather(weights, rows)
	sum := 0.0
	for i, w := range weights {
		if !(w >= 0) {
			return nil, c.cellError(rows[i], errors.New("is not a weight; --weights needs a number of 0 or more in every row"))
		}
		sum += w
	}
	if math.IsInf(sum, 0) {
		return nil, fmt.Errorf("the weights in %s are too large to add up; divide them by a constant", cell.Quote(c.name))
	}
	return weights, nil
}
