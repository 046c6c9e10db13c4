package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A trail is the last two solutions, from which the next is guessed.
type trail struct {
	last, earlier solution
	loss          float64 // at last
	extensions    int
}

type solution struct {
	params, outputs []float64
	level           float64
}

func (t *trail) add(params, outputs []float64, level, loss float64) {
	t.earlier, t.last = t.last, solution{append(t.earlier.params[:0], params...), append(t.earlier.outputs[:0], outputs...), level}
	t.loss = loss
}

func (t *trail) endsAt(params []float64) bool { return slices.Equal(params, t.last.params) }

// reach returns how many times the last move the next should be, or 0 if that is
// unknown. The lasso's weights are linear in λ between kinks, and under other losses
// nearer so in its logarithm.
func (t *trail) reach(level float64, quadratic bool) float64 {
	const farthest = 3
	last, earlier := t.last.level, t.earlier.level
	if !quadratic {
		level, last, earlier = math.Log(level), math.Log(last), math.Log(earlier)
	}
	if reach := (level - last) / (last - earlier); t.earlier.params != nil && reach > 0 && reach <= farthest {
		return reach
	}
	return 0
}

// extend moves on from the last solution along the line from the one before, and
// evaluates the objective. A weight stops at zero. The outputs move along their own
// line, so that only such a weight's column is read.
func (s *Solver) extend(reach float64) {
	last, earlier, outputs := s.trail.last, s.trail.earlier, s.outputs()
	floats.SubTo(outputs, last.outputs, earlier.outputs)
	kernel.AddScaledTo(outputs, last.outputs, reach, outputs)
	var constant float64
	for j, w := range last.params {
		next := w + reach*(w-earlier.params[j])
		if s.params[j] = next; j < len(s.estimates) && next != 0 && w*next <= 0 {
			c := s.column(j)
			c.addTo(outputs, -next)
			s.params[j], constant = 0, constant-next*c.rest
		}
	}
	floats.AddConst(constant, outputs)
	// Each extension magnifies the outputs' rounding errors, so two solutions in
	// every few, as many as a line needs, start from fresh ones.
	const period = 10
	if s.trail.extensions++; s.trail.extensions%period < 2 {
		s.setOutputs()
	} else {
		s.evaluateObjective()
	}
}
