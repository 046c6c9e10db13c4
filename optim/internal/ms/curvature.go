package ms

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/bfgs"
	"github.com/crease/crease/optim/internal/core"
)

// A curvature is a bfgs.Estimate, or for a sparse model a bfgs.Limited.
type curvature interface {
	Reset(scale float64)
	Update(step, change []float64)
	Updates() int
	Rescale(factors []float64)
	Along(step []float64) float64
	Scale(factor float64)
}

// forget drops the curvature for one under which a step along the gradient has
// a moderate length.
func (m *modelRoute) forget() {
	if m.relative() {
		length := max(0.5, math.Sqrt(float64(len(m.units)))/10) // A tenth of a unit in each of many variables.
		m.curvature.Reset(cmp.Or(max(m.slope(), m.Settings.Tolerance*m.here.size), 1) / length)
	} else {
		m.curvature.Reset(max(m.slope(), m.Settings.Tolerance) / max(1, floats.Norm(m.here.X, 2)/10))
	}
	m.damping, m.firstUnits = 0, slices.Clone(m.units)
	if m.region != nil {
		m.region.secondTerm = false
	}
}

// learn takes in the step just made.
func (m *modelRoute) learn() {
	step, change := m.model.Secant()
	if !m.relative() {
		m.curvature.Update(step, change)
		return
	}
	linear := floats.Norm(step, 2)*floats.Norm(change, 2) < 1e-3*m.curvature.Along(step)
	if linear {
		m.curvature.Scale(0.2) // BFGS alone is slow to believe that there is no curvature.
	}
	m.curvature.Update(step, change)
	m.noteSecondSlopes(step, change)
	// A dense estimate keeps its first guess, which in far other units holds some variables still.
	if _, dense := m.curvature.(*bfgs.Estimate); dense && !linear && m.drifted() {
		m.forget()
	}
}

// drifted reports whether some unit has changed greatly since the curvature was last dropped.
func (m *modelRoute) drifted() bool {
	const maxDrift = 100
	for j, unit := range m.units {
		if unit > maxDrift*m.firstUnits[j] || maxDrift*unit < m.firstUnits[j] {
			return true
		}
	}
	return false
}

// noteSecondSlopes keeps the curvature that a step showed, if the step was short
// enough for that to hold at its end, and long enough to outweigh errors.
func (m *modelRoute) noteSecondSlopes(step, change []float64) {
	switch length := core.Largest(step); {
	case length > 0.01:
		m.secondSlopes = m.secondSlopes[:0]
	case length > 1e-6:
		m.secondSlopes = m.secondSlopes[:0]
		for _, v := range change {
			m.secondSlopes = append(m.secondSlopes, math.Abs(v)/length)
		}
	}
}
