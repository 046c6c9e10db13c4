package sampling

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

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
	// A block at zero is held there, outside the program, until the gradient
	// outweighs its kink.
	holdable, held bool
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
	at := b.radius
	if !b.penalty {
		// F is never exactly zero, and the slope at zero may be infinite.
		at = max(at, nearness)
	}
	_, slope, _ := b.profile.At(at)
	_, atZero, _ := b.profile.At(0)
	b.kink = min(slope, atZero)
	b.held = b.holdable && b.radius == 0
	b.faceted = len(local) > 1 && b.kink > 0 &&
		(b.radius < nearness || b.radius < nearApex && b.Weight*b.value < 100*m.last.decrease)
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

// exploreCone is exploreSelection for a radial block.
func (m *Model) exploreCone(k int, probe []float64, decrease float64) {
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
		if length > m.sub.noise && strength*(length-along)-top > min(0.05*strength*length, 0.2*decrease/float64(m.sub.faceted)) {
			m.sampleDirection(k, cut, there, 0)
		}
	case b.active == apex:
		m.sampleBothSides(k, 0)
	case along < 0 && !m.hasSample(b, opposite):
		m.sub.candidates = append(m.sub.candidates, candidate{k, opposite, b.radius / (b.radius - along)})
	}
}

// sampleBothSides completes the model of a cone of one component at its apex,
// and guesses that it leaves in the direction of lean, unless that is 0.
func (m *Model) sampleBothSides(k int, lean float64) {
	for _, piece := range [...]int{outward, inward} {
		if b := &m.blocks[k]; !m.hasSample(b, piece) {
			var weight float64
			if lean*float64(1-2*piece) > 0 && len(b.samples) <= piece {
				weight = m.activeWeight(b)
			}
			m.sampleSide(k, piece, weight)
		}
	}
}

// findHoldable marks the radial blocks of Penalty whose multipliers at zero
// follow from the gradient: those that share no variable with another kind of
// block. Nothing outweighs an infinite slope, so those are always held.
func (m *Model) findHoldable() {
	entangled, owner := make([]bool, len(m.argument)), make([]int, len(m.argument))
	for k, b := range m.blocks {
		for _, i := range b.Index {
			if b.penalty {
				m.overlapping = m.overlapping || owner[i] != 0
				entangled[i] = entangled[i] || b.profile == nil || owner[i] == k+1
				owner[i] = k + 1
			}
		}
	}
	for k := range m.blocks {
		b := &m.blocks[k]
		if !b.penalty || b.profile == nil {
			continue
		}
		_, slope, _ := b.profile.At(0)
		if math.IsInf(slope, 1) || slope > 0 && !slices.ContainsFunc(b.Index, func(i int) bool { return entangled[i] }) {
			b.holdable = true
			m.holdable = append(m.holdable, k)
		}
	}
	slices.SortStableFunc(m.holdable, func(a, b int) int { return cmp.Compare(len(m.blocks[a].Index), len(m.blocks[b].Index)) })
}

// resting reports whether a block is holdable and at zero, held or not.
func (b *block) resting() bool { return b.holdable && b.radius == 0 }

// absorb subtracts from the gradient g as much as the bounds that are met and
// the chosen blocks at zero can bear. One pass from small blocks to large is
// exact unless they overlap without nesting; further passes converge.
func (m *Model) absorb(g []float64, chosen func(*block) bool) {
	m.absorbAtBounds(g)
	borne := m.sub.borne[:0]
	for pass := 0; pass == 0 || m.overlapping && pass < 100; pass++ {
		var next int
		var moved float64
		for _, k := range m.holdable {
			if b := &m.blocks[k]; chosen(b) {
				if pass == 0 {
					borne = append(borne, make([]float64, len(b.Index))...)
				}
				moved = max(moved, m.absorbInBlock(g, b, borne[next:next+len(b.Index)])/(b.Weight*b.kink))
				next += len(b.Index)
			}
		}
		if moved < 1e-14 {
			break
		}
	}
	m.sub.borne = borne
}

// absorbInBlock hands back to g what the block has borne, and lets it bear the
// most that it can of the sum. It returns the largest change.
func (m *Model) absorbInBlock(g []float64, b *block, borne []float64) (moved float64) {
	for c, i := range b.Index {
		borne[c] += g[i-m.outputs]
	}
	share := 1.0
	if length, strength := floats.Norm(borne, 2), b.Weight*b.kink; length > strength {
		share = strength / length
	}
	for c, i := range b.Index {
		rest := borne[c] * (1 - share)
		moved = max(moved, math.Abs(rest-g[i-m.outputs]))
		g[i-m.outputs], borne[c] = rest, borne[c]*share
	}
	return moved
}

func (m *Model) absorbAtBounds(g []float64) {
	for i, x := range m.x {
		if x <= m.lower[i] && g[i] > 0 || x >= m.upper[i] && g[i] < 0 {
			g[i] = 0
		}
	}
}

// release lets go the held blocks on which the gradient g, which it overwrites,
// has an entry above the threshold after absorb. It reports whether there were any.
func (m *Model) release(g []float64, threshold float64) (released bool) {
	m.absorb(g, func(b *block) bool { return b.held })
	for _, k := range m.holdable {
		b := &m.blocks[k]
		if !b.held || math.IsInf(b.kink, 1) {
			continue
		}
		direction := m.gather(b, m.argument)
		for c, i := range b.Index {
			direction[c] = -g[i-m.outputs]
		}
		if floats.Norm(direction, math.Inf(1)) <= threshold {
			continue
		}
		b.held, released = false, true
		if len(direction) == 1 {
			m.sampleBothSides(k, direction[0])
		} else {
			m.sampleDirection(k, cut, direction, 1)
		}
	}
	return released
}
