package ms

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
)

// rounding is how a valuesSearch deals with inputs that the simulation rounds. Such a
// variable moves only by whole steps. When the route can do no more with it, it is
// fixed while the others converge, and last its neighbouring values are tried.
type rounding struct {
	lower, upper []float64 // the problem's own bounds
	// incumbent is the best end so far, while the route works on a neighbour of it.
	incumbent *incumbent
}

type incumbent struct {
	visited
	stationarity float64
	weights      []float64
	untried      []neighbour
}

// A neighbour is a move of one rounded variable by its step.
type neighbour struct {
	variable int
	side     float64
}

// round confines variable j to anchor + k·step, unless step is 0.
func (s *valuesSearch) round(j int, anchor, step float64) {
	if step > 0 {
		s.scales.Round(j, anchor, step)
		s.State.MinStep = s.scales.Steps()
	}
}

// findStep tests whether F is a staircase in variable j between two points that differ
// in it alone. If so it finds the step from two edges in a row, and moves onto the grid.
func (s *valuesSearch) findStep(j int, from, to visited) (found bool, err error) {
	// The step is at least a thirtieth of the move, so this finds it to about 1%.
	precision := (to.X[j] - from.X[j]) / 4096
	before, after, err := s.bisectEdge(j, from, to, precision)
	if err != nil || after.X == nil || !s.inputJump(s.inner(before), s.inner(after)) {
		return false, err
	}
	last, next := after, after
	for move := 8 * precision; slices.Equal(s.inner(next), s.inner(after)); move *= 4 {
		last = next
		next, err = s.lookAt(from.X, j, after.X[j]+move)
		if next.X == nil || next.X[j] == last.X[j] || math.Abs(move) > 1e7*math.Abs(precision) {
			return false, err
		}
	}
	if last.X[j] == after.X[j] {
		return false, nil // F is not level beyond the edge.
	}
	if last, next, err = s.bisectEdge(j, last, next, max(1, (last.X[j]-after.X[j])/precision/256)*precision); next.X == nil {
		return false, err
	}
	first, second := (before.X[j]+after.X[j])/2, (last.X[j]+next.X[j])/2
	blur := (math.Abs(after.X[j]-before.X[j]) + math.Abs(next.X[j]-last.X[j])) / 2
	step, anchor := simplest(math.Abs(second-first), blur), (first+second)/2
	if offset := math.Abs(math.Remainder(anchor, step)); offset <= blur {
		anchor = 0
	} else if step/2-offset <= blur {
		anchor = step / 2
	}
	s.round(j, anchor, step)
	onGrid, err := s.lookAt(s.best.X, j, s.best.X[j])
	if s.fresh = nil; onGrid.X != nil {
		s.moveTo(onGrid)
	}
	return true, err
}

// lookAt evaluates x with variable j set to v, or as near as it may be.
func (s *valuesSearch) lookAt(x []float64, j int, v float64) (visited, error) {
	x = slices.Clone(x)
	x[j] = s.scales.Snap(j, v)
	seen, err := s.look([][]float64{x})
	if err != nil {
		return visited{}, err
	}
	return seen[0], nil
}

// bisectEdge narrows to a precision the place where F first differs from its value at
// same. The second point has no X if an evaluation failed.
func (s *valuesSearch) bisectEdge(j int, same, other visited, precision float64) (_, _ visited, err error) {
	for other.X != nil && math.Abs(other.X[j]-same.X[j]) > max(1.01*math.Abs(precision), core.RoundingError(same.X[j])) {
		var middle visited
		if middle, err = s.lookAt(same.X, j, (same.X[j]+other.X[j])/2); middle.X != nil && slices.Equal(s.inner(middle), s.inner(same)) {
			same = middle
		} else {
			other = middle
		}
	}
	return same, other, err
}

// inputJump reports whether a jump of F is too large to be the rounding of its outputs.
func (s *valuesSearch) inputJump(before, after []float64) bool {
	if fewDigits(before) && fewDigits(after) {
		return s.estimator.Differ(before, after, 20)
	}
	return floats.Distance(before, after, math.Inf(1)) > 1e-12*core.Largest(before)
}

// fewDigits reports whether every value has been rounded for printing, or to a float32.
func fewDigits(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != toDigits(v, 13) && v != float64(float32(v)) })
}

func toDigits(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // Its own output parses.
	return rounded
}

