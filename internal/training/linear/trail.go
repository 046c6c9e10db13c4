package linear

import (
	"math"
	"slices"
)

// A trail is the last two solutions, from which the next is guessed.
type trail struct {
	last, earlier           []float64
	lastLevel, earlierLevel float64
	loss                    float64 // at last
}

func (t *trail) add(params []float64, level, loss float64) {
	t.earlier, t.last = t.last, append(t.earlier[:0], params...)
	t.earlierLevel, t.lastLevel, t.loss = t.lastLevel, level, loss
}

func (t *trail) endsAt(params []float64) bool { return slices.Equal(params, t.last) }

// extend moves params, which are the last solution, along the line from the one
// before, and reports whether it did. A weight stops at zero. The lasso's weights
// are linear in λ between kinks, and under other losses nearer so in its logarithm.
func (t *trail) extend(params []float64, level float64, quadratic bool) bool {
	const farthest = 3 // times the last move
	now, last, earlier := level, t.lastLevel, t.earlierLevel
	if !quadratic {
		now, last, earlier = math.Log(now), math.Log(last), math.Log(earlier)
	}
	reach := (now - last) / (last - earlier)
	if t.earlier == nil || !(reach > 0 && reach <= farthest) {
		return false
	}
	for j, w := range params {
		if w == 0 {
			continue
		}
		if params[j] += reach * (w - t.earlier[j]); j < len(params)-1 && w*params[j] < 0 {
			params[j] = 0
		}
	}
	return true
}
