package datasets

import (
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// Applied is a table encoded for prediction or testing, with one row for each of
// the table's. Its Targets are NaN where a row lacks a target, or has an unseen
// class. Its Weights are set if the table has valid ones in the column that
// training used.
type Applied struct {
	Matrix
	// TargetErr says why Targets is nil, if it is: the target is absent, empty or faulty.
	TargetErr error
	// Unseen lists the categories and classes that training did not have.
	Unseen []Unseen
	// Outside lists the columns with values far outside those of training.
	Outside []Outside
	// MissingCells counts the empty cells that were imputed, and MissingByColumn
	// says in which columns they are.
	MissingCells    int
	MissingByColumn []Missing
	// Notes holds anything else that a person should be told.
	Notes []string
}

// Outside reports the values of a Column that are further from the range of
// training, Min to Max, than that range is wide: the first such Value, and the
// number of Rows with any. String returns the report as a warning.
type Outside = encoding.Outside

// Unseen reports the categories of a Column that training did not have: the first
// few Values, and the number of Rows with any. Each input of the column takes its
// training mean there. String returns the report as a warning.
type Unseen = encoding.Unseen

// Apply encodes every row of a table. It finds columns by name, or by position
// if there is no header, ignores the others, and reads each as training did.
//
// If inputs is not nil, only the inputs at those indices are encoded, in that
// order, and only their columns need be there. An empty slice encodes none.
func (e *Encoding) Apply(t *Table, inputs []int) (*Applied, error) { return e.apply(t, inputs, false) }

// ApplySparse is Apply that stores inputs as [Encoding.EncodeSparse] does.
func (e *Encoding) ApplySparse(t *Table, inputs []int) (*Applied, error) {
	return e.apply(t, inputs, true)
}

func (e *Encoding) apply(t *Table, inputs []int, allowSparse bool) (*Applied, error) {
	a, w, err := e.startApplying(t, inputs)
	if err != nil {
		return nil, err
	}
	if err := w.write(&a.Matrix, allowSparse); err != nil {
		return nil, err
	}
	return a, nil
}

// startApplying returns all of an Applied but its inputs, and the writer of those.
func (e *Encoding) startApplying(t *Table, inputs []int) (*Applied, *inputWriter, error) {
	if t == nil {
		return nil, nil, errors.New("there is no table to encode")
	}
	plan, err := encoding.NewPlan(e.plain(), inputs)
	if err != nil {
		return nil, nil, err
	}
	rows := vec.UpTo(t.Len())
	m := e.match(t)
	w := &inputWriter{plan: plan, rows: newSelection(t.Len(), rows, nil)}
	if w.views, err = m.views(plan, rows); err != nil {
		return nil, nil, err
	}
	a := &Applied{}
	if a.Offsets, err = m.offsets(rows); err != nil {
		return nil, nil, err
	}
	if m.byPosition != nil && t.headerless != e.Headerless {
		a.Notes = append(a.Notes, "matched the columns by position, as one of the files has no header")
	}
	a.accountForFeatures(e, w.views)
	var target *view
	if target, a.TargetErr = m.readTargets(&a.Matrix, rows); a.TargetErr == nil {
		e.standardiseTargets(&a.Matrix)
		a.account(e.Target.Feature, target, nil)
		a.readWeights(m, rows)
	}
	return a, w, nil
}

func (a *Applied) accountForFeatures(e *Encoding, views []*view) {
	next := 0 // The first input of the feature.
	for j, f := range e.Features {
		first := next
		if next += encoding.Width(f); views[j] == nil || f.Kind == encoding.Presence {
			continue
		}
		if missing := a.account(f, views[j], &e.Inputs[first]); missing > 0 {
			a.MissingCells, a.MissingByColumn = a.MissingCells+missing, append(a.MissingByColumn, Missing{f.Name, missing})
		}
		if c := views[j].column; f.Unit == "%" && c.style.Unit == "" && !c.data.Empty() {
			a.Notes = append(a.Notes, c.name+" had % signs in training and has none here, so 0.5 is read as 50%")
		}
	}
}

// account reports a view's unseen categories and, given its input, the values far
// outside those of training. It returns the number of missing cells.
func (a *Applied) account(f Feature, v *view, in *Input) (missing int) {
	const shown = 5
	data, hasLevels := &v.column.data, encoding.HasLevels(f)
	unseen, outside := Unseen{Column: f.Name}, Outside{}
	for x, rows := range data.Runs {
		switch value := v.valueOf(x); {
		case math.IsNaN(value):
			missing += rows
		case hasLevels && value == encoding.UnseenLevel:
			unseen.Rows += rows
			if text := data.TextOf(x); len(unseen.Values) < shown && !slices.Contains(unseen.Values, text) {
				unseen.Values = append(unseen.Values, text)
			}
		case in != nil && encoding.FarOutside(in, value):
			if outside.Rows == 0 {
				outside = encoding.NewOutside(f, in, value)
				rows--
			}
			outside.Rows += rows
		}
	}
	if unseen.Rows > 0 {
		a.Unseen = append(a.Unseen, unseen)
	}
	if outside.Rows > 0 {
		a.Outside = append(a.Outside, outside)
	}
	return missing
}

// readWeights reads the weights of the rows that have a target. The others get 0.
func (a *Applied) readWeights(m *matching, rows []int) {
	if m.encoding.Weights == "" {
		return
	}
	c := m.column(m.encoding.Weights)
	if c == nil {
		return
	}
	weights, err := readWhereScored(rows, a.Targets, c.rowWeights)
	if err == nil && !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		err = errors.New("none is above 0")
	}
	if err != nil {
		a.Notes = append(a.Notes, "ignored the row weights: "+err.Error())
		return
	}
	a.Weights = weights
}
