package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/optim"
)

const (
	// A model is minimised until its slopes are this share of the stationarity, or
	// toleranceShare of the tolerance, whichever comes first.
	progressShare, toleranceShare = 0.03, 0.7
	// A sweep underrates the slopes of correlated columns, so a step that follows
	// a near miss aims lower, by this factor.
	tightening = 0.3
	// Columns that need mostSweeps are too alike for this method, and the run stalls.
	mostSweeps = 1000
	// leastEntering is how many weights may always leave zero in one step. Beyond
	// that their number can only double, since most would soon return.
	leastEntering = 50
	// leastCurvature, relative to the slopes, keeps a step finite where the loss is
	// straight or bends the wrong way.
	leastCurvature = 1e-5
)

// step takes one iteration, and reports whether another is worth trying.
func (s *Solver) step(settings optim.Settings) bool {
	m := borrowModel(len(s.slopes))
	defer m.release()
	moving := s.chooseMoving()
	for _, j := range moving {
		c, e := s.column(j), &s.estimates[j]
		m.terms = append(m.terms, term{column: c, charge: s.charge(j).times(e.spread), start: s.params[j], slope: e.slope - c.rest*s.biasSlope})
	}
	s.curvatures(m.curvatures, leastCurvature)
	m.begin(s.biasSlope)
	s.aim = max(progressShare*s.state.Stationarity, min(toleranceShare*settings.Tolerance, tightening*s.aim))
	affordable := float64(settings.MaxEvaluations-s.state.Evaluations-1) * float64(s.entries+1) / float64(m.entries+1)
	sweeps := m.minimise(s.aim, int(max(min(affordable, mostSweeps), 1)))
	s.swept += m.entries * sweeps
	passes := min(s.swept/(s.entries+1), settings.MaxEvaluations-s.state.Evaluations-1)
	s.state.Evaluations, s.swept = s.state.Evaluations+passes, s.swept%(s.entries+1)
	return s.search(m, moving, settings.MaxEvaluations) && sweeps < mostSweeps
}

// chooseMoving returns the weights that are not zero, and those that would gain
// most by leaving it.
func (s *Solver) chooseMoving() []int {
	s.moving, s.entering = s.moving[:0], s.entering[:0]
	excess := func(j int) float64 {
		return math.Abs(s.estimates[j].slope)/s.estimates[j].spread - s.charge(j).threshold
	}
	for _, j := range s.candidates {
		if s.params[j] != 0 || s.threshold(j) == 0 {
			s.moving = append(s.moving, j)
		} else if excess(j) > 0 {
			s.entering = append(s.entering, j)
		}
	}
	if room := max(len(s.moving), leastEntering); len(s.entering) > room {
		slices.SortFunc(s.entering, func(a, b int) int { return cmp.Compare(excess(b), excess(a)) })
		s.entering = s.entering[:room]
	}
	s.moving = append(s.moving, s.entering...)
	return s.moving
}

// search shortens the model's step until the objective falls as it should. If it
// never does, it returns to the start.
func (s *Solver) search(m *model, moving []int, maxEvaluations int) bool {
	const sufficient, shortening, shortest = 1e-4, 0.3, 1e-8
	outputs := s.outputs()
	shift := -s.biasSlope / m.total // of every output, beside the centred change
	biasMove := shift
	for k := range m.terms {
		t := &m.terms[k]
		biasMove -= (m.at.weights[k] - t.start) * (t.mean + t.rest)
	}
	objective, bias, expected := s.state.Objective, *s.bias(), min(m.firstOrder(m.at)+s.biasSlope*shift, 0)
	copy(s.before, outputs)
	moveBy := func(length float64) {
		for k, j := range moving {
			s.params[j] = (1-length)*m.terms[k].start + length*m.at.weights[k]
		}
		*s.bias() = bias + length*biasMove
		for i, change := range m.at.change {
			outputs[i] = s.before[i] + length*(change-m.at.meanChange+shift)
		}
		s.evaluateObjective()
	}
	for length := 1.0; length >= shortest && s.state.Evaluations < maxEvaluations; length *= shortening {
		if moveBy(length); s.state.Objective <= objective+sufficient*length*expected+noise(objective) {
			return true
		}
	}
	for k, j := range moving {
		s.params[j] = m.terms[k].start
	}
	*s.bias() = bias
	s.state.Evaluations-- // The start has been counted.
	s.setOutputs()
	return false
}
