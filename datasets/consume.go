package datasets

import (
	"cmp"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/crease/crease/internal/model/cell"
)

// These keep a table from being in memory twice, as cells and as inputs. They serve
// any table, and not only a share. Users cannot call them, as their tables never change.

// Consume is EncodeSparse that empties the dataset's table. Of the dataset only the
// fields, Len and Place can be used afterwards.
func (sharing) Consume(d *Dataset, e *Encoding, rows []int) (*Matrix, error) {
	m := new(Matrix)
	w, err := e.startEncoding(m, d, rows)
	if err != nil {
		return nil, err
	}
	columns := d.table.Columns()
	for _, v := range slices.Concat(d.views, d.ticked) {
		columns = append(columns, v.column)
	}
	return m, w.consume(m, columns)
}

// ConsumeTable is ApplySparse that empties the table.
func (sharing) ConsumeTable(t *Table, e *Encoding, inputs []int) (*Applied, error) {
	a, w, err := e.startApplying(t, inputs)
	if err != nil {
		return nil, err
	}
	return a, w.consume(&a.Matrix, t.columns)
}

// CheckTable returns the error, or else the TargetErr, that ApplySparse would give for
// all the inputs. It computes none of them.
func (sharing) CheckTable(t *Table, e *Encoding) error {
	a, w, err := e.startApplying(t, nil)
	if err != nil {
		return err
	}
	return cmp.Or(w.allocate(&a.Matrix, true), a.TargetErr)
}

// consume is write that empties the columns, and lets each one's cells go once they are encoded.
func (w *inputWriter) consume(dst *Matrix, columns []*Column) error {
	// Two columns may share their cells, as when one is the other read as categories. So
	// all are emptied now, and only the writer's own copies keep the cells that it needs.
	w.views = slices.Clone(w.views)
	for j, v := range w.views {
		if v != nil {
			w.views[j] = new(*v)
			w.views[j].column = new(*v.column)
		}
	}
	for _, c := range columns {
		c.data = cell.Column{}
	}
	unwritten := make([]atomic.Int32, len(w.views))
	for _, f := range familiesOf(w.plan) {
		unwritten[w.plan[f.start].Feature].Add(1)
	}
	w.written = func(feature int) {
		if unwritten[feature].Add(-1) == 0 {
			w.views[feature] = nil
		}
	}
	err := w.write(dst, true)
	// The gaps that the cells leave are too short for large buffers, so they would lie idle.
	const manyValues = 1 << 22
	if len(w.rows.rows)*len(w.plan) >= manyValues {
		debug.FreeOSMemory()
	}
	return err
}
