package scale

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// Evaluate returns the outputs at each point, or nil where that failed. It may keep
// the points. An error ends the work in hand.
type Evaluate func(points [][]float64) ([][]float64, error)

const (
	// probeShare is the share of its scale by which a probe moves a variable.
	probeShare = 0.01
	maxRounds  = 8
	// One round widens a scale, or narrows a guessed one, by at most longestStride.
	// It narrows one that the start suggested by shortStride.
	longestStride, shortStride = 1000, 30
)

// A probe is a move of one variable and the outputs' slopes over it, or nil if they failed.
type probe struct {
	scale, move float64
	slopes      []float64
}

// explains reports whether a wider probe shows what this one does, were the outputs
// that power of the move.
func (p probe) explains(wider probe, power float64) bool {
	if p.slopes == nil || wider.slopes == nil {
		return false
	}
	expected := floats.ScaleTo(make([]float64, len(p.slopes)), math.Pow(wider.move/p.move, power-1), p.slopes)
	return floats.Distance(expected, wider.slopes, 2) <= 0.1*floats.Norm(expected, 2)
}

// A search looks for the scale of one variable.
type search struct {
	variable        int
	side            float64 // on which it probes
	first           float64 // the scale that it began with
	earlier, latest probe
}

// A calibration is what the searches share.
type calibration struct {
	*Set
	Slopes
	typical Typical
	// blind says that the start and the outputs are all zero, so that only the
	// outputs' curvature can show a scale.
	blind bool
}

// Calibrate moves each free variable from x by a hundredth of its scale, and
// corrects the scales that prove wrong. A variable that begins near zero may have a
// long way to go: it then has little effect on the outputs, which are z at x. One that
// begins at zero or on a large offset may have a short way: it then has a huge effect,
// and the outputs are not linear over the move. See Slopes for shared.
func (s *Set) Calibrate(evaluate Evaluate, x, z []float64, shared int) error {
	c := calibration{Set: s, Slopes: Slopes{X: x, Values: z, Shared: shared}}
	var pending []search
	for j := range x {
		if s.width(j) > 0 {
			pending = append(pending, search{variable: j, side: 1, first: s.Of(j, x[j])})
		}
	}
	for round := 0; round < maxRounds && len(pending) > 0; round++ {
		if err := c.probe(evaluate, pending); err != nil {
			return err
		}
		if round == 0 {
			c.findTypical(pending)
		}
		pending = slices.DeleteFunc(pending, func(p search) bool {
			retry := p.latest.slopes == nil && round == 0
			return !retry && (s.source[p.variable] == given || !c.rescale(p, round == maxRounds-1))
		})
	}
	if c.Rows != nil {
		s.even(x, c.steepest(c.typical))
	}
	return nil
}

func (c *calibration) probe(evaluate Evaluate, pending []search) error {
	points := make([][]float64, len(pending))
	for k, p := range pending {
		j := p.variable
		scale := c.Of(j, c.X[j])
		if p.latest.scale > 0 && p.latest.slopes == nil {
			pending[k].side = -p.side // It may fail on one side only.
		}
		points[k] = c.Neighbour(c.X, j, pending[k].side*probeShare*scale)
		pending[k].earlier, pending[k].latest = p.latest, probe{scale: scale, move: points[k][j] - c.X[j]}
	}
	values, err := evaluate(points)
	for k, there := range values {
		if p := &pending[k].latest; there != nil && p.move != 0 {
			p.slopes = floats.SubTo(make([]float64, len(there)), there, c.Values)
			floats.Scale(1/p.move, p.slopes)
		}
	}
	return err
}

func (c *calibration) findTypical(first []search) {
	c.Rows = make([]qp.Vector, len(c.Values))
	for _, p := range first {
		for i, slope := range p.latest.slopes {
			c.Rows[i].Index, c.Rows[i].Values = append(c.Rows[i].Index, p.variable), append(c.Rows[i].Values, slope)
		}
	}
	c.typical = c.Slopes.typical(c.X)
	c.blind = floats.Max(c.typical) == 0
}

// rescale corrects the scale of a variable by its latest probe, and reports whether
// it needs another. After the last there is none.
func (c *calibration) rescale(p search, last bool) (again bool) {
	j, scale := p.variable, p.latest.scale
	effect, wanted := c.typical.Effect(p.latest.slopes)*scale, scale
	narrowed, widened := p.earlier.scale > scale, p.earlier.scale > 0 && p.earlier.scale < scale
	guess := c.source[j] == guessed
	switch {
	case widened && c.curvedWithin(p) < scale:
		wanted = max(c.curvedWithin(p), p.earlier.scale)
	case p.latest.slopes == nil:
		wanted, again = scale/shortStride, true
	case largest(p.latest.slopes) == 0:
		wanted = max(scale, p.earlier.scale) // The end of the run looks into it.
	case c.blind && last:
		wanted = p.first
	case c.blind && !p.latest.explains(p.earlier, 1):
		wanted, again = scale/shortStride, true
	case c.blind:
		wanted = p.earlier.scale
	case guess && effect > shortStride*aimedEffect:
		wanted, again = scale/min(effect/aimedEffect, longestStride), true
	case narrowed && (guess || p.earlier.slopes == nil && !c.steep(p.latest)):
		wanted = min(scale*aimedEffect/effect, p.first)
	case guess && effect > aimedEffect/10:
		wanted = scale * min(aimedEffect/effect, 3)
	case narrowed && (p.latest.explains(p.earlier, 1) || p.latest.explains(p.earlier, 2) && (!c.steep(p.latest) || largest(c.Values) == 0)):
		wanted = p.earlier.scale
	case narrowed || c.steep(p.latest):
		wanted, again = scale/shortStride, true
	case guess || effect < faintEffect:
		wanted = min(scale*min(aimedEffect/effect, longestStride), c.width(j))
		again = wanted > scale
	}
	if wanted < scale {
		// Where the outputs and their slopes all vanish, no probe looks linear.
		least := min(1e-7*math.Abs(c.X[j]), scale)
		wanted, again, c.origin[j] = max(wanted, least), again && scale > least, c.X[j]
	}
	if narrowed && wanted <= scale && (last || !again) && effect < faintEffect && !c.blind {
		wanted = p.first // Nothing has shown so small a scale to be right.
	}
	if wanted != scale {
		c.floor[j] = wanted
	}
	return again
}

// steep reports whether a change by the scale would move the outputs by far more than their size.
func (c *calibration) steep(p probe) bool {
	return floats.Norm(p.slopes[:c.Shared], 2)*p.scale > 20*floats.Norm(c.Values[:c.Shared], 2)
}

// curvedWithin returns the length over which, by two probes, curvature changes the
// outputs by a typical amount, or levels their slopes off.
func (c *calibration) curvedWithin(p search) float64 {
	if p.latest.slopes == nil || p.earlier.slopes == nil {
		return 0
	}
	change := floats.SubTo(make([]float64, len(c.Values)), p.latest.slopes, p.earlier.slopes)
	curvature := c.typical.Effect(change) / math.Abs(p.latest.move-p.earlier.move)
	length := math.Sqrt(aimedEffect / curvature)
	// Slopes from the last few digits of the outputs say nothing of their shape.
	near, far := c.typical.Effect(p.earlier.slopes), c.typical.Effect(p.latest.slopes)
	if near*math.Abs(p.earlier.move) > 1e-12 && far < 2*near {
		length = min(length, near/curvature)
	}
	return length
}

func largest(values []float64) float64 { return floats.Norm(values, math.Inf(1)) }
