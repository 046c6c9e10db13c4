package ms

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
	"github.com/crease/crease/optim/internal/ms/scale"
	"github.com/crease/crease/optim/internal/ms/surrogate"
)

// A valuesSearch solves a problem whose F has no Jacobian. It keeps what is known of
// the points, scales and noise, lets one of two routes descend, and questions the end
// that the route comes to: see reconsider.
type valuesSearch struct {
	*core.Run
	scales      *scale.Set
	estimator   *difference.Estimator
	constraints *constraints
	edge        *edge
	route       valuesRoute // nil until the next iteration starts one

	best  visited
	fresh []surrogate.Sample // not yet in a model

	calibrated   bool
	calibratedAt int     // the iteration
	checkpoint   visited // the best point when progress was last judged
	resumed      int     // how often an end has proved premature
	rounding
	averaging
}

// A valuesRoute descends from the best point of a valuesSearch.
type valuesRoute interface {
	iterate() error
	// evidence returns the Jacobian at the best point, if central differences have
	// found it there, and the weights on F's components of the latest step.
	evidence() (jacobian, weights []float64)
}

// A visited is an evaluated point. Its values are F and then, if there is a φ, its gradient.
type visited struct {
	surrogate.Sample
	phi float64
}

func beginDerivativeFree(r *core.Run) (func() error, error) {
	p, n := &r.Problem, len(r.State.X)
	// Where the Jacobian is zero is found out, not taken on trust.
	p.F = &core.Map{Outputs: p.F.Outputs, Eval: p.F.Eval, Workers: p.F.Workers}
	if err := fitsModelRoute(*p, n); err != nil {
		return nil, core.Refusal{Reason: err}
	}
	p.Lower, p.Upper = p.AllBounds(n)
	s := &valuesSearch{Run: r, scales: scale.New(r.State.X, p.Lower, p.Upper, p.Scale), constraints: newConstraints(r), edge: new(edge)}
	s.estimator, s.repeats = difference.New(s.scales), 1
	s.lower, s.upper = p.AllBounds(n)
	for j, step := range p.MinStep {
		s.round(j, r.State.X[j], step)
	}
	_, err := s.visit([][]float64{slices.Clone(r.State.X)})
	if slices.Equal(p.Lower, p.Upper) {
		r.State.Stationarity = 0
	}
	return s.iterate, err
}

func (s *valuesSearch) iterate() error {
	s.moveTo(s.best) // The state may show the incumbent.
	err := s.descend()
	if stationarity := s.State.Stationarity; err == core.ErrStalled || err == nil && stationarity <= s.Settings.Tolerance {
		err = s.reconsider(stationarity)
	}
	if s.incumbent != nil && s.objective(s.incumbent.visited) < s.objective(s.best) {
		s.show(s.incumbent.visited)
	}
	return err
}

// descend takes one iteration. The first moves each variable once to find its scale.
func (s *valuesSearch) descend() error {
	n := len(s.best.X)
	if s.crawling() {
		s.scales.Restart(s.best.X)
		s.calibrated = false
		s.restartRoute()
	}
	switch {
	case !s.calibrated:
		s.calibrated, s.calibratedAt = true, s.State.Iterations
		return s.calibrate()
	case len(s.free()) == 0:
		s.State.Stationarity = 0
		return nil
	case s.route != nil:
	case n <= 32 && len(s.best.Values)*n*n*n <= 1e7:
		// A quadratic for each component can be fitted in some tens of milliseconds.
		s.route = newInterpolationRoute(s)
	default:
		s.route = newDifferenceRoute(s)
	}
	return s.route.iterate()
}

// crawling reports whether the run has gone on for long under scales that came from a
// start far smaller or larger than the present point, which may be what holds it up.
func (s *valuesSearch) crawling() bool {
	age := (s.State.Iterations - s.calibratedAt) / (len(s.best.X) + 1)
	if !s.calibrated || s.random || s.incumbent != nil {
		return false
	}
	// A variable may well end at zero, so one that has shrunk gets more time.
	grown, shrunk := s.scales.Drift(s.best.X)
	return grown > 1000 && age >= 10 || shrunk > 100 && age >= 50
}

// free lists the variables that the bounds do not fix.
func (s *valuesSearch) free() (free []int) {
	for j, lower := range s.Problem.Lower {
		if lower < s.Problem.Upper[j] {
			free = append(free, j)
		}
	}
	return free
}

// calibrate corrects the scales of the variables, by their effect on F and φ.
func (s *valuesSearch) calibrate() error {
	return s.scales.Calibrate(func(points [][]float64) ([][]float64, error) {
		seen, err := s.visit(points)
		values := make([][]float64, len(seen))
		for k, v := range seen {
			if v.X != nil {
				values[k] = s.outputs(v)
			}
		}
		return values, err
	}, s.best.X, s.outputs(s.best), s.constraints.first)
}

