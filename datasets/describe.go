package datasets

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// A Description says how a table is read for training.
type Description struct {
	// Dataset is what Prepare and Dataset.WithDerivedInputs make of the table. If
	// Prepare fails, it is nil and Err is the error.
	Dataset *Dataset
	Err     error
	// Columns describes every column, as far as is possible even with an error.
	Columns []ColumnDescription
}

// A ColumnDescription says how one column is read.
type ColumnDescription struct {
	Name string `json:"name"`
	// Kind is what the cells are read as, and Levels counts the categories, if they are used.
	Kind   Kind `json:"kind"`
	Levels int  `json:"levels,omitempty"`
	// Role is "input", "target", "weights", "exposure", "event", "left out" or
	// "faulty". Reason explains the last two.
	Role   string `json:"role"`
	Reason string `json:"reason,omitempty"`
	// Inputs counts the inputs made of the column, derived ones included.
	Inputs int `json:"inputs"`
	// Missing counts the missing cells in all the table's rows.
	Missing int `json:"missing"`
	// Examples holds the first few distinct values, and each mark of a missing one.
	Examples []Example `json:"examples"`
}

// An Example is a cell as it was typed and as it was read. A large file keeps no
// spelling of its plain numbers, so there 1.50 is shown as 1.5.
type Example struct {
	Typed string `json:"typed"`
	// Read is a number, a date in ISO 8601, true or false, a category, "missing"
	// or "unreadable".
	Read string `json:"read"`
}

// Describe says how [Prepare] reads each column of a table, and why. It goes on
// past a faulty column or an unclear task. The error is for roles that do not fit the table.
func Describe(t *Table, roles Roles) (*Description, error) {
	cast, err := castOf(t, roles)
	if err != nil {
		return nil, err
	}
	d, all := &Dataset{table: t, roles: roles}, &Description{}
	if all.Err = d.chooseOutcomes(cast); all.Err != nil {
		d.rows, d.targets = vec.UpTo(t.Len()), nil
		d.whole = newSelection(t.Len(), d.rows, nil)
	}
	verdicts := d.judgeColumns(cast)
	if all.Err == nil {
		all.Dataset, all.Err = d.withFeatures(verdicts)
	}
	inputs := map[string]int{}
	if all.Err == nil {
		all.Dataset = all.Dataset.WithDerivedInputs()
		for _, in := range all.Dataset.derived {
			inputs[in.Column]++
		}
	}
	for _, c := range t.columns {
		if role := cast.sole[c]; role != "" {
			all.Columns = append(all.Columns, d.describeRole(cast.reading(c), role))
		} else {
			all.Columns, verdicts = append(all.Columns, verdicts[0].describe(inputs[c.name])), verdicts[1:]
		}
	}
	return all, nil
}

func (d *Dataset) describeRole(c *Column, role string) ColumnDescription {
	f := c.featureAsItLooks()
	if k := slices.IndexFunc(d.targets, func(t target) bool { return t.Name == c.name }); k >= 0 {
		f = d.targets[k].Feature
	}
	description := c.describe(f)
	description.Role = strings.ToLower(strings.TrimPrefix(role, "Roles."))
	return description
}

func (v *verdict) describe(derived int) ColumnDescription {
	f := v.feature
	if f.Kind == "" {
		f = v.column.featureAsItLooks()
	}
	description := v.column.describe(f)
	switch {
	case v.err != nil:
		description.Role, description.Reason = "faulty", v.err.Error()
	case v.leftOut == "":
		description.Role, description.Inputs = "input", encoding.Width(f)+derived
	case derived > 0:
		description.Role, description.Inputs, description.Kind = "input", derived, encoding.Presence
	default:
		description.Role, description.Reason = "left out", v.leftOut
	}
	return description
}

// featureAsItLooks describes a column that was not made a feature, without any levels.
func (c *Column) featureAsItLooks() Feature {
	if kind := c.Kind(); kind == Category || kind == Boolean {
		return Feature{Name: c.name, Kind: kind}
	}
	return c.feature()
}

func (c *Column) describe(f Feature) ColumnDescription {
	const mostValues, mostGaps = 3, 2
	description := ColumnDescription{Name: c.name, Kind: f.Kind, Levels: len(f.Levels)}
	var values, gaps []cell.Cell
	fault := cell.Missing
	for x, rows := range c.data.Runs {
		switch {
		case c.isGap(x):
			if description.Missing += rows; x.IsWord() && len(gaps) < mostGaps && !slices.Contains(gaps, x) {
				gaps = append(gaps, x)
			}
		case fault == cell.Missing && !encoding.HasLevels(f) && c.reading.Fault(x) != nil:
			fault = x
		case len(values) < mostValues && x != fault && !slices.Contains(values, x):
			values = append(values, x)
		}
	}
	if fault != cell.Missing {
		values = append(values, fault)
	}
	description.Examples = []Example{}
	for _, x := range slices.Concat(values, gaps) {
		description.Examples = append(description.Examples, Example{c.data.TextOf(x), c.meaning(f, x)})
	}
	return description
}

// meaning returns what a cell is read as.
func (c *Column) meaning(f Feature, x cell.Cell) string {
	switch {
	case c.isGap(x):
		return "missing"
	case f.Kind == Category:
		return c.label(x)
	case f.Kind == Boolean:
		return strconv.FormatBool(c.reading.Value(x) == 1)
	}
	value := c.reading.Value(x)
	if f.Kind == Date && (x.IsNumber() || c.kind == Number) {
		value = encoding.DateOfNumber(f, value)
	}
	if math.IsNaN(value) {
		return "unreadable"
	}
	return encoding.Format(f, value)
}
