package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// A matching finds an encoding's columns in a table.
type matching struct {
	encoding *Encoding
	table    *Table
	// byPosition holds the columns by their training names, if the table's own names are no guide.
	byPosition map[string]*Column
	// trained holds the names of the training columns.
	trained map[string]bool
}

func (e *Encoding) match(t *Table) *matching {
	m := &matching{encoding: e, table: t, trained: map[string]bool{}}
	named := false
	for _, name := range e.Columns {
		m.trained[name] = true
		_, found := t.index.Find(name)
		named = named || found
	}
	if t.headerless || e.Headerless && !named {
		m.byPosition = e.alignColumns(t)
	}
	return m
}

// alignColumns pairs a table's columns with those of training, with or without
// the target and the weights. It returns an empty map if their numbers differ.
func (e *Encoding) alignColumns(t *Table) map[string]*Column {
	blank := uniformColumn("", t.Len(), cell.Missing)
	padded := slices.Concat(slices.Repeat([]*Column{blank}, t.margins[0]), t.columns, slices.Repeat([]*Column{blank}, t.margins[1]))
	without := func(absent ...string) []string {
		return slices.DeleteFunc(slices.Clone(e.Columns), func(name string) bool { return slices.Contains(absent, name) })
	}
	var outcomes []string
	for _, target := range e.plain().Targets() {
		outcomes = append(outcomes, target.Name)
	}
	if e.Event != "" {
		outcomes = append(outcomes, e.Event)
	}
	layouts := [][]string{e.Columns, without(outcomes...), without(""), without(append(outcomes, "")...), without(append(outcomes, "", e.Weights)...)}
	// An empty column at the edge is first taken as missing values, and only then as padding.
	for _, columns := range [][]*Column{padded, t.columns} {
		for _, names := range layouts {
			if len(names) != len(columns) {
				continue
			}
			aligned, fits := map[string]*Column{}, true
			for j, name := range names {
				aligned[name] = columns[j]
				fits = fits && (name != "" || columns[j] == blank)
			}
			if fits {
				return aligned
			}
		}
	}
	return map[string]*Column{}
}

var sparseFeatureName = regexp.MustCompile(`^` + formats.SparsePrefix + `\d+$`)

// column returns the column that had a name in training, or nil.
func (m *matching) column(name string) *Column {
	t := m.table
	c := m.byPosition[name]
	if m.byPosition == nil {
		// Where training had both x and X, one must not stand in for the other.
		if j, ok := t.index.Find(name); ok && (t.columns[j].name == name || !m.trained[t.columns[j].name]) {
			c = t.columns[j]
		} else if t.sparse && sparseFeatureName.MatchString(name) {
			return uniformColumn(name, t.Len(), cell.OfNumber(0)).withMissing(m.encoding.Missing)
		}
	}
	if c == nil {
		return nil
	}
	return c.withMissing(m.encoding.Missing)
}

// views returns a view for each feature that the plan needs, having checked its rows.
func (m *matching) views(p encoding.Plan, rows []int) ([]*view, error) {
	if err := m.table.checkIndexBase(m.encoding.Columns); err != nil {
		return nil, err
	}
	features := m.encoding.Features
	needed := make([]bool, len(features))
	for _, s := range p {
		needed[s.Feature] = true
	}
	views := make([]*view, len(features))
	var absent []string
	for j, f := range features {
		if !needed[j] {
			continue
		}
		if c := m.column(f.Name); c != nil {
			views[j] = c.view(f)
		} else {
			absent = append(absent, f.Name)
		}
	}
	if absent != nil {
		return nil, m.absenceError(absent)
	}
	for j, v := range views {
		if v == nil {
			continue
		}
		if err := v.checkAgainst(features[j], rows); err != nil {
			return nil, err
		}
	}
	return views, nil
}

// ErrNoTarget is the error for a table whose target is absent or empty.
var ErrNoTarget = errors.New("the table has no values of the target")

