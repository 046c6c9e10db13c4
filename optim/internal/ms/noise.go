package ms

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
)

// averaging is how a valuesSearch goes on when random noise has stalled it: the models
// are fitted to points far apart, and then each value of F becomes the mean of several.
type averaging struct {
	random    bool // the noise differs between points that are all but equal
	regressed bool // a route has run since that was known
	repeats   int
}

const (
	// jitter is the share of its scale by which a variable moves between repeats. Equal
	// points would not do: a log answers them, and a simulation may seed its noise by x.
	jitter     = 1e-10
	maxRepeats = 16
)

// evaluate returns F at each point, or nil where it failed, like InnerBatch.
func (s *valuesSearch) evaluate(points [][]float64) ([][]float64, error) {
	var all [][]float64
	for _, x := range points {
		all = append(all, x)
		for k := 1; k < s.repeats; k++ {
			all = append(all, s.jittered(x, float64(k)))
		}
	}
	values, err := s.InnerBatch(all)
	means := make([][]float64, len(values)/s.repeats)
	for k := range means {
		good := slices.DeleteFunc(values[k*s.repeats:][:s.repeats], func(z []float64) bool { return z == nil })
		if s.edge.note(points[k], len(good) > 0); len(good) == 0 {
			continue
		}
		means[k] = good[0]
		for count, z := range good[1:] {
			floats.AddScaled(means[k], 1/float64(count+2), floats.SubTo(z, z, means[k]))
		}
	}
	return means, err
}

func (s *valuesSearch) jittered(x []float64, multiple float64) []float64 {
	moved := slices.Clone(x)
	for j, v := range x {
		if s.scales.Steps()[j] == 0 {
			move := multiple * jitter * s.scales.Of(j, v)
			if v+move > s.Problem.Upper[j] {
				move = -move
			}
			moved[j] = s.scales.Snap(j, v+move)
		}
	}
	return moved
}

// examineNoise finds out what the measured noise is. If a tiny move of some variable
// leaves F exactly as it was, it may come from the rounding of that input. It reports
// whether it found such a one.
func (s *valuesSearch) examineNoise() (found bool, err error) {
	if s.State.Noise == 0 || s.random {
		return false, nil
	}
	centre, printed := s.best, fewDigits(s.inner(s.best))
	for _, j := range s.free() {
		if s.scales.Steps()[j] > 0 {
			continue
		}
		move := 10 * jitter * s.scales.Of(j, centre.X[j])
		values, err := s.evaluate([][]float64{s.scales.Neighbour(centre.X, j, move)})
		switch {
		case err != nil:
			return false, err
		case values[0] == nil:
		case s.estimator.Differ(values[0], s.inner(centre), 0.3):
			s.random = s.random || s.estimator.Resolution() > 1e-3
		case slices.Equal(values[0], s.inner(centre)) && !printed:
			rounded, err := s.examine(j, move, nil)
			if centre, found = s.best, found || rounded; err != nil {
				return found, err
			}
		}
	}
	return found, nil
}

// averageMore starts the route again with more repeats, as long as random noise limits
// f and the last such start gained more than that noise.
func (s *valuesSearch) averageMore() (bool, error) {
	if !s.random || !s.gained(2*s.State.Noise) && s.repeats > 1 {
		return false, nil
	}
	if s.regressed {
		s.repeats = min(4*s.repeats, maxRepeats)
	}
	s.regressed, s.fresh = true, nil
	// The best value so far owes something to luck.
	seen, err := s.look([][]float64{s.jittered(s.best.X, -maxRepeats)})
	if err == nil && seen[0].X != nil {
		s.moveTo(seen[0])
		s.checkpoint = s.best
	}
	return true, err
}

// regress takes one step under random noise. Near points cannot show slopes then, so
// the models are fitted to points a whole radius apart, and a step is poor only if it
// misses its promise by more than the noise. That keeps the radius where the models'
// error is about the noise. The point wanders, and returns to the lowest at the end.
func (m *interpolationRoute) regress() error {
	const patience = 15 // idle steps for each variable
	if m.idle++; m.State.Objective < m.objective(m.record) {
		if m.State.Objective < m.objective(m.record)-m.noise/6 {
			m.idle = 0
		}
		m.record = m.best
	}
	switch {
	case m.idle > patience*(len(m.units)+1):
		m.moveTo(m.record)
		return core.ErrStalled
	case m.poor && len(m.doubtful) > 0:
		return m.probe(m.doubtful)
	case m.distance(m.next.X) < m.radius/100:
		return m.probe(m.free()[m.idle%len(m.free()):][:1])
	}
	_, err := m.try(m.noise)
	return err
}
