package linear

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A model is the penalty plus a quadratic that stands for the loss, as a function
// of some weights. The bias is always at its best for them, which amounts to
// centring each column under the rows' curvatures.
type model struct {
	curvatures []float64 // of each row
	total      float64   // their sum
	terms      []term
	weighted   []float64 // storage for the terms
	entries    int       // in the terms' columns

	at      iterate
	history [depth + 1]iterate
	moves   kernel.Matrix // between those
}

// models lends out their storage, since of the solvers of many folds only a few run at once.
var models = sync.Pool{New: func() any { return new(model) }}

// borrowModel returns an empty model for so many rows.
func borrowModel(rows int) *model {
	m := models.Get().(*model)
	m.curvatures, m.at.change = slices.Grow(m.curvatures[:0], rows)[:rows], slices.Grow(m.at.change[:0], rows)[:rows]
	return m
}

func (m *model) release() {
	clear(m.terms) // They must not keep a table alive.
	m.terms = m.terms[:0]
	models.Put(m)
}

// A term is one weight of a model.
type term struct {
	column
	charge
	start, slope float64 // the weight and the loss's slope where the model was made
	curvature    float64
	mean         float64 // of the column's vector, under the rows' curvatures
	// The slope grows by weighted·change − pull·meanChange.
	weighted []float64
	pull     float64
}

// An iterate is a value for each term's weight, with its effect on the rows.
type iterate struct {
	weights    []float64
	change     []float64 // of each output, from the columns' vectors alone
	meanChange float64   // under the rows' curvatures
}

func (it *iterate) set(to iterate) {
	it.weights, it.change, it.meanChange = append(it.weights[:0], to.weights...), append(it.change[:0], to.change...), to.meanChange
}

// begin completes the terms, whose slopes are so far those of their vectors.
func (m *model) begin(biasSlope float64) {
	m.total, m.entries = floats.Sum(m.curvatures), 0
	m.at.weights, m.at.meanChange = m.at.weights[:0], 0
	clear(m.at.change)
	for k := range m.terms {
		t := &m.terms[k]
		m.entries += len(t.entries)
		m.at.weights = append(m.at.weights, t.start)
	}
	m.weighted = slices.Grow(m.weighted[:0], m.entries)
	free := m.weighted[:m.entries]
	for k := range m.terms {
		t := &m.terms[k]
		t.weighted, free = free[:len(t.entries)], free[len(t.entries):]
		if t.sparse {
			t.weighSparse(m.curvatures, m.total, biasSlope)
		} else {
			t.weighDense(m.curvatures, m.total, biasSlope)
		}
	}
}

func (t *term) weighDense(curvatures []float64, total, biasSlope float64) {
	mean, squares := kernel.Dot(t.entries, curvatures)/total, 0.0
	weighted, curvatures := t.weighted[:len(t.entries)], curvatures[:len(t.entries)]
	for i, entry := range t.entries {
		weighted[i] = curvatures[i] * (entry - mean)
		squares += weighted[i] * (entry - mean)
	}
	t.mean, t.slope = mean, t.slope-mean*biasSlope
	t.setCurvature(squares, 1e-28*total*mean*mean)
}

// weighSparse leaves the centring to pull, since it would touch every row.
func (t *term) weighSparse(curvatures []float64, total, biasSlope float64) {
	var sum, squares float64
	weighted, rows := t.weighted[:len(t.entries)], t.rows[:len(t.entries)]
	for k, entry := range t.entries {
		entry -= t.rest
		product := curvatures[rows[k]] * entry
		weighted[k], sum, squares = product, sum+product, squares+product*entry
	}
	t.mean, t.pull = sum/total, sum
	t.slope -= t.mean * biasSlope
	t.setCurvature(squares-sum*t.mean, 1e-14*squares)
}

// setCurvature takes a column's centred sum of squares, and its rounding error. A
// constant column is left to its charge, lest such errors be magnified.
func (t *term) setCurvature(centred, noise float64) {
	if t.curvature = centred; centred <= noise {
		clear(t.weighted)
		t.curvature, t.slope, t.pull = 1e-100, 0, 0
	}
}

// sweep minimises over each weight in turn. It returns the largest slope that it
// met, not counting what a weight at zero can bear.
func (m *model) sweep() (largest float64) {
	weights, change := m.at.weights, m.at.change
	for k := range m.terms {
		t := &m.terms[k]
		slope := t.slope + t.dot(change, t.weighted, 0) - t.pull*m.at.meanChange
		step := 1 / t.curvature
		next := t.shrink(weights[k]-step*slope, step)
		if move := next - weights[k]; move != 0 {
			weights[k] = next
			t.addTo(change, move)
			m.at.meanChange += move * t.mean
			if met := math.Abs(move) * t.curvature; met > largest {
				largest = met
			}
		}
	}
	return largest
}

// firstOrder returns the change at an iterate of the penalty, and of the loss by
// its slopes alone.
func (m *model) firstOrder(it iterate) (change float64) {
	for k, w := range it.weights {
		t := &m.terms[k]
		change += t.slope*(w-t.start) + (t.value(w) - t.value(t.start))
	}
	return change
}

// value returns the model's change at an iterate.
func (m *model) value(it iterate) float64 {
	var squares float64
	for i, change := range it.change {
		squares += m.curvatures[i] * (change - it.meanChange) * (change - it.meanChange)
	}
	return m.firstOrder(it) + squares/2
}

// minimise sweeps until the slopes are within the tolerance, or at most so often,
// and returns how often it did.
func (m *model) minimise(tolerance float64, most int) (sweeps int) {
	for sweeps < most {
		if sweeps++; m.sweep() <= tolerance {
			break
		}
		place := (sweeps - 1) % len(m.history)
		if m.history[place].set(m.at); place == depth {
			m.extrapolate()
		}
	}
	return sweeps
}
