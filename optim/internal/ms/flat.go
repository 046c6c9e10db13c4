package ms

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/scale"
	"github.com/crease/crease/optim/internal/qp"
)

// examineFlat checks the variables along which central differences saw nothing, or
// next to nothing. Such a slope is believed only if larger moves agree: the scale may
// be far too small, or the simulation may round the variable. It reports whether it
// found either, or a better point.
func (s *valuesSearch) examineFlat(jacobian []float64) (found bool, err error) {
	if jacobian == nil {
		return false, nil
	}
	centre := s.best
	rows := s.Problem.F.Rows(s.estimator.Effects(jacobian, centre.X))
	faint, typical := s.scales.Faint(scale.Slopes{
		X: centre.X, Values: s.outputs(centre), Shared: s.constraints.first,
		Rows: append(rows, qp.Vector{Values: centre.Values[len(rows):]}),
	})
	for _, j := range s.free() {
		var changed bool
		if unseen := s.estimator.Unseen(j); slices.Contains(faint, j) {
			changed, err = s.examine(j, unseen, typical)
		} else if unseen > 0 {
			changed, err = s.examine(j, unseen, nil)
		}
		if found = found || changed; err != nil {
			return found, err
		}
	}
	margin := max(s.noiseOfH(s.inner(centre), nil), s.Settings.Tolerance*s.Settings.Tolerance*math.Abs(s.objective(centre)))
	if found = found || s.objective(s.best) < s.objective(centre)-margin; !found {
		s.moveTo(centre)
	}
	return found, nil
}

// ladder returns the ever longer moves by which a variable of that scale is tested,
// beyond one that F did not see. They go far past the scale if that is in doubt.
func ladder(size, unseen float64, faint bool) (moves []float64) {
	const shortRung, longRung, furthest = 30, 1000, 1e60
	side := 1.0
	for move := shortRung * cmp.Or(unseen, 1e-3*size); move < size; move *= shortRung {
		moves, side = append(moves, side*move), -side
	}
	moves = append(moves, size, -size)
	// A scale of 1e-60 says nothing, so from there the moves go straight to 1e-15.
	for move := max(longRung*size, 1e-15); faint && move <= furthest*max(size, 1); move *= longRung {
		moves, side = append(moves, side*move), -side
	}
	return moves
}

// examine moves variable j ever further until F changes, and, unless typical is nil,
// until the change matters. It reports whether that showed a step of rounding, or a
// much larger scale.
func (s *valuesSearch) examine(j int, unseen float64, typical scale.Typical) (found bool, err error) {
	centre, size := s.best, s.scales.Of(j, s.best.X[j])
	tried := []float64{centre.X[j]}
	var effect, earlier float64
	for _, move := range ladder(size, unseen, typical != nil) {
		// Beyond this a move is tried only while the effect keeps growing.
		if math.Abs(move) > 2*max(1e9*size, 1) && !(effect > 30*earlier) {
			break
		}
		effect, earlier = 0, effect
		x := s.scales.Neighbour(centre.X, j, move)
		if slices.Contains(tried, x[j]) || !finite.Is(x[j]) {
			continue
		}
		tried = append(tried, x[j])
		seen, err := s.visit([][]float64{x})
		if err != nil {
			return false, err
		}
		there := seen[0]
		if there.X == nil || !s.estimator.Differ(s.inner(centre), s.inner(there), 6) {
			continue
		}
		if unseen > 0 && s.scales.Steps()[j] == 0 {
			if found, err := s.findStep(j, centre, there); found || err != nil {
				return found, err
			}
		}
		if unseen = 0; typical == nil {
			break
		}
		switch effect = s.effect(typical, centre, there); {
		case effect < scale.DoubtfulEffect:
		case math.Abs(move) > size && effect < 1:
			return s.scales.Widen(j, math.Abs(move)*max(1, 0.03/effect)), nil
		default:
			return false, s.visitPlateauEnd(j, typical, centre, there)
		}
	}
	return false, nil
}

// visitPlateauEnd looks between a point on a plateau of variable j and one far off it,
// for the place where F has just begun to change. If f falls anywhere, it is there.
func (s *valuesSearch) visitPlateauEnd(j int, typical scale.Typical, on, off visited) error {
	const maxBisections, slight = 12, 0.01
	centre := on
	for range maxBisections {
		if s.effect(typical, centre, off) < slight {
			break
		}
		seen, err := s.visit([][]float64{s.scales.Neighbour(on.X, j, (off.X[j]-on.X[j])/2)})
		if err != nil || seen[0].X == nil {
			return err
		}
		if s.effect(typical, centre, seen[0]) < scale.DoubtfulEffect {
			on = seen[0]
		} else {
			off = seen[0]
		}
	}
	return nil
}

func (s *valuesSearch) effect(typical scale.Typical, from, to visited) float64 {
	return typical.Effect(floats.SubTo(make([]float64, len(typical)), s.outputs(to), s.outputs(from)))
}
