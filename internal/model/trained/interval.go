package trained

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/losses"
)

// residuals are quantiles of the errors that a regression made on held-out rows,
// each divided by the spread that the loss expects at its prediction.
type residuals struct {
	Rows int `json:"rows"`
	// Levels rises. A new row's residual is below Quantiles[k][j], for target k,
	// with the chance Levels[j].
	Levels    numbers   `json:"levels"`
	Quantiles []numbers `json:"quantiles"`
}

// spread returns the size of an error at a prediction, up to a constant factor.
func (m *Model) spread(prediction float64) float64 {
	return math.Pow(prediction, m.traits.VariancePower/2)
}

// WithResiduals returns the model with the errors of a scorecard of held-out
// rows, for Interval. Only a regression keeps them, and only of two rows or more.
func (m *Model) WithResiduals(card Scorecard) *Model {
	var rows []int
	for row, weight := range card.rowWeights() {
		if weight > 0 {
			rows = append(rows, row)
		}
	}
	if m.traits.Kind != losses.Numbers || len(rows) < 2 {
		return m
	}
	card = card.Select(rows)
	r, predicted := &residuals{Rows: len(rows), Levels: residualLevels(len(rows))}, card.Predicted()
	for k, targets := range card.targetColumns() {
		errs := predicted[k]
		for i, prediction := range errs {
			errs[i] = (targets[i] - prediction) / m.spread(prediction)
		}
		r.Quantiles = append(r.Quantiles, quantiles(r.Levels, errs, card.rowWeights()))
	}
	if r.validate(len(m.targets)) != nil { // A prediction overflowed.
		return m
	}
	with := *m
	with.residuals = r
	return &with
}

// residualLevels returns a few levels, among them the ends of the usual intervals.
// A new value is as likely to fall in any of the gaps between n others, so the
// least level that they can tell is 1/(n+1).
func residualLevels(rows int) []float64 {
	const parts = 40
	least := 1 / float64(rows+1)
	levels := []float64{least, 1 - least}
	for k := 1; k < parts; k++ {
		levels = append(levels, float64(k)/parts)
	}
	for _, tail := range []float64{0.0005, 0.001, 0.0025, 0.005, 0.01, 0.0175, 0.0375} {
		levels = append(levels, tail, 1-tail)
	}
	slices.Sort(levels)
	return slices.Compact(slices.DeleteFunc(levels, func(level float64) bool { return level < least || level > 1-least }))
}

// quantiles interpolates between the values, which it sorts. With equal weights,
// the kth of n has the level k/(n+1).
func quantiles(levels, values, weights []float64) (result []float64) {
	order, places := make([]int, len(values)), make([]float64, len(values))
	floats.Argsort(values, order)
	n, total, below := float64(len(values)), floats.Sum(weights), 0.0
	for k, row := range order {
		places[k] = (n*(below+weights[row]/2)/total + 0.5) / (n + 1)
		below += weights[row]
	}
	for _, level := range levels {
		result = append(result, interpolate(places, values, level))
	}
	return result
}

// interpolate follows the broken line through the points, and is level beyond its ends.
func interpolate(xs, ys []float64, x float64) float64 {
	k, exact := slices.BinarySearch(xs, x)
	if exact || k == 0 || k == len(xs) {
		return ys[min(k, len(xs)-1)]
	}
	y := ys[k-1] + (ys[k]-ys[k-1])*(x-xs[k-1])/(xs[k]-xs[k-1])
	return min(max(y, min(ys[k-1], ys[k])), max(ys[k-1], ys[k]))
}

func (r *residuals) validate(targets int) error {
	bad := len(r.Quantiles) != targets || len(r.Levels) < 2 || !slices.IsSorted(r.Levels) || r.Levels[0] <= 0 || r.Levels[len(r.Levels)-1] >= 1
	for _, column := range r.Quantiles {
		bad = bad || len(column) != len(r.Levels) || !slices.IsSorted(column) || slices.ContainsFunc(column, finite.Not)
	}
	if bad {
		return errors.New("its residuals need rising levels between 0 and 1, and for each target as many rising quantiles")
	}
	return nil
}

// Interval returns a function that gives the range in which a target lies with
// the given chance, from the target's index and its prediction.
func (m *Model) Interval(level float64) (func(target int, prediction float64) (lower, upper float64), error) {
	const rounding = 1e-12
	switch {
	case m.Empty():
		return nil, ErrEmpty
	case !(level > 0 && level < 1):
		return nil, fmt.Errorf("the interval's level is %g; give a share between 0 and 1, such as 0.9", level)
	case m.traits.Kind != losses.Numbers:
		return nil, fmt.Errorf("intervals are for regression, and this is a model of %s", m.traits.Kind)
	case m.residuals == nil:
		return nil, errors.New("the model holds no errors on held-out rows, from which intervals are made; train it again with λ chosen by validation, or with test rows")
	}
	r, tail := m.residuals, (1-level)/2
	if tail < r.Levels[0]-rounding {
		return nil, fmt.Errorf("the model's %s allow an interval of at most %g, not %g",
			cell.Count(r.Rows, "held-out row"), math.Floor((1-2*r.Levels[0]+rounding)*1e4)/1e4, level)
	}
	var below, above []float64
	for _, column := range r.Quantiles {
		below, above = append(below, interpolate(r.Levels, column, tail)), append(above, interpolate(r.Levels, column, 1-tail))
	}
	least, most := m.traits.Range()
	return func(target int, prediction float64) (lower, upper float64) {
		spread := m.spread(prediction)
		return min(max(prediction+spread*below[target], least), most), min(max(prediction+spread*above[target], least), most)
	}, nil
}