// simplest returns the number within blur of v that a program is likeliest to round to.
func simplest(v, blur float64) float64 {
	for _, candidate := range []float64{toDigits(v, 1), math.Exp2(math.Round(math.Log2(v))), toDigits(v, 2)} {
		if math.Abs(candidate-v) <= blur {
			return candidate
		}
	}
	return v
}

// coarseness returns the largest step of a free variable, as a share of its scale.
func (s *valuesSearch) coarseness() (share float64) {
	for _, j := range s.free() {
		share = max(share, s.scales.Steps()[j]/s.scales.Of(j, s.best.X[j]))
	}
	return share
}

// fixRounded fixes the most coarsely rounded of the free variables, if there are any.
func (s *valuesSearch) fixRounded() (bool, error) {
	coarsest := s.coarseness()
	for _, j := range s.free() {
		if v := s.best.X[j]; s.scales.Steps()[j] > coarsest/10*s.scales.Of(j, v) {
			s.Problem.Lower[j], s.Problem.Upper[j], s.fresh = v, v, nil
		}
	}
	return coarsest > 0, nil
}

// fixed lists the variables that fixRounded has fixed.
func (s *valuesSearch) fixed() (fixed []int) {
	for j, lower := range s.Problem.Lower {
		if lower == s.Problem.Upper[j] && s.lower[j] < s.upper[j] {
			fixed = append(fixed, j)
		}
	}
	return fixed
}

// tryNeighbours takes in the route's end for the present values of the fixed variables,
// and starts it on a neighbour that may be better. If none is left, the run ends.
func (s *valuesSearch) tryNeighbours(stationarity float64, weights []float64) error {
	fixed, noise := s.fixed(), s.noiseOfH(s.inner(s.best), weights)
	if s.incumbent == nil || s.objective(s.best) < s.objective(s.incumbent.visited)-noise {
		s.incumbent = &incumbent{visited: s.best, stationarity: stationarity, weights: weights}
		for _, j := range fixed {
			s.incumbent.untried = append(s.incumbent.untried, neighbour{j, 1}, neighbour{j, -1})
		}
	}
	for held := s.incumbent; len(held.untried) > 0; held.untried = held.untried[1:] {
		there, err := s.lookBeside(held.visited, held.untried[0])
		if err != nil {
			return err
		}
		if there.X != nil && s.leastChange(held, there) < -noise {
			for _, j := range fixed {
				s.Problem.Lower[j], s.Problem.Upper[j] = there.X[j], there.X[j]
			}
			held.untried, s.fresh = held.untried[1:], nil
			s.moveTo(there)
			s.restartRoute()
			return nil
		}
	}
	s.moveTo(s.incumbent.visited)
	// Two rounded variables might gain by moving together, which has not been tried.
	if s.State.Stationarity = s.incumbent.stationarity; len(fixed) > 1 {
		s.State.Stationarity = unverified(s.State.Stationarity, s.Settings.Tolerance)
	}
	return core.ErrStalled
}

// lookBeside evaluates the nearest point on the grid that F can tell from this one. That
// is more than a step away if F rounds to significant digits and the variable has grown.
// The point has no X if there is none within the bounds.
func (s *valuesSearch) lookBeside(from visited, to neighbour) (visited, error) {
	const mostSteps = 1e5
	j := to.variable
	for steps := 1.0; steps < mostSteps; steps = math.Ceil(1.5 * steps) {
		x := slices.Clone(from.X)
		if x[j] += to.side * steps * s.scales.Steps()[j]; x[j] < s.lower[j] || x[j] > s.upper[j] {
			break
		}
		seen, err := s.look([][]float64{x})
		if err != nil {
			return visited{}, err
		}
		if seen[0].X == nil || !slices.Equal(seen[0].Values, from.Values) {
			return seen[0], nil
		}
	}
	return visited{}, nil
}

// leastChange estimates the change of f from the incumbent to a neighbour, once the
// other variables have adjusted. Under the incumbent's weights they have no slope.
func (s *valuesSearch) leastChange(from *incumbent, to visited) float64 {
	change := to.phi - from.phi + s.Problem.Penalty.Value(to.X) - s.Problem.Penalty.Value(from.X)
	for i, weight := range from.weights {
		change += weight * (to.Values[i] - from.Values[i])
	}
	if actual := s.objective(to) - s.objective(from.visited); from.weights == nil || actual < change {
		return actual
	}
	return change
}
