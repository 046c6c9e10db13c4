package datasets

import (
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/internal/encoding"
)

// Applied is a table encoded for prediction or testing, with one row for each of
// the table's. Its Targets are NaN where a row has none, or has an unseen class.
// Its Weights are set if the table has valid ones in the column that training used.
type Applied struct {
	Matrix
	// TargetErr says why Targets is nil, if it is: the target is absent, empty or faulty.
	TargetErr error
	// Unseen lists the categories and classes that training did not have.
	Unseen []Unseen
	// MissingCells counts the empty cells that were imputed.
	MissingCells int
	// Notes holds anything else that a person should be told.
	Notes []string
}

// Unseen reports the categories of a Column that training did not have: the first
// few Values, and the number of Rows with any. Each input of the column takes its
// training mean there. String returns the report as a warning.
type Unseen = encoding.Unseen

// Apply encodes every row of a table. It finds columns by name, or by position
// if there is no header, ignores the others, and reads each as training did.
//
// If inputs is not nil, only the inputs at those indices are encoded, in that
// order, and only their columns need be there. An empty slice encodes none.
func (e *Encoding) Apply(t *Table, inputs []int) (*Applied, error) {
	if t == nil {
		return nil, errors.New("there is no table to encode")
	}
	plan, err := encoding.NewPlan(e.plain(), inputs)
	if err != nil {
		return nil, err
	}
	rows := upTo(t.Len())
	if err := t.checkIndexBase(e.Columns); err != nil {
		return nil, err
	}
	m := e.match(t)
	views, err := m.views(plan, rows)
	if err != nil {
		return nil, err
	}
	a := &Applied{}
	if a.Inputs, err = encodeInputs(plan, nil, views, rows); err != nil {
		return nil, err
	}
	if m.byPosition != nil && t.headerless != e.Headerless {
		a.Notes = append(a.Notes, "matched the columns by position, as one of the files has no header")
	}
	for j, v := range views {
		if v != nil {
			a.MissingCells += a.account(e.Features[j], v)
			if c := v.column; e.Features[j].Unit == "%" && c.style.Unit == "" && !c.data.Empty() {
				a.Notes = append(a.Notes, c.name+" had % signs in training and has none here, so 0.5 is read as 50%")
			}
		}
	}
	var target *view
	if target, a.TargetErr = m.targetView(rows); a.TargetErr == nil {
		a.Targets = make([]float64, len(rows))
		target.gatherTargets(a.Targets, e.Target, rows)
		standardise(e.Target, a.Targets)
		a.account(e.Target.Feature, target)
		a.readWeights(m)
	}
	return a, nil
}

// account reports the unseen categories of a view, and returns its number of missing cells.
func (a *Applied) account(f Feature, v *view) (missing int) {
	const shown = 5
	c := v.column
	unseen := Unseen{Column: f.Name}
	for row := range c.Len() {
		switch value := v.value(row); {
		case math.IsNaN(value):
			missing++
		case value == encoding.UnseenLevel && encoding.HasLevels(f):
			unseen.Rows++
			if text := c.data.Text(row); len(unseen.Values) < shown && !slices.Contains(unseen.Values, text) {
				unseen.Values = append(unseen.Values, text)
			}
		}
	}
	if unseen.Rows > 0 {
		a.Unseen = append(a.Unseen, unseen)
	}
	return missing
}

// readWeights reads the weights of the rows that have a target. The others get 0.
func (a *Applied) readWeights(m *matching) {
	if m.encoding.Weights == "" {
		return
	}
	c := m.column(m.encoding.Weights)
	if c == nil {
		return
	}
	scored := slices.DeleteFunc(upTo(c.Len()), func(row int) bool { return math.IsNaN(a.Targets[row]) })
	weights, err := c.rowWeights(scored)
	if err == nil && !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		err = errors.New("none is above 0")
	}
	if err != nil {
		a.Notes = append(a.Notes, "ignored the row weights: "+err.Error())
		return
	}
	a.Weights = make([]float64, c.Len())
	for i, row := range scored {
		a.Weights[row] = weights[i]
	}
}
