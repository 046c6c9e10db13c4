package ms

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/scale"
)

// probeCurvature measures the curvature over a short move downhill. Where a long step
// has landed on a smooth minimum of zero, nothing else shows how much f varies.
func (m *jacobianRoute) probeCurvature() error {
	m.probedCurvature = true
	x := slices.Clone(m.here.X)
	for j, slope := range m.generator {
		x[j] -= math.Copysign(1e-4*m.units[j], slope)
	}
	m.Problem.Clip(x)
	if err := m.evaluate(&m.trial, x); err != nil || !finite.Is(m.trial.Objective) {
		return err
	}
	if ok, _ := m.linearise(&m.trial); ok {
		m.noteSecondSlopes(m.model.Secant())
	}
	if err := m.recover(nil); err != nil {
		return err
	}
	m.plan()
	return nil
}

// probeScales looks at the variables whose slopes are small although nothing cancels
// them. Their scales may be far too small, as that of a start of 1e-30 is. It widens
// those along which a longer move lowers f, and reports whether there were any.
func (m *jacobianRoute) probeScales() (widened bool, err error) {
	const maxProbes, maxTimes = 20, 5
	var still []int
	for j, slope := range m.generator {
		if change := math.Abs(slope) * m.units[j]; change > m.yardstick.variation.Each[j]/1e4 && m.yardstick.variation.Each[j] < scale.DoubtfulEffect*m.here.size {
			still = append(still, j)
		}
	}
	if m.probedScales++; len(still) == 0 || m.probedScales > maxTimes {
		return false, nil
	}
	for group := range slices.Chunk(still, (len(still)+maxProbes-1)/maxProbes) {
		reach, err := m.reachOf(group)
		if err != nil {
			return false, err
		}
		for _, j := range group {
			if wanted := reach / math.Abs(m.generator[j]); wanted > 10*m.units[j] {
				widened = m.scales.Widen(j, wanted) || widened
			}
		}
	}
	if !widened {
		return false, nil
	}
	if err := m.recover(nil); err != nil {
		return false, err
	}
	m.forget()
	m.plan()
	return true, nil
}

// reachOf searches downhill in a group of variables, each moved so as to gain the same.
// If f falls by a real amount, it returns the gain of each that its slope predicts over
// the length within which f stays of its own size. Otherwise it returns 0.
func (m *jacobianRoute) reachOf(group []int) (float64, error) {
	const firstShare, maxTrials = 1e-3, 6
	size, count := m.here.size, float64(len(group))
	least := max(m.noise, m.Settings.Tolerance*m.Settings.Tolerance*size)
	for gain, trial := firstShare*size, 0; gain > least && trial < maxTrials; trial++ {
		x := slices.Clone(m.here.X)
		for _, j := range group {
			x[j] -= gain / count / m.generator[j]
		}
		m.Problem.Clip(x)
		if err := m.evaluate(&m.trial, x); err != nil {
			return 0, err
		}
		change := m.trial.Objective - m.here.Objective
		if change < -least {
			return gain / count * min(0.1*size/gain, math.Sqrt(0.1*size/math.Abs(change+gain))), nil
		}
		gain *= max(gain/(2*(change+gain)), 1e-3) // to the minimum of the parabola
	}
	return 0, nil
}
