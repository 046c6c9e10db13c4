package vu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/bfgs"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/qp"
)

// Check refuses a problem that is not a sum of maxima.
func Check(p core.Problem) error {
	switch {
	case p.RefuseExtras() != nil:
		return p.RefuseExtras()
	case p.F == nil && len(p.Penalty) == 0:
		return errors.New("it needs an H whose pieces it can see")
	}
	if err := cmp.Or(CheckMaxima(p.H), CheckMaxima(p.Penalty)); err != nil {
		return fmt.Errorf("it needs a sum of maxima, and %w", err)
	}
	return nil
}

// Begin evaluates the start and returns the iteration.
func Begin(r *core.Run) (func() error, error) {
	box := newGreyBox(r)
	if err := core.CheckDenseSize("dfo-vu", len(r.State.X), min(1000, 1<<25/len(box.layout))); err != nil {
		return nil, err
	}
	first, err := box.at(slices.Clone(r.State.X))
	if err != nil {
		return nil, err
	}
	r.State.Objective, r.State.Outputs = first.objective, first.z
	v := &iteration{greyBox: box, here: first, spacing: 1e-3, watch: core.NewProgressWatch(20)}
	v.watch.Resolution = 1e-14
	return v.iterate, nil
}

// finestSpacing balances the rounding and truncation errors of a central
// difference.
const finestSpacing = 0x1p-17

type iteration struct {
	*greyBox
	here      *greyPoint
	gradients [][]float64 // of the pieces, here
	weights   []float64   // their latest multipliers
	spacing   float64     // ε, of the differences
	central   bool        // forward differences have proved too rough
	stiffness float64     // r, the proximal parameter
	hessian   *bfgs.Matrix
	watch     core.ProgressWatch
}

func (v *iteration) iterate() error {
	if v.gradients == nil {
		return v.prepare()
	}
	from, gradients := v.here, v.gradients
	if err := v.stepAcross(from); err != nil {
		return err
	}
	if err := v.stepAlong(from); err != nil {
		return err
	}
	step := floats.SubTo(make([]float64, len(from.x)), v.here.x, from.x)
	switch {
	case v.here != from:
		v.spacing = max(min(v.spacing, core.Largest(step)/100), finestSpacing)
	case v.spacing > finestSpacing:
		v.spacing = max(v.spacing/10, finestSpacing)
	case !v.central:
		v.central = true
	default:
		return core.ErrStalled
	}
	weights := v.weights
	// A step shorter than the spacing may be lost in stale second derivatives.
	if err := v.linearise(v.central || core.Largest(step) < v.spacing*axisScale(core.Largest(v.here.x))); err != nil {
		return err
	}
	change := Combine(weights, v.gradients)
	floats.Sub(change, Combine(weights, gradients))
	v.hessian.Update(step, change)
	return v.watch.Check(v.State)
}

// prepare takes the first gradients, and from them a first step of length 1.
func (v *iteration) prepare() error {
	if err := v.linearise(true); err != nil {
		return err
	}
	steepest := make([]float64, len(v.layout))
	for _, j := range v.layout.Tops(v.here.values) {
		steepest[j] = 1
	}
	v.stiffness = max(floats.Norm(Combine(steepest, v.gradients), 2), 1e-8)
	v.hessian = bfgs.New(len(v.here.x), v.stiffness)
	return nil
}

// linearise takes the gradients here and measures the stationarity.
func (v *iteration) linearise(central bool) error {
	stationarity, err := v.measure(central)
	if err == nil && stationarity <= v.Settings.Tolerance {
		stationarity, err = v.confirm()
	}
	if err != nil {
		return err
	}
	kinks := v.layout.Dimension(v.here.values, v.gradients, v.weights, 1e-6)
	v.State.Stationarity, v.State.Subspaces = stationarity, &core.Subspaces{V: kinks, U: len(v.here.x) - kinks}
	return nil
}

func (v *iteration) measure(central bool) (float64, error) {
	gradients, err := v.slopes(v.here, v.spacing, central)
	if gradients == nil && err == nil && v.spacing > finestSpacing {
		v.spacing = finestSpacing // F failed on both sides.
		return v.measure(central)
	}
	if gradients == nil {
		return 0, cmp.Or(err, core.ErrStalled)
	}
	solution := v.layout.Linearise(v.here.values, gradients).Prox(1, nil, v.weights)
	v.gradients, v.weights = gradients, solution.Weights
	// The combination counts for as much as its pieces are tied. Near a minimum f
	// changes as the square of g, and so should the gaps between them.
	gaps := solution.Decrease - floats.Dot(solution.Step, solution.Step) - 1e-12*max(math.Abs(v.here.objective), 1)
	return max(core.Largest(solution.Step), math.Sqrt(max(gaps, 0))), nil
}

