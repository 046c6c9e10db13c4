// Package subgradient holds the baselines: gd, adam and sgd, which follow one subgradient
// of all of f, and adam-prune.
package subgradient

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/radial"
)

// An updateRule turns subgradients into moves.
type updateRule interface {
	reset()
	move(x, subgradient []float64, rate float64)
}

// Check refuses what these methods cannot solve.
func Check(p core.Problem, rate float64) error {
	switch {
	case p.DerivativeFree():
		return errors.New("it needs the Jacobian of F")
	case p.RefuseExtras() != nil:
		return p.RefuseExtras()
	}
	return CheckRate(rate)
}

// CheckRate refuses a learning rate that is negative or not finite.
func CheckRate(rate float64) error {
	if rate < 0 || !finite.Is(rate) {
		return fmt.Errorf("its learning rate is %g, but must be positive, or 0 to search for one", rate)
	}
	return nil
}

// descent follows a subgradient of all of f, as the users of other
// toolkits do. Its iterate may go uphill; the run's state is the best one.
type descent struct {
	box   *core.BlackBox
	rule  updateRule
	norms *radial.Sum // nil unless the penalty is a sum of norms

	rate      float64
	automatic bool // the rate was searched for, and halves on a plateau
	idle      int  // iterations since the best point

	x, subgradient, generator []float64
	objective                 float64
}

// begin starts the rule at a fixed rate or, if that is 0, at one
// that a search finds from the guess.
func begin(r *core.Run, rule updateRule, rate, guess float64) (func() error, error) {
	n := len(r.State.X)
	m := &descent{
		box: core.NewBlackBox(r), rule: rule, rate: rate, automatic: rate == 0,
		x: slices.Clone(r.State.X), subgradient: make([]float64, n), generator: make([]float64, n),
	}
	m.norms, _ = radial.New(r.Problem.Penalty, n)
	return func() error {
		if m.rate == 0 {
			return m.searchRate(guess)
		}
		return m.iterate()
	}, m.evaluate()
}

// evaluate finds f and a subgradient at the iterate, and publishes it if it is
// the best so far.
func (m *descent) evaluate() error {
	loss, err := m.box.EvaluateUnpenalised(m.generator, m.x)
	if err != nil {
		return err
	}
	copy(m.subgradient, m.generator)
	if m.norms != nil {
		m.objective = loss + m.norms.Value(m.x)
		m.norms.Subgradient(m.subgradient, m.generator, m.x)
	} else {
		m.objective = loss + m.box.Problem.Penalty.AddSubgradient(m.subgradient, m.x)
	}
	state := &m.box.State
	if m.idle++; !finite.Is(m.objective) || m.objective > state.Objective {
		return nil
	}
	if m.objective < state.Objective {
		m.idle = 0
	}
	copy(state.X, m.x)
	m.box.KeepOutputs()
	state.Objective, state.Stationarity = m.objective, core.Largest(m.subgradient)
	if m.norms != nil {
		m.norms.LeastNorm(m.generator, m.generator, m.x)
		state.Stationarity = core.Largest(m.generator)
	}
	return nil
}

func (m *descent) advance() error {
	m.rule.move(m.x, m.subgradient, m.rate)
	return m.evaluate()
}

func (m *descent) restartAt(x []float64) error {
	copy(m.x, x)
	m.rule.reset()
	return m.evaluate()
}

func (m *descent) iterate() error {
	const patience, smallestRate = 200, 1e-18
	if err := m.advance(); err != nil {
		return err
	}
	diverged := !finite.Is(m.objective)
	switch {
	case diverged && !m.automatic:
		return fmt.Errorf("the objective is not finite after %d steps at learning rate %g; use a smaller one, or none to have it chosen", m.box.State.Iterations, m.rate)
	case !m.automatic || !diverged && m.idle < patience:
		return nil
	case m.rate < smallestRate:
		return core.ErrStalled
	}
	m.rate, m.idle = m.rate/2, 0
	return m.restartAt(m.box.State.X)
}

// searchRate runs a few steps from the start at several rates, and goes on from
// the best point of all with the rate that ended lowest.
func (m *descent) searchRate(guess float64) error {
	const steps = 25
	start, initial := slices.Clone(m.x), m.objective
	rate, err := bestRate(guess, initial, func(rate float64) (float64, error) {
		m.rate = rate
		err := m.restartAt(start)
		for k := 0; k < steps && err == nil && finite.Is(m.objective); k++ {
			err = m.advance()
		}
		return m.objective, err
	})
	if err != nil {
		return err
	}
	m.rate, m.idle = rate, 0
	return m.restartAt(m.box.State.X)
}

// bestRate walks from a guess, by factors of 3, to the rate whose trial ends
// lowest. It keeps going down until one improves on the initial objective.
func bestRate(guess, initial float64, trial func(rate float64) (float64, error)) (float64, error) {
	const factor, maxTrials = 3, 16
	best, lowest := guess, math.Inf(1)
	for _, walk := range []struct{ rate, factor float64 }{{guess, factor}, {guess / factor, 1.0 / factor}} {
		for range maxTrials {
			objective, err := trial(walk.rate)
			if err != nil {
				return 0, err
			}
			if objective < min(lowest, initial) {
				best, lowest = walk.rate, objective
			} else if finite.Is(lowest) || walk.factor > 1 {
				break
			} else {
				best = walk.rate
			}
			walk.rate *= walk.factor
		}
		if best > guess {
			break
		}
	}
	return best, nil
}
