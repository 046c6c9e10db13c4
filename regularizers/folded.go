package regularizers

import (
	"cmp"
	"fmt"
	"math"

	"github.com/crease/crease/piecewise"
)

// MCP is the minimax concave penalty (Zhang 2010). Its slope falls from λ at
// zero to 0 at γλ, so large weights are not shrunk.
type MCP struct {
	// Gamma is above 1. The default is 3.
	Gamma float64
}

func (r MCP) gamma() float64 { return cmp.Or(r.Gamma, 3) }

// Name implements Regularizer.
func (r MCP) Name() string { return fmt.Sprintf("mcp (gamma %g)", r.gamma()) }

// Penalty implements Regularizer.
func (r MCP) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return folded("MCP.Gamma", layout, lambda, 0, r.gamma())
}

// SCAD is the smoothly clipped absolute deviation (Fan and Li 2001). Its slope
// is λ up to λ, and falls to 0 at γλ.
type SCAD struct {
	// Gamma is above 2. The default is 3.7.
	Gamma float64
}

func (r SCAD) gamma() float64 { return cmp.Or(r.Gamma, 3.7) }

// Name implements Regularizer.
func (r SCAD) Name() string { return fmt.Sprintf("scad (gamma %g)", r.gamma()) }

// Penalty implements Regularizer.
func (r SCAD) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return folded("SCAD.Gamma", layout, lambda, 1, r.gamma())
}

// folded is the penalty whose slope falls from λ to 0 between bend·λ and gamma·λ.
func folded(field string, layout Layout, lambda, bend, gamma float64) (piecewise.Function, error) {
	if !(gamma > bend+1) || math.IsInf(gamma, 0) {
		return nil, fmt.Errorf("%s is %g; for this penalty it must be finite and above %g", field, gamma, bend+1)
	}
	return EachWeight(layout, lambda, func(strength float64) (float64, piecewise.Profile) {
		return 1, foldedProfile{slope: strength, bend: bend * strength, flat: gamma * strength}
	})
}

type foldedProfile struct{ slope, bend, flat float64 }

func (p foldedProfile) At(r float64) (value, slope, curvature float64) {
	switch {
	case r < p.bend:
		return p.slope * r, p.slope, 0
	case r < p.flat:
		curvature = -p.slope / (p.flat - p.bend)
		past := r - p.bend
		return p.slope*r + curvature*past*past/2, p.slope + curvature*past, curvature
	}
	return p.slope * (p.bend + p.flat) / 2, 0, 0
}

func (p foldedProfile) Shrink(r, step float64) float64 {
	straight, level := min(max(r-step*p.slope, 0), p.bend), max(r, p.flat)
	if rate := step * p.slope / (p.flat - p.bend); rate < 1 {
		// The whole problem is convex, and the result lies in the part that r picks.
		switch curved := (r - rate*p.flat) / (1 - rate); {
		case curved <= p.bend:
			return straight
		case curved < p.flat:
			return curved
		}
		return level
	}
	cost := func(t float64) float64 {
		value, _, _ := p.At(t)
		return step*value + (t-r)*(t-r)/2
	}
	if cost(level) < cost(straight) {
		return level
	}
	return straight
}

func (foldedProfile) Convex() bool { return false }