// confirm measures again with the best differences, and allows for what even
// those cannot see.
func (v *iteration) confirm() (float64, error) {
	v.spacing, v.central = finestSpacing, true
	stationarity, err := v.measure(true)
	if err != nil {
		return 0, err
	}
	unseen, err := v.unseenSlope(v.here, v.spacing, v.weights)
	return max(stationarity, unseen), err
}

// move makes a point the current one. Its stationarity is not yet known.
func (v *iteration) move(to *greyPoint) {
	v.here, v.State.Outputs = to, to.z
	v.State.X, v.State.Objective, v.State.Stationarity = to.x, to.objective, math.Inf(1)
}

func (v *iteration) try(from *greyPoint, step []float64) (*greyPoint, error) {
	return v.at(floats.AddTo(make([]float64, len(step)), from.x, step))
}

// stepAcross is the V-step: a proximal bundle method, run until its first
// serious step. A null step raises the stiffness, which costs nothing; every
// third also pays for the cuts at its trial point.
func (v *iteration) stepAcross(from *greyPoint) error {
	const maxNullSteps = 30
	model := v.layout.Linearise(from.values, v.gradients)
	for nulls := 1; nulls <= maxNullSteps; nulls++ {
		solution := model.Prox(v.stiffness, nil, v.weights)
		if v.weights = solution.Weights; !(solution.Decrease > core.RoundingError(from.objective)) {
			break
		}
		trial, err := v.try(from, solution.Step)
		if err != nil {
			return err
		}
		if ratio := (from.objective - trial.objective) / solution.Decrease; ratio >= 0.1 {
			if v.move(trial); ratio > 0.7 {
				v.stiffness = max(v.stiffness/3, 1e-100)
			}
			break
		}
		v.stiffness *= 3
		if nulls%3 == 0 && trial.values != nil {
			cuts, err := v.cutsAt(trial, from, solution.Step)
			if err != nil {
				return err
			}
			model.Cuts = append(model.Cuts, cuts...)
		}
	}
	return nil
}

// cutsAt returns the cuts of the highest pieces at a trial, a step from the centre.
func (v *iteration) cutsAt(trial, centre *greyPoint, step []float64) ([]Cut, error) {
	gradients, err := v.slopes(trial, v.spacing, false)
	if gradients == nil {
		return nil, err
	}
	var cuts []Cut
	ceilings := v.layout.Tops(centre.values)
	for block, j := range v.layout.Tops(trial.values) {
		cuts = append(cuts, Tilted(j, trial.values[j], gradients[j], step, centre.values[ceilings[block]]))
	}
	return cuts, nil
}

// stepAlong is the U-step: a quasi-Newton step on which the pieces that the
// V-step found active stay tied. The gradients are those at from.
func (v *iteration) stepAlong(from *greyPoint) error {
	var metric qp.Metric
	if !metric.Factor(v.hessian.Entries(), len(from.x)) {
		v.hessian.Reset(v.stiffness)
		return nil
	}
	start, active := v.here, v.layout.Linearise(from.values, v.gradients)
	active.Cuts = slices.DeleteFunc(active.Cuts, func(cut Cut) bool { return v.weights[cut.Piece] == 0 })
	solution := active.Newton(&metric, v.weights)
	v.weights = solution.Weights
	step := floats.SubTo(solution.Step, floats.AddTo(solution.Step, from.x, solution.Step), start.x)
	for range 6 {
		trial, err := v.try(start, step)
		if err == nil {
			trial, err = v.correct(trial)
		}
		if err != nil {
			return err
		}
		unresolved := solution.Decrease <= core.RoundingError(start.objective) && trial.objective <= start.objective+core.RoundingError(start.objective)
		if trial.objective < start.objective || unresolved && trial != from {
			v.move(trial)
			break
		}
		floats.Scale(0.3, step)
	}
	return nil
}

// correct brings a trial back to the kink, which curves away from a straight
// step. These V-steps reuse the gradients, so each costs one evaluation.
func (v *iteration) correct(trial *greyPoint) (*greyPoint, error) {
	level := Combine(v.weights, v.gradients)
	floats.Scale(-1, level)
	for corrections := 0; corrections < 3 && trial.values != nil; corrections++ {
		solution := v.layout.Linearise(trial.values, v.gradients).Prox(v.stiffness/10, level, v.weights)
		if !(solution.Decrease > core.RoundingError(trial.objective)) {
			break
		}
		corrected, err := v.try(trial, solution.Step)
		if err != nil {
			return nil, err
		}
		if corrected.objective >= trial.objective {
			break
		}
		trial = corrected
	}
	return trial, nil
}
