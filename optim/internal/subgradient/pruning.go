package subgradient

import (
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/optim/internal/core"
)

// CheckPruning is Check for BeginPruning.
func CheckPruning(p core.Problem, s core.Schedule) error {
	if s.MaxWeights == 0 || len(p.Penalty) == 0 {
		return errors.New("it needs AdamPrune.MaxWeights, the number of weights to keep, and a penalty with a λ above 0 to say which variables are weights")
	}
	return nil
}

// BeginPruning starts Adam on φ alone, with gradual magnitude pruning.
func BeginPruning(r *core.Run, s core.Schedule) (func() error, error) {
	e := &epochs{Run: r, Schedule: s, guess: minibatch.StartingRate(r.State.X), unpenalised: true}
	isWeight := minibatch.Charged(r.Problem.Penalty, len(r.State.X))
	e.newRule = func(x []float64, rate float64, steps int) scheduledRule {
		p := &pruning{Point: minibatch.Point{X: slices.Clone(x)}, isWeight: isWeight, most: s.MaxWeights, rate: rate, steps: steps}
		p.stepper, _ = minibatch.NewStepper(nil, len(x)) // With no penalty it is Adam.
		for _, weight := range isWeight {
			if weight {
				p.weights++
			}
		}
		return p
	}
	return e.begin()
}

type pruning struct {
	minibatch.Point
	stepper       *minibatch.Stepper
	isWeight      []bool
	weights, most int
	rate          float64
	taken, steps  int
}

// Step follows the cubic schedule of Zhu and Gupta (2017), over all layers together.
func (p *pruning) Step(grad []float64) {
	const begin, end, cuts = 0.1, 0.7, 30 // shares of the steps
	p.stepper.Step(p.X, grad, p.rate*minibatch.Annealed(p.taken, p.steps))
	cutsBy := func(taken int) float64 {
		return math.Floor(cuts * min(max((float64(taken)/float64(p.steps)-begin)/(end-begin), 0), 1))
	}
	if p.taken++; cutsBy(p.taken) > cutsBy(p.taken-1) && p.weights > p.most {
		kept := minibatch.Largest(p.isWeight, p.most+int(float64(p.weights-p.most)*math.Pow(1-cutsBy(p.taken)/cuts, 3)), p.X)
		p.stepper.Keep(kept)
		p.Point.Keep(kept)
		p.isWeight = vec.Pick(p.isWeight, kept)
	}
}

func (p *pruning) StoreFinal(all []float64) {
	final := p.Point
	final.Keep(minibatch.Largest(p.isWeight, p.most, p.X))
	final.Store(all)
}
