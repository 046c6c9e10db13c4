package search

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
)

// A step is a fixed unit on one encoded input: activation(slope·x + bias). Steps
// rise between the input's quantiles, so a penalty on the weights that leave them
// chooses where the response bends, as a tree chooses splits.
type step struct {
	input       int
	activation  nn.Activation
	slope, bias float64
}

// stepValues are a step on a fold's rows, less its mean on the training rows.
// Centring changes only the biases that follow, and makes the fit converge sooner.
type stepValues struct {
	train, held column
	mean        float64
}

// placeSteps returns a unit that passes the input itself, and about so many steps.
func placeSteps(c column, input, count int, activation nn.Activation) []step {
	values := c.sorted()
	knots := placeKnots(values, count)
	least, most := values[0], values[len(values)-1]
	between := func(low, high float64) step {
		middle, slope := (low+high)/2, 2/(high-low)
		switch activation {
		case nn.Sigmoid:
			slope *= 2 // It is then tanh, but for its range.
		case nn.ReLU: // It never levels off, so it only bends the line where it starts.
			middle, slope = low, 1
		case nn.Softplus: // The same, and its bend is 4 wide.
			middle, slope = low, 4
		}
		return step{input, activation, slope, -slope * middle}
	}
	if least == most {
		return nil
	}
	if !slices.ContainsFunc(values, func(v float64) bool { return v != least && v != most }) {
		return []step{between(least, most)}
	}
	pass := between(-passWidth, passWidth)
	if activation == nn.ReLU || activation == nn.Softplus {
		pass = between(least-passWidth, most)
	}
	steps := []step{pass}
	for k := 1; k < len(knots); k++ {
		steps = append(steps, between(knots[k-1], knots[k]))
	}
	return steps
}

// placeKnots returns the ends of the steps over some sorted values: their
// quantiles and, where one value spans several of those, its neighbours, so that
// a step tells "none" from "some".
func placeKnots(values []float64, count int) []float64 {
	last := len(values) - 1
	knots := []float64{values[0]}
	for k := 1; k <= count; k++ {
		knot := values[k*last/count]
		if knots = append(knots, knot); knot != values[(k-1)*last/count] {
			continue
		}
		first, _ := slices.BinarySearch(values, knot)
		end := k * last / count
		for end <= last && values[end] == knot {
			end++
		}
		if first >= leastStepRows {
			knots = append(knots, values[first-1])
		}
		if end+leastStepRows <= len(values) {
			knots = append(knots, values[end])
		}
	}
	slices.Sort(knots)
	// Values that differ by rounding alone would make a step of endless slope.
	return slices.CompactFunc(knots, func(a, b float64) bool { return max(a-b, b-a) < 1e-9 })
}

func (s step) apply(values []float64) {
	floats.Scale(s.slope, values)
	floats.AddConst(s.bias, values)
	layers.Activate(s.activation, values)
}

// A placement is what a fold's steps on one input depend on.
type placement struct {
	input, count int
	activation   nn.Activation
}

// steps returns the candidate's steps on some inputs.
func (f *fold) steps(c Candidate, inputs []int) []step {
	placements := make([]placement, len(inputs))
	for k, input := range inputs {
		placements[k] = placement{input, c.Steps, c.Activation}
	}
	return slices.Concat(remembered(f.placed, placements, f.threads, func(p placement) []step {
		return placeSteps(f.column(p.input), p.input, p.count, p.activation)
	})...)
}

// values returns some steps on the fold's rows.
func (f *fold) values(steps []step) []stepValues {
	if f.remote != nil {
		return remembered(f.computed, steps, f.threads, f.remote.values)
	}
	return remembered(f.computed, steps, f.threads, func(s step) (v stepValues) {
		v.train = columnOf(f.train, s.input).mapped(s.apply)
		v.mean = v.train.mean()
		centre := func(values []float64) { floats.AddConst(-v.mean, values) }
		v.train.update(centre)
		if f.held.Targets != nil {
			v.held = columnOf(f.held, s.input).mapped(s.apply)
			v.held.update(centre)
		}
		return v
	})
}

// remembered returns each key's value. It computes, and adds, those that are not known.
func remembered[K comparable, V any](known map[K]V, keys []K, threads int, compute func(K) V) []V {
	values := make([]V, len(keys))
	eachBrief(threads, len(keys), func(k int) {
		value, found := known[keys[k]]
		if !found {
			value = compute(keys[k])
		}
		values[k] = value
	})
	for k, key := range keys {
		known[key] = values[k]
	}
	return values
}
