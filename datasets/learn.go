package datasets

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/datasets/internal/cells"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

// mostCopiedFeatures is the most features that each encoding has its own copy of.
// The copies in the folds of a wide, sparse table would outweigh its cells.
const mostCopiedFeatures = 10_000

// Learn returns the encoding whose means and deviations come from the given
// rows alone, so that rows held out stay unseen; nil means all rows. With row
// weights they are weighted. The scaling defaults to ScaleAll.
//
// Every encoding of one Dataset has the same inputs in the same order, so a
// model's weights carry over from one to another. With over 10,000 features they
// share one copy of Features, which must then not be changed.
func (d *Dataset) Learn(rows []int, scaling Scaling) (*Encoding, error) {
	if err := checkChoice("Options.Scaling", scaling, ScaleAll, ScaleFeatures, ScaleNone); err != nil {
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
		Scaling: cmp.Or(scaling, ScaleAll), Features: slices.Clip(d.features),
		Event: d.Event, Weights: d.Weights, FoldBy: d.FoldBy, OrderBy: d.OrderBy, Balanced: d.Balanced, Image: d.Image,
		Headerless: t.headerless, Missing: slices.Clone(t.missing),
		Columns: slices.Concat(make([]string, t.margins[0]), t.Names(), make([]string, t.margins[1])),
	}
	if len(e.Features) <= mostCopiedFeatures {
		e.Features = slices.Clone(e.Features)
	}
	if d.exposure != nil {
		e.Exposure = new(*d.exposure)
	}
	part := d.selection(rows)
	e.Inputs = d.learnInputs(part, e.Scaling)
	for k, target := range d.targets {
		learned := Target{Feature: target.Feature, Task: d.Task, Scale: 1}
		if d.Task == Regression && e.Scaling == ScaleAll {
			m := momentsOf(vec.Pick(target.values, rows), part.weights)
			if m.deviation == 0 {
				m.deviation = momentsOf(target.values, d.weights).deviation
			}
			learned.Center, learned.Scale = m.mean, cmp.Or(m.deviation, 1)
		}
		if k == 0 {
			e.Target = learned
		} else {
			e.MoreTargets = append(e.MoreTargets, learned)
		}
	}
	return e, nil
}

// selection returns the table's rows for some of the dataset's.
func (d *Dataset) selection(rows []int) *selection {
	return newSelection(d.table.Len(), vec.Pick(d.rows, rows), vec.Pick(d.weights, rows))
}

func (d *Dataset) learnInputs(part *selection, scaling Scaling) []Input {
	width := len(d.derived)
	for _, f := range d.features {
		width += encoding.Width(f)
	}
	inputs := make([]Input, 0, width)
	for j, f := range d.features {
		inputs = encoding.AppendValueInputs(inputs, f, j)
	}
	inputs = append(inputs, d.derived...)
	plan := encoding.PlanOf(d.features, inputs)
	families := familiesOf(plan)
	var pixels []moments
	if d.Image != nil {
		pixels = make([]moments, len(inputs))
	}
	withScratch(len(families), len(part.rows), func(k int, b *scratch) {
		steps := plan[families[k].start:families[k].end]
		v := d.views[steps[0].Feature]
		found := familyMoments(b, steps, v, part)
		if fillFamily(steps, v, found, func() []moments { return familyMoments(b, steps, v, d.whole) }, scaling); pixels != nil {
			pixels[k] = found[0]
		}
	})
	shareScale(inputs, pixels, scaling)
	return inputs
}

// fillFamily fills in the inputs of a family from their moments in a part. One that
// is constant or missing throughout it takes its scale from the whole, so that it is
// 0 in training and of ordinary size in the rows held out.
func fillFamily(steps encoding.Plan, v *view, part []moments, whole func() []moments, scaling Scaling) {
	var overall []moments
	for i, m := range part {
		if m.low < m.high && !v.constant {
			steps[i].Min, steps[i].Max = m.low, m.high
		}
		if !(m.deviation > cells.RoundingError*math.Abs(m.mean)) {
			if overall == nil {
				overall = whole()
			}
			if m.deviation = overall[i].deviation; math.IsNaN(m.mean) {
				m.mean = overall[i].mean
			}
		}
		if math.IsNaN(m.mean) {
			m.mean = 0
		}
		if v.constant && steps[i].Derived == "" {
			m.deviation = 0 // Its rounding errors must not be magnified.
		}
		steps[i].Fill = m.mean
		if scaling != ScaleNone {
			steps[i].Center, steps[i].Scale = m.mean, cmp.Or(m.deviation, 1)
		}
	}
}

// moments are those of a column whose missing values have been replaced by the
// mean. The mean is NaN if there are no values. Only amounts have low and high.
type moments struct{ mean, deviation, low, high float64 }

func familyMoments(b *scratch, steps encoding.Plan, v *view, s *selection) []moments {
	b.loadFamily(&steps[0], v, s)
	values, weights := b.weighted(s)
	if steps[0].LevelIndex < 0 {
		return []moments{momentsOf(values, weights)}
	}
	shares := make([]float64, steps[0].Levels)
	present, total := 0.0, 0.0
	for i, level := range values {
		w := weightAt(weights, i)
		total += w
		if !math.IsNaN(level) {
			shares[int(level)] += w
			present += w
		}
	}
	all := make([]moments, len(steps))
	for i, step := range steps {
		if all[i].mean = shares[step.LevelIndex] / present; present > 0 {
			all[i].deviation = math.Sqrt(all[i].mean * (1 - all[i].mean) * (present / total))
		}
	}
	return all
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// rangeOf returns the least and the greatest of the values that are not NaN.
// If there are none, low is above high.
func rangeOf(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

// momentsOf works on values shifted by the middle of their range and divided by a
// power of two near its width, so that a constant gives exactly 0, a large
// offset costs no digits, and no square overflows.
func momentsOf(values, weights []float64) moments {
	low, high := rangeOf(values)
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
		w := weightAt(weights, i)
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
			squares += weightAt(weights, i) * distance * distance
		}
	}
	return moments{middle + shift/shrink, math.Sqrt(squares/total) / shrink, low, high}
}
