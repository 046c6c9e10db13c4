package sampling

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A block that is held stays at exactly zero and out of the quadratic program, so
// that a step costs only as much as the solution has nonzeros.

// findHoldable marks the radial blocks of Penalty whose multipliers at zero
// follow from the gradient: those that share variables only with each other, or
// one variable with ties. Nothing outweighs an infinite slope, so such a block
// is always held.
func (m *Model) findHoldable() {
	entangled, owner := make([]bool, len(m.argument)), make([]int, len(m.argument))
	for k, b := range m.blocks {
		for _, i := range b.Index {
			if b.penalty && !b.holdable {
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
		obstacle := func(i int) bool { return entangled[i] || len(b.Index) > 1 && m.hasTies(i) }
		if _, slope, _ := b.profile.At(0); math.IsInf(slope, 1) || slope > 0 && !slices.ContainsFunc(b.Index, obstacle) {
			b.holdable = true
			m.holdable = append(m.holdable, k)
		}
	}
	slices.SortStableFunc(m.holdable, func(a, b int) int { return cmp.Compare(len(m.blocks[a].Index), len(m.blocks[b].Index)) })
}

// hasTies reports whether a component of the argument is a variable with ties.
func (m *Model) hasTies(i int) bool { return m.forest.place[i-m.outputs] != fixed }

// heldOutsideForest reports whether a radial block is held at zero and is dealt
// with by itself. One on a variable with ties is dealt with together with those.
func (m *Model) heldOutsideForest(b *block) bool {
	return b.held && (len(b.Index) > 1 || !m.hasTies(b.Index[0]))
}

// cancelAtKinks shortens the gradient g by the best choice of subgradients at the
// bounds that are met and the held blocks: λ|x| at 0, say, cancels up to λ of its
// entry. One pass from small blocks to large is exact unless
// they overlap without nesting; further passes converge.
func (m *Model) cancelAtKinks(g []float64) {
	m.cancelAtBounds(g)
	m.moveGradientToForest(g)
	m.cancelInForest(g)
	cancelled := m.sub.cancelled[:0]
	for pass := 0; pass == 0 || m.overlapping && pass < 100; pass++ {
		var next int
		var moved float64
		for _, k := range m.holdable {
			if b := &m.blocks[k]; m.heldOutsideForest(b) {
				if pass == 0 {
					cancelled = append(cancelled, make([]float64, len(b.Index))...)
				}
				moved = max(moved, m.cancelInBlock(g, b, cancelled[next:next+len(b.Index)])/(b.Weight*b.kink))
				next += len(b.Index)
			}
		}
		if moved < 1e-14 {
			break
		}
	}
	m.sub.cancelled = cancelled
}

// cancelInBlock adds back to g what the block cancelled in the last pass, and cancels
// as much as it can of the sum. It returns the largest change.
func (m *Model) cancelInBlock(g []float64, b *block, cancelled []float64) (moved float64) {
	for c, i := range b.Index {
		cancelled[c] += g[i-m.outputs]
	}
	share := 1.0
	if length, strength := floats.Norm(cancelled, 2), b.Weight*b.kink; length > strength {
		share = strength / length
	}
	for c, i := range b.Index {
		rest := cancelled[c] * (1 - share)
		moved = max(moved, math.Abs(rest-g[i-m.outputs]))
		g[i-m.outputs], cancelled[c] = rest, cancelled[c]*share
	}
	return moved
}

func (m *Model) cancelAtBounds(g []float64) {
	for i, x := range m.x {
		if x <= m.lower[i] && g[i] > 0 || x >= m.upper[i] && g[i] < 0 {
			g[i] = 0
		}
	}
}

// release lets go the held blocks that the gradient g, which it overwrites, pulls
// on by more than the threshold. It reports whether there were any. Poor weights
// overstate the pulls, so it takes the strongest and about doubles what is free.
func (m *Model) release(g []float64, threshold float64) bool {
	m.cancelAtKinks(g)
	descent := func(b *block) (direction []float64, pull float64) {
		direction = m.gather(b, m.argument)
		for c, i := range b.Index {
			direction[c] = -g[i-m.outputs]
			pull = max(pull, math.Abs(direction[c])*m.units[i-m.outputs])
		}
		return direction, pull
	}
	pulls, room := m.sub.cancelled[:0], m.n
	for _, k := range m.holdable {
		if b := &m.blocks[k]; m.heldOutsideForest(b) {
			room -= len(b.Index)
			if _, pull := descent(b); pull > threshold {
				for range b.Index {
					pulls = append(pulls, pull)
				}
			}
		}
	}
	slices.Sort(pulls)
	pulls = pulls[max(len(pulls)-max(room, 32), 0):]
	for _, k := range m.holdable {
		b := &m.blocks[k]
		if len(pulls) == 0 || !m.heldOutsideForest(b) {
			continue
		}
		direction, pull := descent(b)
		if pull < pulls[0] {
			continue
		}
		if b.held = false; len(direction) == 1 {
			m.sampleBothSides(k, direction[0])
		} else {
			m.sampleDirection(k, cut, direction, 1)
		}
	}
	return m.releaseInForest(threshold) || len(pulls) > 0
}