// maxResumes limits how often new scales or a fresh start may prolong a run.
const maxResumes = 12

// reconsider questions the end that a route has come to, with that stationarity.
// If it finds a reason to go on, it returns nil and leaves no stationarity.
func (s *valuesSearch) reconsider(stationarity float64) error {
	var jacobian, weights []float64
	if s.route != nil {
		jacobian, weights = s.route.evidence()
		s.State.Noise = s.estimator.Excess(weights)
	}
	s.State.Stationarity = math.Inf(1)
	remedies := []func() (resume bool, err error){
		func() (bool, error) { return s.examineFlat(jacobian) },
		s.examineNoise, s.fixRounded, s.averageMore, s.startAfresh,
	}
	switch {
	case s.incumbent != nil || s.resumed == maxResumes:
		remedies = nil
	case stationarity <= s.Settings.Tolerance:
		remedies = remedies[:1]
	}
	for _, remedy := range remedies {
		if resume, err := remedy(); resume || err != nil {
			s.resumed++
			s.restartRoute()
			return err
		}
	}
	if s.resumed == maxResumes {
		stationarity = unverified(stationarity, s.Settings.Tolerance)
	}
	if len(s.fixed()) > 0 {
		return s.tryNeighbours(stationarity, weights)
	}
	s.State.Stationarity = stationarity
	return core.ErrStalled
}

func (s *valuesSearch) restartRoute() { s.route, s.estimator = nil, difference.New(s.scales) }

// startAfresh finds the scales anew at a point where the route has stalled, since
// those of the start may no longer suit. It does so again only if that has helped.
func (s *valuesSearch) startAfresh() (bool, error) {
	if s.State.Noise > 0 || !s.gained(s.Settings.Tolerance*math.Abs(s.State.Objective)) {
		return false, nil
	}
	s.scales.Restart(s.best.X)
	s.calibrated = false
	return true, nil
}

// gained reports whether f has fallen by more than a margin since it was last asked.
func (s *valuesSearch) gained(margin float64) bool {
	before := s.checkpoint
	s.checkpoint = s.best
	return before.X == nil || s.objective(s.best) < s.objective(before)-margin
}

// inner returns F at a point.
func (s *valuesSearch) inner(v visited) []float64 { return v.Values[:s.Problem.F.Outputs] }

// outputs returns F and then φ at a point.
func (s *valuesSearch) outputs(v visited) []float64 { return append(slices.Clip(s.inner(v)), v.phi) }

// objective returns f at a point, under the constraints' present weights.
func (s *valuesSearch) objective(v visited) float64 {
	if v.X == nil {
		return math.Inf(1)
	}
	return v.phi + (s.Problem.H.Value(s.inner(v)) + s.Problem.Penalty.Value(v.X))
}

// look evaluates points, and returns them with no X where that failed. After an error
// there may be fewer.
func (s *valuesSearch) look(points [][]float64) ([]visited, error) {
	values, err := s.evaluate(points)
	seen := make([]visited, len(values))
	for k, z := range values {
		if z == nil {
			continue
		}
		grad := make([]float64, len(points[k]))
		v := visited{surrogate.Sample{X: points[k], Values: z}, s.Phi(grad, points[k])}
		if s.Problem.Phi != nil {
			v.Values = slices.Concat(z, grad)
		}
		if finite.Is(v.phi) && s.Usable(nil, []float64{s.objective(v)}) {
			seen[k] = v
		}
	}
	return seen, err
}

// visit is look, but keeps the points for the models and moves to the best. Until
// constraints have their weights, there is no telling which that is.
func (s *valuesSearch) visit(points [][]float64) ([]visited, error) {
	seen, err := s.look(points)
	for _, v := range seen {
		if v.X == nil {
			continue
		}
		if s.fresh = append(s.fresh, v.Sample); s.best.X == nil || s.objective(v) < s.State.Objective && !s.constraints.unweighted() {
			s.moveTo(v)
		}
	}
	return seen, err
}

func (s *valuesSearch) moveTo(v visited) {
	s.best = v
	s.show(v)
}

// show makes a point the run's state.
func (s *valuesSearch) show(v visited) {
	s.State.MoveTo(&core.Point{X: v.X, Phi: v.phi, Objective: s.objective(v)}, s.inner(v))
}

// noiseOfH bounds the error that rounding and the noise of F put into h(z). A
// constraint counts with the weight that the latest step gave it.
func (s *valuesSearch) noiseOfH(z, weights []float64) float64 {
	slopes := make([]float64, len(z))
	value := s.Problem.H.AddSubgradient(slopes, z)
	if first := s.constraints.first; weights != nil {
		copy(slopes[first:], weights[first:])
	}
	return core.RoundingError(value) + s.estimator.Noise(slopes)
}
