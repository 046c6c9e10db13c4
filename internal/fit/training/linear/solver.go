package linear

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A Solver fits one table under one penalty after another. It is quickest if
// each starts from the solution of the one before. It is not safe for concurrent use.
type Solver struct {
	*rows
	data    nn.Data
	entries int // in all the columns
	Penalty
	trail trail

	params           []float64 // the weights and then the bias
	estimates        []estimate
	checked          []float64 // the rows' slopes at the last checkOthers
	candidates       []int
	doubtful         []int     // storage for checkOthers
	fetched          float64   // never read; it keeps the compiler from dropping fetch
	moving, entering []int     // storage for a step
	before           []float64 // the outputs at the start of a step

	state optim.State
	aim   float64 // the slope to which the last step's model was minimised
	swept int     // entries, since they last amounted to an evaluation
}

// New returns a solver for data that is valid for a linear network of one output,
// and a smooth loss that does not couple rows. It may stall under a loss with
// straight parts, which a quadratic describes badly.
//
// Unless spreads is nil, each input counts as if it had been divided by its spread.
// That holds only for the lasso.
func New(data nn.Data, loss losses.Loss, spreads []float64) (*Solver, error) {
	rows, err := newRows(data, loss)
	if err != nil {
		return nil, err
	}
	inputs, count := len(data.Inputs), len(data.Targets)
	s := &Solver{
		rows: rows, data: data, estimates: make([]estimate, inputs),
		checked: make([]float64, count), before: make([]float64, count),
	}
	for j := range s.estimates {
		c := s.column(j)
		s.entries, s.estimates[j] = s.entries+len(c.entries), c.newEstimate(count)
		if spreads != nil {
			s.estimates[j].spread = spreads[j]
		}
	}
	return s, nil
}

// Solve improves params in place. The settings need a Tolerance and a
// MaxEvaluations. Sweeps count as the passes over all the entries that they amount to.
func (s *Solver) Solve(ctx context.Context, params []float64, penalty *Penalty, settings optim.Settings) optim.State {
	began := time.Now()
	s.Penalty = *penalty
	s.params, s.aim, s.state = params, math.Inf(1), optim.State{Status: optim.Running, X: params}
	s.start()
	const patience = 5 // iterations that lower neither f nor the stationarity
	idle, least, lowest := 0, math.Inf(1), math.Inf(1)
	for stuck := false; ; s.state.Iterations++ {
		s.state.Stationarity = s.checkCandidates()
		if idle++; s.state.Stationarity < least || s.state.Objective < lowest-noise(lowest) {
			idle, least, lowest = 0, min(least, s.state.Stationarity), s.state.Objective
		}
		ending := optim.Running
		switch {
		case ctx.Err() != nil:
			ending = optim.Interrupted
		case s.state.Evaluations >= settings.MaxEvaluations, settings.MaxTime > 0 && time.Since(began) >= settings.MaxTime:
			ending = optim.Budget
		case stuck, idle >= patience, finite.Not(s.state.Objective + s.state.Stationarity):
			ending = optim.Stalled
		}
		// A recorder is owed the true stationarity at every step.
		if s.state.Stationarity <= settings.Tolerance || ending != optim.Running || settings.Recorder != nil {
			s.state.Stationarity = max(s.state.Stationarity, s.checkOthers())
			least = max(least, s.state.Stationarity)
		}
		if s.state.Status, s.state.Elapsed = ending, time.Since(began); s.state.Stationarity <= settings.Tolerance {
			s.state.Status = optim.Converged
		}
		if settings.Recorder != nil {
			settings.Recorder(s.state)
		}
		if s.state.Status != optim.Running {
			s.trail.add(params, s.outputs(), s.level, s.value)
			return s.state
		}
		stuck = !s.step(settings)
	}
}

// Outputs returns each row's, in the solver's storage, if params are its latest solution
// and the data has no offsets. Otherwise it returns nil.
func (s *Solver) Outputs(params []float64) []float64 {
	if s.offsets != nil || !s.trail.endsAt(params) {
		return nil
	}
	return s.trail.last.outputs
}

// noise is the rounding error of an objective.
func noise(objective float64) float64 { return 1e-14 * math.Abs(objective) }

func (s *Solver) bias() *float64 { return &s.params[len(s.estimates)] }

// start chooses the candidates and evaluates the first point.
func (s *Solver) start() {
	s.candidates = s.candidates[:0]
	continued := s.trail.endsAt(s.params)
	// A slope seldom changes faster than its threshold does (Tibshirani and others 2012).
	margin := 2 - max(s.trail.last.level/s.level, 1)
	for j := range s.estimates {
		e := &s.estimates[j]
		e.candidate = s.params[j] != 0 || !continued || !(math.Abs(e.slope) < margin*s.threshold(j))
		if e.candidate {
			s.candidates = append(s.candidates, j)
		}
	}
	if reach := s.trail.reach(s.level, losses.IsQuadratic(s.loss)); continued && reach > 0 {
		unmoved := s.trail.loss + s.penalty()
		if s.extend(reach); s.state.Objective <= unmoved {
			return
		}
		copy(s.params, s.trail.last.params)
	}
	s.setOutputs()
}

// setOutputs computes them afresh, and evaluates the objective.
func (s *Solver) setOutputs() {
	outputs, constant := s.outputs(), *s.bias()
	if kernel.Fill(outputs, 0); s.offsets != nil {
		copy(outputs, s.offsets)
	}
	for _, j := range s.candidates {
		if w := s.params[j]; w != 0 {
			c := s.column(j)
			c.addTo(outputs, w)
			constant += w * c.rest
		}
	}
	floats.AddConst(constant, outputs)
	s.evaluateObjective()
}

func (s *Solver) evaluateObjective() {
	s.evaluate()
	s.state.Objective = s.value + s.penalty()
	s.state.Evaluations++
}

func (s *Solver) penalty() (sum float64) {
	for _, j := range s.candidates {
		if w := s.params[j]; w != 0 {
			sum += s.estimates[j].spread * s.charge(j).value(w)
		}
	}
	return sum
}
