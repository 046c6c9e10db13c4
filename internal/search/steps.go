package search

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/kernel"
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
	padded := make([]float64, kernel.Pad(len(values)))
	floats.AddConst(s.bias, floats.ScaleTo(padded[:len(values)], s.slope, values))
	[]func(dst, x []float64){
		nn.Sigmoid: kernel.Sigmoid[float64], nn.Tanh: kernel.Tanh[float64], nn.Softplus: kernel.Softplus[float64], nn.ReLU: kernel.ReLU[float64],
	}[s.activation](padded, padded)
	copy(values, padded)
}

// values returns a step on the fold's rows.
func (f *fold) values(s step) stepValues {
	v, known := f.computed[s]
	if known {
		return v
	}
	if f.remote != nil {
		f.computed[s] = f.remote.values(s)
		return f.computed[s]
	}
	v.train = columnOf(f.train, s.input).mapped(s.apply)
	v.mean = v.train.mean()
	centre := func(values []float64) { floats.AddConst(-v.mean, values) }
	v.train.update(centre)
	if f.held.Targets != nil {
		v.held = columnOf(f.held, s.input).mapped(s.apply)
		v.held.update(centre)
	}
	f.computed[s] = v
	return v
}
