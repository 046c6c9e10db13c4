package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A task is what the flags ask for.
type task struct {
	// name tells the problem from others, in the report and in the log.
	name    string
	problem optim.Problem
	start   []float64
	minimum float64 // NaN if unknown
	method  optim.Optimizer
}

// task checks all that it can before anything is evaluated. Until then the size
// of a command's F is unknown, so the least that fits h stands in for it.
func (f *flags) task() (*task, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	method, err := optim.New(f.Optimizer)
	if err != nil {
		return nil, err
	}
	t := &task{name: f.Exec, start: f.X0, minimum: math.NaN(), method: method}
	t.problem.F = &optim.Map{Outputs: max(1, f.GroupSize, len(f.Targets)) + f.Constraints}
	if f.Problem != "" {
		err = f.chooseProblem(t)
	}
	if err == nil && f.H != "" {
		t.name, t.minimum = fmt.Sprintf("%s of %s", f.outerLabel(), t.name), math.NaN()
		t.problem.Constraints = cmp.Or(f.Constraints, t.problem.Constraints)
		t.problem.H, err = f.outer(t.problem)
	}
	if err == nil {
		err = errors.Join(f.bound(t), f.size(t))
	}
	if err != nil {
		return nil, err
	}
	return t, optim.Supports(method, t.problem)
}

func (f *flags) chooseProblem(t *task) error {
	in, err := problems.New(f.Problem, cmp.Or(orZero(f.N), len(f.X0)))
	if err != nil {
		return err
	}
	if in.Problem.F == nil && (f.H != "" || f.Log != "" || f.DerivativeFree) {
		return fmt.Errorf("problem %s has no inner map F, so --h, --log and --derivative-free do not apply", in.Name)
	}
	if f.DerivativeFree {
		in = in.DerivativeFree()
	}
	t.name, t.problem, t.minimum = in.Name, in.Problem, in.Minimum
	if f.X0 == nil {
		t.start = in.Start
	}
	return nil
}

// size sets the scales and steps of the variables.
func (f *flags) size(t *task) error {
	var scaleErr, stepErr error
	t.problem.Scale, scaleErr = f.Scale.spread("--scale", len(t.start))
	t.problem.MinStep, stepErr = f.MinStep.spread("--min-step", len(t.start))
	return errors.Join(scaleErr, stepErr)
}

// bound sets the bounds that are given, and moves the start within them.
func (f *flags) bound(t *task) error {
	if f.Lower == nil && f.Upper == nil {
		return nil
	}
	side := func(flag string, given, own numbers, none float64) ([]float64, error) {
		if given == nil && own != nil {
			return own, nil
		} else if given == nil {
			given = numbers{none}
		}
		return given.spread(flag, len(t.start))
	}
	lower, lowerErr := side("--lower", f.Lower, t.problem.Lower, math.Inf(-1))
	upper, upperErr := side("--upper", f.Upper, t.problem.Upper, math.Inf(1))
	if err := errors.Join(lowerErr, upperErr); err != nil {
		return err
	}
	for i, v := range t.start {
		if t.start[i] = min(max(v, lower[i]), upper[i]); lower[i] > upper[i] || infinite(t.start[i]) {
			return fmt.Errorf("no value of variable %d lies between --lower %g and --upper %g", i+1, lower[i], upper[i])
		}
	}
	t.problem.Lower, t.problem.Upper, t.minimum = lower, upper, math.NaN()
	return nil
}

// These choices of h take data from other flags.
const (
	sumOfMaxima = "sum-of-maxima"
	censoredL1  = "censored-l1"
)

// plainOuters take only the number of outputs.
var plainOuters = map[string]func(outputs int) piecewise.Function{
	"squares":     piecewise.Squares,
	"l1":          piecewise.L1,
	"linf":        piecewise.LInf,
	"max":         piecewise.Max,
	"min":         piecewise.Min,
	"max-squares": piecewise.MaxSquares,
	"double-well": piecewise.DoubleWell,
}

func outerNames() string {
	return strings.Join(append(slices.Sorted(maps.Keys(plainOuters)), sumOfMaxima, censoredL1), ", ")
}

// outer returns h for the outputs of the problem's F that are not constraints.
func (f *flags) outer(p optim.Problem) (piecewise.Function, error) {
	outputs := p.F.Outputs - p.Constraints
	if outputs < 1 {
		return nil, fmt.Errorf("--constraints %d leaves none of the %d outputs of F for --h; print the objective first", p.Constraints, p.F.Outputs)
	}
	if build, ok := plainOuters[f.H]; ok {
		return build(outputs), nil
	}
	switch f.H {
	case sumOfMaxima:
		if outputs%f.GroupSize != 0 {
			return nil, fmt.Errorf("--group-size %d does not divide the number of outputs of F, %d", f.GroupSize, outputs)
		}
		return piecewise.SumOfMaxima(outputs/f.GroupSize, f.GroupSize), nil
	case censoredL1:
		if len(f.Targets) != outputs {
			return nil, fmt.Errorf("--targets needs one number for each output of F: %d, not %d", outputs, len(f.Targets))
		}
		censors, err := f.Censors.spread("--censors", outputs)
		h := piecewise.CensoredL1(censors, f.Targets)
		return h, cmp.Or(err, h.Validate(outputs))
	}
	return nil, fmt.Errorf("there is no --h %q; choose one of %s", f.H, outerNames())
}

// outerLabel names h together with its data.
func (f *flags) outerLabel() string {
	switch f.H {
	case sumOfMaxima:
		return fmt.Sprintf("%s (groups of %d)", f.H, f.GroupSize)
	case censoredL1:
		return fmt.Sprintf("%s (targets %v, censors %v)", f.H, f.Targets, f.Censors)
	}
	return f.H
}
