package ms

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/piecewise"
)

// leastSquares reports whether the objective is a sum of smooth, convex functions of
// F's components, as Σzᵢ² is. Their curvature, through the Jacobian, is then most of
// that of f: the Gauss–Newton matrix.
func leastSquares(p core.Problem) bool {
	objective := p.Objective()
	return p.Phi == nil && len(objective) > 0 && !slices.ContainsFunc(objective, func(b piecewise.Block) bool { return !kinkless(b) })
}

// kinkless reports whether a block is radial and, like z², smooth and curved at zero.
func kinkless(b piecewise.Block) bool {
	radial, ok := b.Selection.(piecewise.Radial)
	if !ok {
		return false
	}
	_, slope, curvature := radial.Profile.At(0)
	return slope == 0 && curvature > 0
}

// A trustRegion takes the place of the line search in least squares, which makes the
// route Levenberg and Marquardt's. The damping is whatever keeps the step within
// a radius, and the learnt curvature is used only while it predicts better than none,
// as it does where the residuals stay large.
type trustRegion struct {
	radius     float64 // in units
	secondTerm bool    // whether to use the learnt curvature
}

// solveWithinRadius finds the damping whose step is about as long as the radius, unless
// the undamped one is shorter. It returns the decrease that the undamped one promises.
func (m *modelRoute) solveWithinRadius() (promise float64) {
	const maxSolves = 12
	radius, previous := m.region.radius, m.damping
	m.damping = 0
	m.solve()
	promise = m.next.Decrease
	// The reciprocal of the length is nearly linear in the damping.
	type bracket struct{ damping, reciprocal float64 }
	weak, strong := bracket{}, bracket{damping: math.Inf(1)}
	for range maxSolves {
		latest := bracket{damping: m.damping}
		if m.solved {
			latest.reciprocal = 1 / m.length(m.next.X)
		}
		switch share := 1 / (latest.reciprocal * radius); {
		case share <= 1.1 && (share > 0.8 || m.damping == 0):
			return promise
		case share > 1:
			weak = latest
		default:
			strong = latest
		}
		switch {
		case m.damping == 0:
			m.damping = cmp.Or(previous, m.slope()/radius/100, 1)
		case math.IsInf(strong.damping, 1):
			m.damping *= min(max(2, 1/(latest.reciprocal*radius)), 100)
		default:
			line := weak.damping + (strong.damping-weak.damping)*(1/radius-weak.reciprocal)/(strong.reciprocal-weak.reciprocal)
			m.damping = min(line, max(math.Sqrt(weak.damping)*math.Sqrt(strong.damping), line/10))
		}
		m.solve()
	}
	return promise
}

// searchRegion is search for least squares.
func (m *modelRoute) searchRegion() (moved bool, err error) {
	const maxTrials = 30
	for range maxTrials {
		if !m.solved || slices.Equal(m.next.X, m.here.X) {
			break
		}
		if err := m.evaluateStep(); err != nil {
			return false, err
		}
		if m.ratio(1) < goodRatio && finite.Is(m.trial.Objective) {
			if err := m.followValley(); err != nil {
				return false, err
			}
		}
		ratio, length, change := m.ratio(1), m.length(m.next.X), m.trial.Objective-m.here.Objective
		if finite.Is(m.trial.Objective) {
			m.chooseSecondTerm()
		}
		if ratio >= sufficientRatio {
			if moved, err = m.linearise(&m.trial); !moved {
				if err = m.recover(err); err != nil {
					return false, err
				}
			}
		}
		switch {
		case m.side != nil && !finite.Is(m.trial.Objective):
			m.region.radius = edgeShrink * min(m.region.radius, 10*length)
		case !moved || ratio < 0.25:
			m.region.radius = length * max(0.25, core.Backtrack(-2*m.next.Decrease, change))
		case math.Abs(ratio-1) < 1e-3:
			m.region.radius = max(m.region.radius, 10*length)
		case ratio > 0.75:
			m.region.radius = max(m.region.radius, 2*length)
		}
		if moved || m.next.Decrease <= m.noise/16 {
			break
		}
		m.plan()
	}
	if moved {
		return true, nil
	}
	return false, m.Exhausted()
}

// followValley solves the step again with F moved by the error that the linear model
// made at the trial point, so that the step bends with a curved valley. It keeps
// the better of the two in m.trial.
func (m *modelRoute) followValley() error {
	planned, shifted := m.next, m.here
	shifted.z = floats.SubTo(make([]float64, len(planned.Z)), m.trial.z, planned.Z)
	floats.Add(shifted.z, m.here.z)
	var corrected []float64
	if m.model.Linearise(m.modelAt(&shifted, nil)) {
		if m.solve(); m.solved {
			corrected = m.next.X
		}
	}
	m.model.Linearise(m.modelAt(&m.here, nil))
	m.solve()
	if corrected == nil {
		return nil
	}
	_, err := m.tryCorrection(corrected)
	return err
}

// chooseSecondTerm decides by the step to m.trial whether the next one should use the
// learnt curvature. While f falls fast the residuals may yet vanish, and it with them.
func (m *modelRoute) chooseSecondTerm() {
	step := floats.SubTo(make([]float64, len(m.units)), m.next.X, m.here.X)
	floats.Div(step, m.units)
	excess := m.trial.Objective - m.model.Value(m.next.X, m.next.Z)
	slow := max(m.next.Decrease, m.here.Objective-m.trial.Objective) < 0.2*m.here.Objective
	m.region.secondTerm = slow && m.curvature.Updates() > 0 && math.Abs(excess-m.curvature.Along(step)/2) < math.Abs(excess)
}
