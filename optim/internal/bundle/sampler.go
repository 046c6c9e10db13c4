package bundle

import (
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// Check refuses a problem that cannot be seen as a value and a subgradient.
func Check(p core.Problem) error {
	switch {
	case p.RefuseExtras() != nil:
		return p.RefuseExtras()
	case p.DerivativeFree():
		return errors.New("it needs a subgradient, and F has no Jacobian")
	}
	return nil
}

// A sampler evaluates a black box. It keeps the run's state at the best sample,
// with the stationarity that the recent ones show there.
type sampler struct {
	*core.BlackBox
	recent      []*Sample
	best        *Sample
	lowest      float64
	certificate Certificate // at best
	unexamined  int         // samples since the last search for a certificate
	// strict keeps best at the very lowest value. Otherwise it is the latest
	// sample within rounding error of that, where the gradients are smaller.
	strict bool
}

// newSampler evaluates the starting point for a method that takes at most so
// many variables. The sampler is nil if it cannot.
func newSampler(r *core.Run, method string, mostVariables int) (*sampler, error) {
	if err := core.CheckDenseSize(method, len(r.State.X), mostVariables); err != nil {
		return nil, err
	}
	s := &sampler{BlackBox: core.NewBlackBox(r), lowest: math.Inf(1)}
	if first, err := s.sample(slices.Clone(r.State.X)); first == nil {
		return nil, err
	}
	return s, nil
}

// sample evaluates x and keeps it. The sample is nil where f fails.
func (s *sampler) sample(x []float64) (*Sample, error) {
	if !finite.All(x) {
		return nil, nil
	}
	gradient := make([]float64, len(x))
	value, err := s.Evaluate(gradient, x)
	if err != nil || !finite.Is(value) || !(core.Largest(gradient) < 1e150) { // Its square must not overflow.
		return nil, err
	}
	latest := &Sample{X: x, Gradient: gradient, Value: value}
	if len(s.recent) == min(4*len(x)+20, 600) {
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	s.recent = append(s.recent, latest)
	s.unexamined++
	if value < s.lowest || !s.strict && value <= s.lowest+core.RoundingError(s.lowest) {
		s.best, s.lowest = latest, min(s.lowest, value)
		s.KeepOutputs()
		s.offer(Certify(latest))
	}
	return latest, nil
}

// offer adopts a certificate unless the one in hand is better, and brings the
// run's state up to date.
func (s *sampler) offer(c Certificate) {
	if s.certificate.Samples == nil || c.Measure(s.best) <= s.certificate.Measure(s.best) {
		s.certificate = c
	}
	c = s.certificate
	s.State.X, s.State.Objective, s.State.Stationarity = s.best.X, s.best.Value, c.Measure(s.best)
	s.State.Bundle = &core.Bundle{Size: len(c.Samples), Theta: c.Theta(), Diameter: c.Diameter(s.best)}
}

// conclude ends an iteration that had the given outcome, and returns the final
// one. The search for a certificate costs as much as many iterations, so it is
// made only now and then, and at the end of the run.
func (s *sampler) conclude(watch *core.ProgressWatch, outcome error) error {
	if outcome == nil {
		outcome = watch.Check(s.State)
	}
	if outcome != nil || s.Exhausted() != nil || s.unexamined > min(len(s.best.X), 600)/3 {
		s.offer(Tightest(slices.Concat(s.recent, s.certificate.Samples), s.best))
		s.unexamined = 0
	}
	return outcome
}

// newKinkWatch returns the watch of a method that learns kinks one sample at a
// time. It may need an iteration for each before it moves, and the points of a
// certificate differ in f by little more than rounding error.
func newKinkWatch(n int) core.ProgressWatch {
	watch := core.NewProgressWatch(50 + 3*n)
	watch.Resolution = 1e-14
	return watch
}
