package sampling

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	epsilon = 0x1p-52
	// Nearness says when a piece counts as active: if moving each variable by
	// Nearness·(its unit + |x|) would reach its kink.
	Nearness = 1e-11
)

// Generator overwrites dst with a generalised gradient at the point, and
// returns it. It takes the weights of the latest step on the pieces that are
// active at the point itself, so it costs little and tends to the least-norm
// generator as the steps converge.
func (m *Model) Generator(dst []float64) []float64 {
	m.combine(dst, func(s *sample) bool { return !m.blocks[s.block].held && m.within(s, 0) })
	m.cancelAtKinks(dst)
	return dst
}

// LeastNorm overwrites dst with g, the generator of least norm over the pieces
// whose kinks are within reach units of the point in each variable, and returns it.
// Reach 0 takes the active pieces. It solves a program of its own, so Correct
// may not follow it without a new Solve.
func (m *Model) LeastNorm(dst []float64, reach float64) []float64 {
	p := &m.sub
	for k := range m.blocks {
		m.sampleAll(k, func(s *sample) bool { return m.within(s, reach) })
	}
	for round := 1; ; round++ {
		m.chooseFree()
		p.slopes.reset()
		m.restart(false)
		m.enterWithin(reach)
		p.program.Solve()
		for i := range m.samples {
			s := &m.samples[i]
			if s.weight = 0; s.number != fixed {
				s.weight = p.program.Weight(s.number)
			}
		}
		released := m.release(m.combine(dst, func(s *sample) bool { return s.number != fixed }), 0)
		if !released && (round >= maxRounds || !m.cutApexes(dst, reach)) {
			break
		}
	}
	m.combine(dst, func(s *sample) bool { return s.number != fixed })
	m.cancelAtKinks(dst)
	return dst
}

// cutApexes samples the round cones whose apexes are within reach, where they
// rise along −g faster than their samples show. It reports whether any did.
func (m *Model) cutApexes(g []float64, reach float64) bool {
	descent := floats.MulTo(m.sub.inner, g, m.units)
	before, fall := len(m.samples), floats.Dot(descent, descent)
	floats.Mul(descent, m.units)
	change := m.sub.probe
	m.jacobian.push(change, descent)
	floats.Scale(-1, change)
	for k := range m.blocks {
		b := &m.blocks[k]
		if b.held || b.profile == nil || len(b.Index) == 1 || b.radius > nearApex*m.blockUnit(b) {
			continue
		}
		var top float64
		for _, i := range b.samples {
			if s := &m.samples[i]; s.number != fixed {
				top = max(top, s.slope.Dot(change))
			}
		}
		direction := m.gather(b, change)
		m.addIf(k, func() { m.sampleDirection(k, cut, direction, 0) }, func(s *sample) bool {
			return math.Sqrt(fall) > 1e-12*b.Weight*m.blockUnit(b) && s.slope.Dot(change)-top > fall/100 && m.within(s, reach)
		})
	}
	return len(m.samples) > before
}

// enterWithin gives the program the samples within reach, all tied, and the
// bounds that are met.
func (m *Model) enterWithin(reach float64) {
	for i := range m.samples {
		s := &m.samples[i]
		if s.number = fixed; !m.blocks[s.block].held && m.within(s, reach) {
			m.enter(s, 0)
		}
	}
	for _, i := range m.sub.free {
		for side, bound := range [...]float64{m.lower[i], m.upper[i]} {
			if m.x[i] == bound {
				m.addBound(i, side, 0, 0)
			}
		}
	}
}

// within reports whether a sample's kink is within reach, or Nearness, of the
// point. A radial block of Penalty is on its kink only at an exact zero.
func (m *Model) within(s *sample, reach float64) bool {
	b := &m.blocks[s.block]
	if s.height == 0 || reach == 0 && b.penalty && b.profile != nil {
		return s.height == 0
	}
	slack := 4 * epsilon * b.Weight * math.Abs(b.value)
	for k, component := range s.slope.Index {
		movement := 4 * epsilon * math.Abs(m.argument[component])
		m.jacobian.row(component).Each(func(i int, entry float64) {
			movement += math.Abs(entry) * (reach*m.units[i] + Nearness*(m.units[i]+math.Abs(m.x[i])))
		})
		slack += math.Abs(s.slope.Values[k]) * movement
	}
	return math.Abs(s.height) <= slack
}
