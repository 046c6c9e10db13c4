package derivatives

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// A derivativeClaim is a function together with what a user says that its
// Jacobian is.
type derivativeClaim struct {
	rows    int
	eval    func(out, x []float64) error
	columns [][]claimedEntry // the nonzero entries
	scales  []float64        // the largest magnitude in each row
}

type claimedEntry struct {
	row   int
	value float64
}

func newDerivativeClaim(rows, columns int, eval func(out, x []float64) error) *derivativeClaim {
	return &derivativeClaim{rows: rows, eval: eval, columns: make([][]claimedEntry, columns), scales: make([]float64, rows)}
}

// addRow claims the values in the listed columns, or in all if those are nil.
func (c *derivativeClaim) addRow(row int, columns []int, values []float64) {
	c.scales[row] = core.Largest(values)
	for k, value := range values {
		if columns != nil {
			k = columns[k]
		}
		if value != 0 {
			c.columns[k] = append(c.columns[k], claimedEntry{row, value})
		}
	}
}

// verify returns an error about the entry that is the most multiples of its
// tolerance from its finite difference, if any is beyond it.
func (c *derivativeClaim) verify(ctx context.Context, x []float64, bounds func(int) (float64, float64), name func(row, column int) string) error {
	var fault error
	worst, claimed := 1.0, make([]float64, c.rows)
	for column, entries := range c.columns {
		lower, upper := bounds(column)
		if lower == upper || ctx.Err() != nil {
			continue
		}
		slopes, err := c.slopes(x, column, lower, upper)
		if err != nil {
			return fmt.Errorf("cannot check %s, as no point nearby can be evaluated: %w", name(0, column), err)
		}
		clear(claimed)
		for _, entry := range entries {
			claimed[entry.row] += entry.value
		}
		for row, slope := range slopes {
			if !finite.Is(claimed[row]) {
				return fmt.Errorf("%s is %g, or was not written", name(row, column), claimed[row])
			}
			tolerance := 1e-5*math.Abs(slope.value) + 10*slope.uncertainty + 1e-9*c.scales[row]
			if excess := math.Abs(claimed[row]-slope.value) / tolerance; excess > worst {
				worst = excess
				fault = fmt.Errorf("%s is %.7g, but finite differences give %.7g", name(row, column), claimed[row], slope.value)
			}
		}
	}
	return fault
}

type slopeEstimate struct{ value, uncertainty float64 }

// slopes estimates one column of the Jacobian. No one step suits every scale,
// so it shortens the step for as long as successive estimates draw together.
func (c *derivativeClaim) slopes(x []float64, column int, lower, upper float64) ([]slopeEstimate, error) {
	best := slices.Repeat([]slopeEstimate{{uncertainty: math.Inf(1)}}, c.rows)
	done := make([]bool, c.rows)
	var previous []slopeEstimate
	var failure error
	step := min(1e-4*max(1, math.Abs(x[column])), (upper-lower)/4)
	for tries := 0; tries < 12 && slices.Contains(done, false); tries, step = tries+1, step/7 {
		current, err := c.difference(x, column, step, lower, upper)
		if err != nil {
			failure = err
			continue
		}
		for row := range previous {
			change, noise := math.Abs(current[row].value-previous[row].value), current[row].uncertainty
			switch next := (slopeEstimate{current[row].value, change + noise}); {
			case done[row]:
			case next.uncertainty < best[row].uncertainty:
				best[row], done[row] = next, change <= 1e-7*math.Abs(next.value)+noise
			case best[row].uncertainty < 1e-2*math.Abs(best[row].value):
				done[row] = true // noise has taken over
			}
		}
		previous = current
	}
	if previous == nil {
		return nil, failure
	}
	return best, nil
}

// difference returns second-order difference quotients with their rounding
// errors: central ones, or one-sided beside a bound.
func (c *derivativeClaim) difference(x []float64, column int, step, lower, upper float64) ([]slopeEstimate, error) {
	offsets, weights := []float64{-1, 1}, []float64{-0.5, 0.5}
	if x[column]-step < lower || x[column]+step > upper {
		offsets, weights = []float64{0, 1, 2}, []float64{-1.5, 2, -0.5}
		if x[column]+step > upper {
			step = -step
		}
	}
	quotients, values, moved := make([]slopeEstimate, c.rows), make([]float64, c.rows), slices.Clone(x)
	for k, offset := range offsets {
		moved[column] = min(max(x[column]+offset*step, lower), upper)
		if err := c.eval(values, moved); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(values, finite.Is) {
			return nil, core.ErrNotFinite
		}
		for row, value := range values {
			term := weights[k] * value / step
			quotients[row].value += term
			quotients[row].uncertainty += core.RoundingError(term)
		}
	}
	return quotients, nil
}
