package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/qp"
)

// BeginCuts starts the proximal cutting-plane method.
func BeginCuts(r *core.Run) (func() error, error) {
	s, err := newSampler(r, "bundle", 50_000)
	if s == nil {
		return nil, err
	}
	return newCuttingPhase(s).iterate, nil
}

type cuttingPhase struct {
	*sampler
	centre    *Sample
	cuts      []*Sample // oldest first
	weights   []float64 // of the cuts in the last step
	stiffness float64   // ρ
	// nonconvexity is the most negative curvature seen of late, as a positive number.
	nonconvexity float64
	nullSteps    int // since the last serious step or stiffen
	iterations   int
	watch        core.ProgressWatch
}

func newCuttingPhase(s *sampler) *cuttingPhase {
	c := &cuttingPhase{sampler: s, stiffness: floats.Norm(s.best.Gradient, 2), watch: newKinkWatch(len(s.best.X))}
	c.recentre()
	return c
}

func (c *cuttingPhase) recentre() {
	c.centre = c.best
	c.add(c.best)
}

func (c *cuttingPhase) iterate() error {
	c.iterations++
	model := qp.Bundle{Stiffness: c.stiffness, Guess: c.weights}
	for _, cut := range c.cuts {
		model.Slopes, model.Offsets = append(model.Slopes, cut.Gradient), append(model.Offsets, -c.drop(cut))
	}
	solution := qp.ProximalStep(model)
	c.weights = solution.Weights
	trial, err := c.sample(floats.AddTo(make([]float64, len(c.centre.X)), c.centre.X, solution.Step))
	if err == nil {
		c.judge(trial, solution)
	}
	return c.conclude(&c.watch, err)
}

// drop returns how far below f(centre) a cut enters the model. It grows with
// the cut's distance, so that neither nonconvexity nor an exact plane from far
// away can end the run without gradients from nearby.
func (c *cuttingPhase) drop(cut *Sample) float64 {
	distance, locality := cut.Distance(c.centre), max(c.stiffness/100, c.nonconvexity/2)
	return max(math.Abs(cut.Shortfall(c.centre))-core.RoundingError(c.centre.Value), locality*distance*distance)
}

// judge takes a serious step or a null step, and moves the stiffness towards
// the curvature that the trial showed, in the manner of Kiwiel (1990).
func (c *cuttingPhase) judge(trial *Sample, solution qp.Solution) {
	if trial == nil {
		c.stiffen(4)
		return
	}
	latest := c.recent[max(len(c.recent)-len(c.cuts)-1, 0):]
	c.nonconvexity = max(0.95*c.nonconvexity, Nonconvexity(latest, trial))
	c.add(trial)

	predicted, noise, drop := -solution.Model, core.RoundingError(c.centre.Value), c.drop(trial)
	ratio := (c.centre.Value - trial.Value) / predicted
	reach := floats.Dot(trial.Gradient, solution.Step) - drop // the new cut, at the trial
	// Unless the stiffness is what limited the step, lowering it does no good.
	limiting := c.stiffness*floats.Dot(solution.Step, solution.Step) > predicted/2
	switch {
	case !(predicted > 0):
		c.stiffen(2)
	case predicted <= noise && trial.Value <= c.lowest+noise:
		// f can no longer tell, but the slope at the end of the step can.
		if reach < 0 {
			c.centre = trial
		}
	case ratio >= 0.1:
		if c.centre, c.nullSteps = trial, 0; ratio > 0.5 && limiting {
			c.stiffen(max(2*(1-ratio), 0.1))
		}
	case reach <= -predicted/2: // The same step would be taken again.
		c.stiffen(2)
	case c.nullSteps >= 3 && drop > 3*predicted:
		c.stiffen(2)
	default:
		if c.nullSteps++; limiting && ratio > -1 && drop < predicted {
			c.stiffness *= 0.9 // A new piece stopped the step, and not curvature.
		}
	}
}

func (c *cuttingPhase) stiffen(factor float64) {
	c.stiffness, c.nullSteps = min(max(c.stiffness*factor, 1e-100), 1e100), 0
}

// add appends a cut. A full bundle first loses its oldest idle cut, or has its
// two oldest merged, which leaves the last step the solution of the model.
func (c *cuttingPhase) add(cut *Sample) {
	if len(c.cuts) == min(2*len(cut.X)+10, 150) {
		leaving := slices.Index(c.weights, 0)
		if leaving < 0 {
			leaving, c.weights[1] = 0, c.weights[0]+c.weights[1]
			c.cuts[1] = Blend(c.cuts[0], c.cuts[1], c.weights[0]/c.weights[1])
		}
		c.cuts, c.weights = slices.Delete(c.cuts, leaving, leaving+1), slices.Delete(c.weights, leaving, leaving+1)
	}
	c.cuts, c.weights = append(c.cuts, cut), append(c.weights, 0)
}
