package losses

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Cox is the negative log partial likelihood of survival times. At each event it
// compares the row's risk, e^output, with the total risk of the rows that lasted
// at least as long. Adding a constant to every output changes nothing.
//
// A batch's times are sorted once, and each evaluation then takes linear time.
type Cox struct {
	// Ties says how events at the same time are counted. The default is Efron.
	Ties Ties
}

// Ties is a way to count events that happen at the same time.
type Ties string

const (
	// Efron lets tied events leave the total risk gradually, which is the more
	// accurate. With row weights, each counts with the mean weight of its tie.
	Efron Ties = "efron"
	// Breslow compares each tied event with the total risk before any of them.
	Breslow Ties = "breslow"
)

// Name implements Loss.
func (Cox) Name() string { return "cox" }

// Traits implements Described.
func (Cox) Traits() Traits { return Traits{Kind: Survival, Link: Log, CouplesRows: true} }

// Validate implements Validator.
func (c Cox) Validate() error {
	if c.Ties != "" && c.Ties != Efron && c.Ties != Breslow {
		return fmt.Errorf("the ties are %q; choose %s or %s", c.Ties, Efron, Breslow)
	}
	return nil
}

// CheckTarget implements TargetChecker.
func (Cox) CheckTarget(time float64) error { return checkNotNegative(time) }

// riskSets is a batch's rows, grouped by their time.
type riskSets struct {
	times  []float64 // as they were when order was found
	order  []int     // of the rows, the latest first
	groups []tie
}

// A tie is the rows of one time. Their risks are relative to the largest among
// the rows that lasted as long, so that a total neither overflows nor vanishes.
type tie struct {
	rows []int
	// shift is the largest output, and carry rescales the risks of the tie before.
	shift, carry float64
	// An event adds hazard to the rows at risk, less relief for the tie's own
	// events. Each has a derivative along the direction.
	hazard, relief, hazardChange, reliefChange float64
}

// sort groups the rows, unless their times are those of the last call.
func (r *riskSets) sort(times []float64) {
	if slices.Equal(r.times, times) {
		return
	}
	r.times, r.order, r.groups = append(r.times[:0], times...), descending(times), r.groups[:0]
	for rows := range runs(r.order, times) {
		r.groups = append(r.groups, tie{rows: rows})
	}
}

// Evaluate implements Loss.
func (c Cox) Evaluate(b *Batch) {
	b.risk.sort(b.Targets(0))
	b.scratch.Resize(1, b.outputs.Cols)
	outputs, risks, shift := b.Outputs(0), b.scratch.Data, -math.MaxFloat64
	clear(risks)
	for g := range b.risk.groups {
		group, before := &b.risk.groups[g], shift
		for _, i := range group.rows {
			if weightOf(b.Weights, i) > 0 {
				shift = max(shift, outputs[i])
			}
		}
		if group.shift, group.carry = shift, 1; shift != before {
			group.carry = math.Exp(before - shift)
		}
		for _, i := range group.rows {
			risks[i] = min(outputs[i]-shift, 0) // Only a row of weight 0 can be above.
		}
	}
	kernel.Exp(risks, risks)
	c.findHazards(b, nil)

	events, slopes, hazard := b.Targets(1), b.Slopes(0), 0.0
	for g := len(b.risk.groups) - 1; g >= 0; g-- {
		group := &b.risk.groups[g]
		hazard += group.hazard
		for _, i := range group.rows {
			slopes[i] = risks[i]*(hazard-events[i]*group.relief) - events[i]
		}
		hazard *= group.carry
	}
}

// Curve implements Curved.
func (c Cox) Curve(b *Batch) {
	events, risks, direction := b.Targets(1), b.scratch.Data, b.Direction(0)
	c.findHazards(b, direction)
	var hazard, change float64
	for g := len(b.risk.groups) - 1; g >= 0; g-- {
		group := &b.risk.groups[g]
		hazard, change = hazard+group.hazard, change+group.hazardChange
		for _, i := range group.rows {
			direction[i] = risks[i] * (direction[i]*(hazard-events[i]*group.relief) + change - events[i]*group.reliefChange)
		}
		hazard, change = hazard*group.carry, change*group.carry
	}
}

// findHazards goes back in time, adding up the risks in the scratch. It sets each
// tie's hazard and relief, with their changes along the direction. If that is
// nil, it sets the batch's values.
func (c Cox) findHazards(b *Batch, direction []float64) {
	outputs, events, risks, values := b.Outputs(0), b.Targets(1), b.scratch.Data, b.Values()
	// The rows that outlast a tie's events are summed apart from those events, so
	// that Efron's totals need no subtraction.
	var rest, restChange float64
	for g := range b.risk.groups {
		group := &b.risk.groups[g]
		rest, restChange = rest*group.carry, restChange*group.carry
		var count, weight, own, ownChange float64
		for _, i := range group.rows {
			w := weightOf(b.Weights, i)
			risk, change := w*risks[i], 0.0
			if direction != nil {
				change = risk * direction[i]
			}
			if events[i] == 1 && w > 0 {
				count, weight, own, ownChange = count+1, weight+w, own+risk, ownChange+change
			} else {
				rest, restChange = rest+risk, restChange+change
			}
		}
		steps, meanLog := count, 0.0
		if c.Ties == Breslow {
			steps = min(count, 1)
		}
		*group = tie{rows: group.rows, shift: group.shift, carry: group.carry}
		for k := 0.0; k < steps; k++ {
			gone := k / steps
			total := rest + (1-gone)*own
			hazard := weight / steps / total
			change := -hazard * (restChange + (1-gone)*ownChange) / total
			group.hazard, group.relief = group.hazard+hazard, group.relief+gone*hazard
			group.hazardChange, group.reliefChange = group.hazardChange+change, group.reliefChange+gone*change
			if direction == nil {
				meanLog += math.Log(total) / steps
			}
		}
		rest, restChange = rest+own, restChange+ownChange
		if direction != nil {
			continue
		}
		for _, i := range group.rows {
			if values[i] = 0; events[i] == 1 && count > 0 {
				values[i] = meanLog + (group.shift - outputs[i])
			}
		}
	}
}

func (c Cox) store(s *Spec)              { s.Ties = cmp.Or(c.Ties, Efron) }
func (Cox) restore(s Spec) (Loss, error) { return Cox{cmp.Or(s.Ties, Efron)}, nil }
