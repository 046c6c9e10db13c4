package ms

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/ms/scale"
)

// Each constraint c ≤ 0 is a block weight·max(0, c) at the end of H. Once a weight
// exceeds the constraint's multiplier, the minimum of that sum is the constrained
// minimum exactly. A weight far above it makes steps along a curved constraint
// short, so the weights start low, and rise when a step shows the need.
type constraints struct {
	*core.Run
	first    int       // the output of the first constraint
	ceilings []float64 // of the weights; nil until they are chosen
	cuts     int       // how often weights have been lowered
}

const (
	// weightMargin is the ratio of a weight to the multiplier that it is meant for.
	weightMargin = 3
	// weightRange is how far a weight may rise before its constraint is given up.
	weightRange = 1e12
	// maxCuts keeps the weights from falling and rising for ever.
	maxCuts = 20
)

func newConstraints(r *core.Run) *constraints {
	c := &constraints{Run: r}
	if r.Problem.F != nil {
		c.first = r.Problem.F.Outputs - r.Problem.Constraints
	}
	return c
}

// unweighted reports whether there are constraints whose weights are yet to be chosen.
func (c *constraints) unweighted() bool { return c.Problem.Constraints > 0 && c.ceilings == nil }

// observe takes in the slopes at a point, where φ has that gradient. They say how
// much of a violation is mere rounding, and the first time give the weights. It
// reports whether it has set those.
func (c *constraints) observe(slopes scale.Slopes, gradient, units []float64) (weighted bool) {
	for k := range c.Problem.Constraints {
		var reach float64
		slopes.Rows[c.first+k].Each(func(j int, slope float64) { reach += math.Abs(slope) * (units[j] + math.Abs(slopes.X[j])) })
		c.Allowance[k] = 2 * sampling.Nearness * reach
	}
	if !c.unweighted() {
		return false
	}
	objective, hinges := c.Problem.Objective(), c.Problem.Hinges()
	outer, total := make([]float64, c.first), make([]float64, len(units))
	copy(total, gradient)
	size := math.Abs(objective.AddSubgradient(outer, slopes.Values) + c.Problem.Penalty.AddSubgradient(total, slopes.X))
	for i, weight := range outer {
		slopes.Rows[i].AddTo(total, weight)
	}
	floats.Mul(total, units)
	for k := range hinges {
		// A multiplier balances the objective's slope in the constraint's variables.
		var pull, resistance float64
		slopes.Rows[c.first+k].Each(func(j int, slope float64) {
			if slope != 0 {
				pull, resistance = math.Hypot(pull, total[j]), math.Hypot(resistance, slope*units[j])
			}
		})
		pull = cmp.Or(max(pull, core.Largest(total)/10), size, 1)
		hinges[k].Weight = weightMargin * pull / cmp.Or(max(resistance, math.Abs(slopes.Values[c.first+k])/10), 1)
		c.ceilings = append(c.ceilings, weightRange*hinges[k].Weight)
	}
	return true
}

// raise looks at a step from a point where F is z. If the step chooses to violate
// some constraints, and the objective takes back most of what the violation falls,
// it raises their weights. It reports whether it did.
func (c *constraints) raise(z []float64, step sampling.Step) (raised bool) {
	hinges := c.Problem.Hinges()
	if len(hinges) == 0 || step.Weights == nil {
		return false
	}
	before := hinges.Value(z)
	fall := before - hinges.Value(step.Z)
	if fall > 1e-4*before && step.Decrease > fall/weightMargin {
		return false
	}
	for k := range hinges {
		i, weight := c.first+k, &hinges[k].Weight
		if step.Weights[i] > 0.99**weight && step.Z[i] > c.Allowance[k] && *weight < c.ceilings[k] {
			*weight *= weightMargin
			raised = true
		}
	}
	return raised
}

// lower brings down the weights that are far above the multipliers of a step that
// violates nothing. It reports whether there were any.
func (c *constraints) lower(step sampling.Step) (lowered bool) {
	hinges := c.Problem.Hinges()
	for k, hinge := range hinges {
		if c.cuts == maxCuts || step.Weights == nil || step.Weights[c.first+k] > 0.99*hinge.Weight {
			return false
		}
	}
	for k := range hinges {
		if multiplier := step.Weights[c.first+k]; multiplier > 0 && hinges[k].Weight > 3*weightMargin*multiplier {
			hinges[k].Weight, lowered = max(weightMargin*multiplier, hinges[k].Weight/10), true
		}
	}
	if lowered {
		c.cuts++
	}
	return lowered
}

// steer changes the weights until they suit the step that replan makes with them,
// from a point where F is z. It reports whether they changed.
func (c *constraints) steer(z []float64, step sampling.Step, replan func() sampling.Step) (changed bool) {
	for more := c.lower(step) || c.raise(z, step); more; more = c.raise(z, step) {
		step, changed = replan(), true
	}
	return changed
}
