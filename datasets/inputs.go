package datasets

import (
	"fmt"
	"math"

	"github.com/crease/crease/datasets/internal/formats"
	"github.com/crease/crease/internal/model/encoding"
)

// A family is a run of a plan's steps that one reading of a column serves: a
// number, the levels of a category, or the levels of a part of a date.
type family struct{ start, end int }

func familiesOf(p encoding.Plan) []family {
	all := make([]family, 0, len(p))
	for k, s := range p {
		if k > 0 && s.LevelIndex > p[k-1].LevelIndex && s.Feature == p[k-1].Feature && s.Derived == p[k-1].Derived {
			all[len(all)-1].end++
		} else {
			all = append(all, family{k, k + 1})
		}
	}
	return all
}

// loadFamily is load with each value replaced by the step's Aspect of it.
func (b *scratch) loadFamily(step *encoding.Step, v *view, s *selection) {
	if b.load(v, s); step.LevelIndex < 0 {
		return
	}
	b.rest = step.Aspect(b.rest)
	for i, value := range b.values {
		b.values[i] = step.Aspect(value)
	}
}

// fewestSparse is the fewest inputs for which sparse storage saves enough to be
// worth a second kind of product.
const fewestSparse = 32

// An inputWriter computes the inputs of a plan for a selection, given a view for each feature.
type inputWriter struct {
	plan     encoding.Plan
	families []family
	views    []*view
	rows     *selection
	// written, unless nil, is told the feature of each family that is done, perhaps concurrently.
	written func(feature int)
}

// allocate chooses how each input is stored, and refuses a matrix that is too large.
// A dense input gets its memory only when it is written.
func (w *inputWriter) allocate(dst *Matrix, allowSparse bool) error {
	w.families, dst.Sparse = familiesOf(w.plan), nil
	var err error
	if allowSparse {
		dst.Sparse, err = w.allocateSparse()
	}
	if err == nil && dst.Sparse == nil {
		err = formats.CheckSize(len(w.rows.rows), len(w.plan))
	}
	if err != nil {
		return fmt.Errorf("once encoded, %w", err)
	}
	dst.Inputs = resize(dst.Inputs, len(w.plan))
	return nil
}

// write sets dst.Inputs and, if it is allowed and pays, dst.Sparse.
func (w *inputWriter) write(dst *Matrix, allowSparse bool) error {
	if err := w.allocate(dst, allowSparse); err != nil {
		return err
	}
	withScratch(len(w.families), len(w.rows.rows), func(k int, b *scratch) {
		f := w.families[k]
		b.loadFamily(&w.plan[f.start], w.views[w.plan[f.start].Feature], w.rows)
		for j := f.start; j < f.end; j++ {
			if dst.Sparse != nil && dst.Sparse[j] != nil {
				dst.Inputs[j] = nil
			} else {
				dst.Inputs[j] = b.writeDense(resize(dst.Inputs[j], len(w.rows.rows)), &w.plan[j])
			}
		}
		if dst.Sparse != nil {
			b.writeSparse(dst.Sparse[f.start:f.end], w.plan[f.start:f.end])
		}
		if w.written != nil {
			w.written(w.plan[f.start].Feature)
		}
	})
	return nil
}

func (b *scratch) writeDense(dst []float64, step *encoding.Step) []float64 {
	if !b.sparse {
		for i, aspect := range b.values {
			dst[i] = step.EncodeAspect(aspect)
		}
		return dst
	}
	rest := step.EncodeAspect(b.rest)
	for i := range dst {
		dst[i] = rest
	}
	for i, aspect := range b.values {
		dst[b.positions[i]] = step.EncodeAspect(aspect)
	}
	return dst
}

// allocateSparse returns an empty column, with exactly the room that it needs,
// for each input that is better stored sparsely. It returns nil if too few are.
func (w *inputWriter) allocateSparse() ([]*SparseColumn, error) {
	rows := len(w.rows.rows)
	stored := make([]int, len(w.plan))
	withScratch(len(w.families), rows, func(k int, b *scratch) {
		f := w.families[k]
		w.countStored(stored[f.start:f.end], w.plan[f.start:f.end], b)
	})
	inputs, entries := 0, 0
	for _, n := range stored {
		if n >= 0 {
			inputs, entries = inputs+1, entries+n
		}
	}
	if inputs < fewestSparse {
		return nil, nil
	}
	if err := formats.CheckStored(int64(entries)+int64(len(stored)-inputs)*int64(rows), len(stored)); err != nil {
		return nil, err
	}
	// Three allocations serve all the columns, and keep neighbours together in memory.
	all, columns := make([]*SparseColumn, len(stored)), make([]SparseColumn, inputs)
	positions, values := make([]int32, entries), make([]float64, entries)
	for j, n := range stored {
		if n >= 0 {
			columns[0] = SparseColumn{Rows: positions[:0:n], Values: values[:0:n]}
			all[j], columns, positions, values = &columns[0], columns[1:], positions[n:], values[n:]
		}
	}
	return all, nil
}

// countStored sets the number of entries that each input of a family would
// store, or -1 if it is better dense.
func (w *inputWriter) countStored(stored []int, steps encoding.Plan, b *scratch) {
	v := w.views[steps[0].Feature]
	if data := &v.column.data; data.Sparse() || steps[0].Levels < sparseRatio {
		n := -1
		if data.Sparse() {
			n = w.rows.stored(data)
		}
		for i := range stored {
			stored[i] = n
		}
		return
	}
	b.loadFamily(&steps[0], v, w.rows)
	// A missing cell has a value of its own in each level's input.
	counts, missing := make([]int, steps[0].Levels), 0
	for _, level := range b.values {
		if math.IsNaN(level) {
			missing++
		} else {
			counts[int(level)]++
		}
	}
	for i, step := range steps {
		if stored[i] = counts[step.LevelIndex] + missing; !worthSparse(stored[i], len(b.values)) {
			stored[i] = -1
		}
	}
}

// writeSparse fills in the columns of a family that are not nil.
func (b *scratch) writeSparse(columns []*SparseColumn, steps encoding.Plan) {
	if b.sparse {
		for j, c := range columns {
			c.Rows, c.Values, c.Rest = append(c.Rows, b.positions...), c.Values[:len(b.values)], steps[j].EncodeAspect(b.rest)
			for i, aspect := range b.values {
				c.Values[i] = steps[j].EncodeAspect(aspect)
			}
		}
		return
	}
	if steps[0].Levels < sparseRatio {
		return
	}
	ofLevel := make([]family, steps[0].Levels) // The one step of each level, or none.
	for j, c := range columns {
		if c != nil {
			ofLevel[steps[j].LevelIndex], c.Rest = family{j, j + 1}, steps[j].Standardise(0)
		}
	}
	for position, level := range b.values {
		affected := family{0, len(steps)}
		if !math.IsNaN(level) {
			affected = ofLevel[int(level)]
		}
		for j := affected.start; j < affected.end; j++ {
			if c := columns[j]; c != nil {
				c.Rows, c.Values = append(c.Rows, int32(position)), append(c.Values, steps[j].EncodeAspect(level))
			}
		}
	}
}
