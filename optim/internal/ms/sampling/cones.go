package sampling

import "gonum.org/v1/gonum/floats"

// A radial block ρ(‖z‖) is modelled as a smooth part plus the cone kink·‖z‖,
// whose pieces are kink·uᵀz for unit vectors u. That puts the model's kink at
// exactly z = 0 whatever the profile.
type cone struct {
	radius float64 // ‖z‖
	kink   float64 // the cone's slope, unweighted
	// A cone of several components is round: its model is its tangent, with the
	// curvature across it. That fails at the apex and next to it, where the cone
	// is faceted instead, by cutting it wherever the step goes.
	faceted bool
}

// The pieces of a cone. With one component, outward is u = 1; with more, it is
// the direction of z.
const (
	outward = 0
	inward  = 1
	apex    = -1 // u = 0, active at z = 0
	cut     = -2 // any other u
)

// nearApex is the radius within which a cone is faceted, for as long as the
// steps gain enough to be able to reach its apex.
const nearApex = 1e-4

// activateCone is activate for a radial block.
func (m *Model) activateCone(b *block, local []float64) []float64 {
	b.radius = floats.Norm(local, 2)
	at, unit := b.radius, m.blockUnit(b)
	_, atZero, _ := b.profile.At(0)
	if !b.penalty && atZero > 0 {
		// F is never exactly zero, and the slope at zero may be infinite.
		at = max(at, Nearness*unit)
	}
	_, slope, _ := b.profile.At(at)
	b.kink = min(slope, atZero)
	b.held = b.holdable && b.radius == 0
	b.faceted = len(local) > 1 && b.kink > 0 &&
		(b.radius < Nearness*unit || b.radius < nearApex*unit && b.Weight*b.value < 100*m.last.decrease)
	switch {
	case b.radius == 0:
		b.active = apex
		clear(m.localSlope)
		return m.localSlope
	case len(local) == 1 && local[0] < 0:
		b.active = inward
	default:
		b.active = outward
	}
	for c, z := range local {
		m.localSlope[c] = slope * (z / b.radius)
	}
	return m.localSlope
}

// sampleSide is sample for the outward or inward piece of a cone.
func (m *Model) sampleSide(k, piece int, weight float64) {
	b := &m.blocks[k]
	direction := m.gather(b, m.argument)
	if len(direction) == 1 {
		direction[0] = 1
	}
	floats.Scale(float64(1-2*piece), direction)
	m.sampleDirection(k, piece, direction, weight)
}

// sampleDirection adds the piece of a cone that is active along a direction.
func (m *Model) sampleDirection(k, piece int, direction []float64, weight float64) {
	b := &m.blocks[k]
	length := floats.Norm(direction, 2)
	for c, i := range b.Index {
		unit := direction[c] / length
		if b.active != apex {
			unit -= m.argument[i] / b.radius
		}
		m.outerSlopes.push(i, b.Weight*b.kink*unit)
	}
	slope := m.outerSlopes.finish()
	m.keep(sample{block: k, piece: piece, height: slope.Dot(m.argument), slope: slope, weight: weight})
}

// crossedInCone is crossedInSelection for a radial block.
func (m *Model) crossedInCone(k int, probe []float64, decrease float64) {
	b := &m.blocks[k]
	if b.kink == 0 {
		return
	}
	there := m.gather(b, probe)
	var along float64
	if b.active != apex {
		for c, i := range b.Index {
			along += there[c] * (m.argument[i] / b.radius)
		}
	}
	switch opposite := outward + inward - b.active; {
	case b.faceted:
		var top float64
		for _, s := range b.samples {
			top = max(top, m.samples[s].slope.Dot(probe))
		}
		// Cutting ends at the apex, or once the error is small beside both the
		// cone's own value and its share of the decrease.
		length, strength := floats.Norm(there, 2), b.Weight*b.kink
		if length > m.sub.noise*m.blockUnit(b) && strength*(length-along)-top > min(0.05*strength*length, 0.2*decrease/float64(m.sub.faceted)) {
			m.sampleDirection(k, cut, there, 0)
		}
	case b.active == apex:
		m.sampleBothSides(k, 0)
	case along < 0 && !m.hasSample(b, opposite):
		m.sub.candidates = append(m.sub.candidates, candidate{k, opposite, b.radius / (b.radius - along)})
	}
}

// sampleBothSides completes the model of a tie, or of a cone of one component, on
// its kink. It guesses that a cone leaves in the direction of lean, unless that is 0.
func (m *Model) sampleBothSides(k int, lean float64) {
	for _, piece := range [...]int{outward, inward} {
		if b := &m.blocks[k]; !m.hasSample(b, piece) {
			var weight float64
			if lean*float64(1-2*piece) > 0 && len(b.samples) <= piece {
				weight = m.activeWeight(b)
			}
			m.sample(k, piece, weight)
		}
	}
}