// readTargets sets the unscaled Targets and MoreTargets of some rows, and returns
// the view of the first target. Targets is NaN where a row lacks any of them, or
// has a class that training did not.
func (m *matching) readTargets(dst *Matrix, rows []int) (first *view, err error) {
	var columns [][]float64
	for _, target := range m.encoding.plain().Targets() {
		c, err := m.targetColumn(target.Name)
		if err != nil {
			return nil, err
		}
		v := c.view(target.Feature)
		if err := v.checkAgainst(target.Feature, rows); err != nil {
			return nil, err
		}
		values := make([]float64, len(rows))
		v.gather(values, rows)
		first, columns = cmp.Or(first, v), append(columns, values)
		for i, value := range values {
			if math.IsNaN(value) || target.Task == Classification && value == encoding.UnseenLevel {
				columns[0][i] = math.NaN()
			}
		}
	}
	if m.encoding.Event != "" {
		events, err := m.events(rows, columns[0])
		if err != nil {
			return nil, err
		}
		columns = append(columns, events)
	}
	if dst.Targets, dst.MoreTargets = columns[0], nil; len(columns) > 1 {
		dst.MoreTargets = columns[1:]
	}
	return first, nil
}

func (m *matching) targetColumn(name string) (*Column, error) {
	c := m.column(name)
	if c == nil || c.data.Empty() && !slices.ContainsFunc(c.data.Words, m.isClass) {
		return nil, fmt.Errorf("%w %s", ErrNoTarget, cell.Quote(name))
	}
	return c, nil
}

func (m *matching) isClass(word string) bool { return slices.Contains(m.encoding.Target.Levels, word) }

// events reads the events of the rows that have a time. The others get 0.
func (m *matching) events(rows []int, times []float64) ([]float64, error) {
	c, err := m.targetColumn(m.encoding.Event)
	if err != nil {
		return nil, err
	}
	return readWhereScored(rows, times, c.events)
}

// readWhereScored reads a value for each of the rows whose target is not NaN. The others get 0.
func readWhereScored(rows []int, targets []float64, read func(rows []int) ([]float64, error)) ([]float64, error) {
	scored := slices.DeleteFunc(vec.UpTo(len(rows)), func(i int) bool { return math.IsNaN(targets[i]) })
	values, err := read(vec.Pick(rows, scored))
	if err != nil {
		return nil, err
	}
	all := make([]float64, len(rows))
	for k, i := range scored {
		all[i] = values[k]
	}
	return all, nil
}

// offsets returns the logarithms of the rows' exposures, or nil if the encoding has none.
func (m *matching) offsets(rows []int) ([]float64, error) {
	f := m.encoding.Exposure
	if f == nil {
		return nil, nil
	}
	c := m.column(f.Name)
	if c == nil {
		return nil, fmt.Errorf("%w; that is its exposure, and a column of ones gives rates", m.absenceError([]string{f.Name}))
	}
	return c.offsets(*f, rows)
}

// checkAgainst is check for a column that a feature was not learned from.
func (v *view) checkAgainst(f Feature, rows []int) error {
	if err := encoding.CheckUnit(f, v.column.name, v.column.style.Unit); err != nil {
		return err
	}
	return cell.WithAdvice(v.check(rows), encoding.Expectation(f))
}

func (m *matching) absenceError(absent []string) error {
	if m.byPosition == nil {
		return fmt.Errorf("the model needs %s that the table lacks: %s; its columns are %s",
			cell.Count(len(absent), "column"), cell.List(absent), cell.List(m.table.Names()))
	}
	trained := slices.DeleteFunc(slices.Clone(m.encoding.Columns), func(name string) bool { return name == "" })
	return fmt.Errorf("with no header to go by, columns are matched by position, but the table has %d and training had %d with the target; "+
		"give it the same columns, or a header that names those needed: %s", len(m.table.columns), len(trained), cell.List(absent))
}
