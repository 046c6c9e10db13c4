package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// SetUnits gives each variable a unit, from the next Linearise on. Curvature,
// damping and secants are then those of the variables divided by their units, and
// nearness to a kink or a bound is judged in these. Variables with ties must share
// a unit, so it overwrites theirs with that of the first.
func (m *Model) SetUnits(units []float64) {
	for _, n := range m.forest.nodes {
		if n.parent != fixed {
			units[n.variable] = units[m.forest.nodes[n.parent].variable]
		}
	}
	copy(m.units, units)
	m.outerUnits = zeros(m.outerUnits, len(m.argument))
}

// findOuterUnits finds how far a unit of every variable moves each component.
func (m *Model) findOuterUnits() {
	for i := range m.outerUnits {
		var sum float64
		m.jacobian.row(i).Each(func(j int, entry float64) { sum += math.Abs(entry) * m.units[j] })
		m.outerUnits[i] = sum
	}
}

// OuterUnit returns how far component i of F moves when every variable moves by
// its unit, in the worst directions. Before SetUnits it is taken to be 1.
func (m *Model) OuterUnit(i int) float64 {
	if m.outerUnits == nil {
		return 1
	}
	return m.outerUnits[i]
}

// blockUnit is the largest OuterUnit of a block's components.
func (m *Model) blockUnit(b *block) (unit float64) {
	for _, i := range b.Index {
		unit = max(unit, m.OuterUnit(i))
	}
	return unit
}

// NetWeights returns the slope of H + Penalty in each component of (F(x), x), under
// the weights of the latest Solve or LeastNorm.
func (m *Model) NetWeights() []float64 {
	net := slices.Clone(m.activeSlope)
	for _, s := range m.samples {
		s.slope.AddTo(net, s.weight)
	}
	return net
}

// A Variation is how much f would change if nothing cancelled.
type Variation struct {
	// Each is the change over one unit of each variable, by slopes and curvature.
	Each []float64
	// Slopes is the sum of those changes by slopes alone.
	Slopes float64
}

// Variation returns that of the slopes of f's terms, under the NetWeights, and the
// curvature of h's pieces.
func (m *Model) Variation() Variation {
	dst := make([]float64, m.n)
	// A net weight near zero still leaves the rounding error of its parts.
	parts := make([]float64, len(m.argument))
	for _, s := range m.samples {
		s.slope.Each(func(i int, entry float64) { parts[i] += s.weight * math.Abs(entry) })
	}
	for j, slope := range m.phiGradient {
		dst[j] = math.Abs(slope) * m.units[j]
	}
	for i, weight := range m.NetWeights() {
		if weight = math.Abs(weight) + parts[i]/2; weight > 0 {
			m.jacobian.row(i).Each(func(j int, entry float64) { dst[j] += weight * math.Abs(entry) * m.units[j] })
		}
	}
	slopes := floats.Sum(dst)
	for _, term := range m.pieceCurvature.convex {
		term.direction.Each(func(i int, share float64) {
			m.jacobian.row(i).Each(func(j int, entry float64) {
				change := share * entry * m.units[j]
				dst[j] += max(term.size, 0) * change * change
			})
		})
	}
	return Variation{dst, slopes}
}

// ArgumentRounding bounds how much weightsᵀF changes over the last digit of x.
func (m *Model) ArgumentRounding(weights []float64) (sum float64) {
	for i, weight := range weights {
		if weight != 0 {
			m.jacobian.row(i).Each(func(j int, entry float64) { sum += math.Abs(weight * entry * m.x[j]) })
		}
	}
	return epsilon / 2 * sum
}
