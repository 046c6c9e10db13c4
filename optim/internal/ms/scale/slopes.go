package scale

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// A variable's effect is how far a change by its scale moves the outputs, as a share
// of their typical change.
const (
	// aimedEffect is the effect of a scale that is found from the slopes.
	aimedEffect = 0.3
	// Below faintEffect a scale may be too small, and above hugeEffect too large.
	faintEffect, hugeEffect = 0.003, 30
	// DoubtfulEffect is the effect below which a run may not end without a test.
	DoubtfulEffect = 3e-4
)

// Slopes are the derivatives of some outputs at a point.
type Slopes struct {
	X, Values []float64
	// Rows holds the gradient of each output.
	Rows []qp.Vector
	// Shared is how many leading outputs are in one unit, as the arguments of h are.
	// Each of the rest, such as a constraint, has a unit of its own.
	Shared int
}

// Typical holds for each output the change that counts as large: its size over the
// number of variables that share in it, or else what a middling variable contributes
// to it. It is 0 where neither says anything.
type Typical []float64

// Effect returns the largest of the outputs' changes, as a share of the typical one.
func (t Typical) Effect(changes []float64) (effect float64) {
	for i, change := range changes {
		if t[i] > 0 {
			effect = max(effect, math.Abs(change)/t[i])
		}
	}
	return effect
}

// typical returns the typical changes, for variables of those sizes.
func (s Slopes) typical(sizes []float64) Typical {
	typical, effects := make([]float64, len(s.Rows)), make([]float64, len(s.X))
	var shared float64
	var own []float64
	for i, row := range s.Rows {
		own = own[:0]
		row.Each(func(j int, slope float64) {
			if effect := math.Abs(slope * sizes[j]); slope != 0 {
				if own = append(own, effect); i < s.Shared {
					effects[j] = max(effects[j], effect)
				}
			}
		})
		if typical[i] = math.Abs(s.Values[i]) / float64(max(len(own), 1)); i >= s.Shared {
			typical[i] = max(typical[i], Median(own))
		} else {
			shared = max(shared, typical[i])
		}
	}
	shared = max(shared, Median(effects))
	for i := range s.Shared {
		typical[i] = shared
	}
	return typical
}

// steepest returns for each variable its largest slope, as a share of the output's
// typical change.
func (s Slopes) steepest(typical []float64) []float64 {
	steepest := make([]float64, len(s.X))
	for i, row := range s.Rows {
		if typical[i] > 0 {
			row.Each(func(j int, slope float64) { steepest[j] = max(steepest[j], math.Abs(slope)/typical[i]) })
		}
	}
	return steepest
}

// Faint lists the free variables whose effect is so small that their scale is in doubt.
func (s *Set) Faint(slopes Slopes) (faint []int, typical Typical) {
	units := s.Units(make([]float64, len(slopes.X)), slopes.X)
	typical = slopes.typical(units)
	for j, slope := range slopes.steepest(typical) {
		if s.width(j) > 0 && !(slope*units[j] >= DoubtfulEffect) {
			faint = append(faint, j)
		}
	}
	return faint, typical
}

// A Tracker keeps a Set up to date from the exact slopes at each point of a run.
type Tracker struct {
	*Set
	// typical is the largest so far. Where x and F both end at zero, the latest would
	// make every scale shrink with them.
	typical Typical
}

// Units overwrites dst with the scales at the point. Narrow bounds do not shrink them,
// since they also serve to guess the curvature. A variable that began at zero
// gets its scale once it has a slope. One whose size overstates it, as a temperature
// near 300 that matters within a degree does, is cut down to its effect.
func (t *Tracker) Units(dst []float64, slopes Slopes) []float64 {
	// A slope that asks for a scale beyond this is likelier the rounding error of 0.
	const widest = 1e14
	first := t.typical == nil
	if first {
		t.typical = make([]float64, len(slopes.Rows))
	}
	for i, change := range slopes.typical(slopes.X) {
		t.typical[i] = max(t.typical[i], change)
	}
	typical := t.typical
	if floats.Max(typical) == 0 {
		typical = slopes.typical(t.floor) // This at least makes the variables alike.
	}
	steepest := slopes.steepest(typical)
	if first {
		t.even(slopes.X, steepest)
	}
	for j, slope := range steepest {
		if t.source[j] == guessed && slope > 1/widest {
			t.floor[j], t.source[j] = aimedEffect/slope, found
		}
		if dst[j] = t.Unbounded(j, slopes.X[j]); t.source[j] != given {
			dst[j] = min(dst[j], hugeEffect/slope)
		}
		dst[j] = cmp.Or(dst[j], 1)
	}
	return dst
}

// even widens the scales that rest on the start x and have less than a middling effect.
// A start is often small by chance. The effect may grow with the square of the scale, or
// level off, so they go only part of the way.
func (s *Set) even(x, steepest []float64) {
	const mostWidening = 3
	effects := floats.MulTo(make([]float64, len(x)), steepest, s.floor)
	middling := Median(slices.Clone(effects))
	for j, effect := range effects {
		if s.source[j] == found && s.floor[j] == math.Abs(x[j]) && effect > 0 {
			s.floor[j] *= min(max(math.Sqrt(middling/effect), 1), mostWidening)
		}
	}
}
