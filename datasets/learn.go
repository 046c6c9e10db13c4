package datasets

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/crease/crease/internal/encoding"
)

// Learn returns the encoding whose means and deviations come from the given
// rows alone, so that rows held out stay unseen; nil means all rows. With row
// weights they are weighted. The scaling defaults to ScaleAll.
//
// Every encoding of one Dataset has the same inputs in the same order, so a
// model's weights carry over from one to another.
func (d *Dataset) Learn(rows []int, scaling Scaling) (*Encoding, error) {
	if err := checkChoice("--scale", scaling, ScaleAll, ScaleFeatures, ScaleNone); err != nil {
		return nil, err
	}
	if rows == nil {
		rows = d.Rows()
	}
	if len(rows) == 0 {
		return nil, errors.New("there are no rows to learn an encoding from")
	}
	if err := checkRows(rows, d.Len()); err != nil {
		return nil, err
	}
	t := d.table
	e := &Encoding{
		Scaling: cmp.Or(scaling, ScaleAll), Features: slices.Clone(d.features), Target: Target{Feature: d.target, Task: d.Task, Scale: 1},
		Weights: d.Weights, Headerless: t.headerless, Missing: slices.Clone(t.missing),
		Columns: slices.Concat(make([]string, t.margins[0]), t.Names(), make([]string, t.margins[1])),
	}
	part, whole := sample{pick(d.rows, rows), pick(d.weights, rows)}, sample{d.rows, d.weights}
	inputs := make([][]Input, len(d.features))
	buffers := sync.Pool{New: func() any { return new([]float64) }}
	inParallel(len(inputs), len(rows), func(j int) {
		buffer := buffers.Get().(*[]float64)
		defer buffers.Put(buffer)
		inputs[j] = d.learnInputs(buffer, j, part, whole, e.Scaling)
	})
	e.Inputs = slices.Concat(inputs...)
	if d.Task == Regression && e.Scaling == ScaleAll {
		m := part.moments(pick(d.targets, rows))
		if m.deviation == 0 {
			m.deviation = whole.moments(d.targets).deviation
		}
		e.Target.Center, e.Target.Scale = m.mean, cmp.Or(m.deviation, 1)
	}
	return e, nil
}

// learnInputs returns the inputs of the feature at an index. One that is constant
// or missing throughout the part takes its scale from the whole, so that it is 0
// in training and of ordinary size in the rows held out.
func (d *Dataset) learnInputs(buffer *[]float64, index int, part, whole sample, scaling Scaling) []Input {
	f, v := d.features[index], d.views[index]
	inputs := encoding.ValueInputs(f, index)
	own := part.inputMoments(buffer, f, v)
	var overall []moments
	for i, m := range own {
		if m.deviation == 0 {
			if overall == nil {
				overall = whole.inputMoments(buffer, f, v)
			}
			if m.deviation = overall[i].deviation; math.IsNaN(m.mean) {
				m.mean = overall[i].mean
			}
		}
		inputs[i].Fill = m.mean
		if scaling != ScaleNone {
			inputs[i].Center, inputs[i].Scale = m.mean, cmp.Or(m.deviation, 1)
		}
	}
	return inputs
}

// moments are those of a column whose missing values have been replaced by the
// mean. The mean is NaN if there are no values.
type moments struct{ mean, deviation float64 }

// A sample is some rows and their weights, which are nil if all are 1.
type sample struct {
	rows    []int
	weights []float64
}

func (s sample) weight(i int) float64 {
	if s.weights == nil {
		return 1
	}
	return s.weights[i]
}

func (s sample) inputMoments(buffer *[]float64, f Feature, v *view) []moments {
	*buffer = resize(*buffer, len(s.rows))
	v.gather(*buffer, s.rows)
	if !encoding.HasLevels(f) {
		return []moments{s.moments(*buffer)}
	}
	shares := make([]float64, len(f.Levels))
	present, total := 0.0, 0.0
	for i, level := range *buffer {
		total += s.weight(i)
		if !math.IsNaN(level) {
			shares[int(level)] += s.weight(i)
			present += s.weight(i)
		}
	}
	var all []moments
	for _, share := range shares[len(shares)-encoding.Width(f):] {
		m := moments{mean: share / present}
		if present > 0 {
			m.deviation = math.Sqrt(m.mean * (1 - m.mean) * (present / total))
		}
		all = append(all, m)
	}
	return all
}

// moments works on values shifted by the middle of their range and divided by a
// power of two near its width, so that a constant gives exactly 0, a large
// offset costs no digits, and no square overflows.
func (s sample) moments(values []float64) moments {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	if low > high {
		return moments{mean: math.NaN()}
	} else if low == high {
		return moments{mean: low}
	}
	middle := low/2 + high/2
	_, exponent := math.Frexp(high/2 - low/2)
	shrink := math.Ldexp(1, -max(exponent, -1000))
	var sum, present, total, squares float64
	for i, v := range values {
		w := s.weight(i)
		total += w
		if !math.IsNaN(v) {
			sum += w * ((v - middle) * shrink)
			present += w
		}
	}
	shift := sum / present
	for i, v := range values {
		if !math.IsNaN(v) {
			distance := (v-middle)*shrink - shift
			squares += s.weight(i) * distance * distance
		}
	}
	return moments{middle + shift/shrink, math.Sqrt(squares/total) / shrink}
}
