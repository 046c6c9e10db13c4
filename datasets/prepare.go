package datasets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/vec"
)

// Task is the kind of prediction.
type Task = encoding.Task

// The tasks.
const (
	Regression     = encoding.Regression
	Classification = encoding.Classification
)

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
	// MoreTargets names the targets after Target, if there are several.
	MoreTargets []string
	// Weights, Exposure, Event, FoldBy and OrderBy name the columns that have those
	// roles, if any. Balanced is set if the classes are weighted equally.
	Weights, Exposure, Event, FoldBy, OrderBy string
	Balanced                                  bool
	// Features names the columns used as inputs, and LeftOut the others.
	Features []string
	LeftOut  []LeftOut
	// Image is the shape, an nn.Shape, that [Dataset.AsImage] gave the features, or nil.
	Image *layers.Shape
	// DroppedRows counts the rows that had no target, and MissingCells the cells
	// of the features that will be imputed. MissingByColumn says where they are.
	DroppedRows, MissingCells int
	MissingByColumn           []Missing
	// Notes holds anything else that a person should be told, apart from the
	// table's notes and [Dataset.Warnings].
	Notes []string

	table *Table
	rows  []int      // The table's row for each of ours.
	whole *selection // Of all those rows.

	features []Feature
	views    []*view
	// ticked holds the columns that are constant where they are not missing.
	ticked     []*view
	derived    []Input
	hasDerived bool

	targets  []target
	exposure *Feature
	// These have an element for each row, or are nil if no column has the role.
	weights, offsets, events, times []float64
	groups                          []int

	roles       Roles
	columnNotes columnNotes
	doubts      []string // The warnings that were found in preparing.
}

// A target is a column to predict, and its unscaled value or class in each row.
type target struct {
	Feature
	values []float64
}

// Missing is a column and the number of its cells that are missing.
type Missing struct {
	Column string `json:"column"`
	Cells  int    `json:"cells"`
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
	cast, err := castOf(t, roles)
	if err != nil {
		return nil, err
	}
	d := &Dataset{table: t, roles: roles}
	if err := d.chooseOutcomes(cast); err != nil {
		return nil, err
	}
	return d.withFeatures(d.judgeColumns(cast))
}

func castOf(t *Table, roles Roles) (*cast, error) {
	if t == nil || len(t.columns) == 0 {
		return nil, errors.New("the table has no columns")
	}
	if len(t.columns) == 1 {
		return nil, fmt.Errorf("the table has only one column, %s, and training needs a target and an input; "+
			"if the file has more, name its separator with ReadOptions.Separator", cell.Quote(t.columns[0].name))
	}
	return newCast(t, roles)
}

// chooseOutcomes settles everything but the features.
func (d *Dataset) chooseOutcomes(cast *cast) error {
	if err := d.chooseTarget(cast); err != nil {
		return err
	}
	if err := d.chooseRows(cast); err != nil {
		return err
	}
	if err := d.chooseTask(cast); err != nil {
		return err
	}
	return d.readRoles(cast)
}

// Len returns the number of rows.
func (d *Dataset) Len() int { return len(d.rows) }

// Rows returns every row: 0, 1, …, Len()-1.
func (d *Dataset) Rows() []int { return vec.UpTo(d.Len()) }

// Place says where a row of the dataset is in its file, as in "line 7".
func (d *Dataset) Place(row int) string { return d.table.columns[0].place(d.rows[row]) }

// chooseRows is findRows that wants enough of them.
func (d *Dataset) chooseRows(cast *cast) error {
	err := d.findRows(cast)
	if err == nil && d.Len() < minRows {
		return fmt.Errorf("too few rows: %d of %d can be used to predict %s, and training needs at least %d",
			d.Len(), d.table.Len(), cell.Quote(d.Target), minRows)
	}
	return err
}

// findRows takes the rows that have every target and a weight above zero.
func (d *Dataset) findRows(cast *cast) error {
	d.rows = vec.UpTo(d.table.Len())
	for _, c := range cast.targets {
		d.rows = slices.DeleteFunc(d.rows, cast.reading(c).Missing)
	}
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
	d.whole = newSelection(d.table.Len(), d.rows, d.weights)
	return nil
}
