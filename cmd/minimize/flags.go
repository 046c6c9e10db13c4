package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

type flags struct {
	Problem        string `group:"A test problem" placeholder:"NAME" help:"The problem to solve."`
	N              *int   `group:"A test problem" placeholder:"N" help:"Its number of variables, where there is a choice."`
	DerivativeFree bool   `group:"A test problem" help:"Hide the Jacobian of F from the optimizer."`
	List           bool   `group:"A test problem" help:"List the problems."`

	Exec        string        `group:"Your own problem" placeholder:"COMMAND" help:"The shell command that computes F, run once for each evaluation."`
	X0          numbers       `group:"Your own problem" name:"x0" placeholder:"1,2,3" help:"The starting point."`
	H           string        `group:"Your own problem" placeholder:"NAME" help:"The function of F to minimise: ${outers}."`
	GroupSize   int           `group:"Your own problem" placeholder:"K" help:"For sum-of-maxima: how many consecutive outputs form each maximum."`
	Targets     numbers       `group:"Your own problem" placeholder:"LIST" help:"For censored-l1: the target of each output."`
	Censors     numbers       `group:"Your own problem" placeholder:"LIST" help:"For censored-l1: the floor of each output, or one for all; -inf is none."`
	Constraints int           `group:"Your own problem" placeholder:"K" help:"The last K outputs of F must be at most 0, and --h applies to the others."`
	MinStep     numbers       `group:"Your own problem" option:"Problem.MinStep" placeholder:"LIST" help:"The least change of each variable that the program sees, or one for all; 0 has it found."`
	EvalTimeout time.Duration `group:"Your own problem" placeholder:"DURATION" help:"Kill an evaluation after this long, such as 90s (default: never)."`
	Workers     int           `group:"Your own problem" default:"1" help:"How many evaluations may run at once."`

	Optimizer string        `group:"The search" default:"ms" help:"One of ${optimizers}."`
	Lower     numbers       `group:"The search" placeholder:"LIST" help:"Lower bounds, one for each variable or one for all; -inf is none."`
	Upper     numbers       `group:"The search" placeholder:"LIST" help:"Upper bounds, likewise; inf is none."`
	Scale     numbers       `group:"The search" option:"Problem.Scale" placeholder:"LIST" help:"The typical size of each variable, or one for all; 0 has it found."`
	StopAt    *float64      `group:"The search" placeholder:"VALUE" help:"End, with the status target, once the objective is at most this."`
	Tol       float64       `group:"The search" default:"1e-6" help:"The stationarity at which a run has converged."`
	MaxEvals  *int          `group:"The search" placeholder:"N" help:"Stop after N evaluations in all (default: 10000 for each start, or without derivatives 1000(n + 1) if that is more)."`
	MaxTime   time.Duration `group:"The search" placeholder:"DURATION" help:"Start no evaluation after this long, such as 2h (default: no limit)."`
	Restarts  int           `group:"The search" placeholder:"N" help:"Also run from N random points, and keep the best."`
	Seed      uint64        `group:"The search" default:"1" help:"The seed of those points."`

	Log   string `group:"Output" placeholder:"FILE" help:"Append each evaluation to FILE and reuse those in it, so that a killed run can resume."`
	Trace string `group:"Output" placeholder:"FILE" help:"Write each iteration to FILE as CSV."`
	JSON  bool   `group:"Output" help:"Print the result as one JSON object."`
}

// check finds the faults that show without knowing the problem.
func (f *flags) check() error {
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{f.Problem == "" && strings.TrimSpace(f.Exec) == "", "give --problem NAME or --exec COMMAND (see minimize --help)"},
		{f.Problem != "" && f.Exec != "", "give --problem or --exec, not both"},
		{f.Exec != "" && f.X0 == nil, "--exec needs a starting point, such as --x0 1,2,3"},
		{f.Exec != "" && f.H == "", "--exec needs --h, one of " + outerNames()},
		{f.Exec == "" && f.EvalTimeout != 0, "--eval-timeout applies only to --exec"},
		{f.N != nil && *f.N < 1, "--n must be at least 1"},
		{f.N != nil && f.X0 != nil && *f.N != len(f.X0), fmt.Sprintf("--n differs from the length of --x0, %d; leave --n out", len(f.X0))},
		{slices.ContainsFunc(f.X0, infinite), "--x0 must be finite"},
		{!(f.Tol > 0) || infinite(f.Tol), "--tol must be a positive number"},
		{f.MaxEvals != nil && *f.MaxEvals < 1, "--max-evals must be at least 1"},
		{f.MaxTime < 0 || f.EvalTimeout < 0, "--max-time and --eval-timeout must not be negative"},
		{f.Constraints < 0, "--constraints must not be negative"},
		{f.Constraints > 0 && f.H == "", "--constraints needs --h, for the outputs before them"},
		{slices.ContainsFunc(f.Scale, notASize), "--scale must be positive and finite, or 0 to have it found"},
		{slices.ContainsFunc(f.MinStep, notASize), "--min-step must be positive and finite, or 0 to have it found"},
		{f.StopAt != nil && math.IsNaN(*f.StopAt), "--stop-at must be a number"},
		{f.Workers < 1, "--workers must be at least 1"},
		{f.Restarts < 0, "--restarts must not be negative"},
		{f.H == sumOfMaxima && f.GroupSize < 1, "--h sum-of-maxima needs a --group-size of at least 1"},
		{f.H != sumOfMaxima && f.GroupSize != 0, "--group-size applies only to --h sum-of-maxima"},
		{f.H == censoredL1 && (f.Targets == nil || f.Censors == nil), "--h censored-l1 needs --targets and --censors"},
		{f.H != censoredL1 && (f.Targets != nil || f.Censors != nil), "--targets and --censors apply only to --h censored-l1"},
	} {
		if rule.broken {
			return errors.New(rule.message)
		}
	}
	return nil
}

func infinite(v float64) bool { return math.IsInf(v, 0) }

func notASize(v float64) bool { return v < 0 || infinite(v) }

func orZero(v *int) int {
	if v == nil {
		return 0
	}
	return *v
}

// numbers is a list separated by commas or by white space.
type numbers []float64

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *numbers) UnmarshalText(text []byte) error {
	words := strings.Split(string(text), ",")
	if len(words) == 1 && strings.ContainsFunc(strings.TrimSpace(words[0]), unicode.IsSpace) {
		words = strings.Fields(words[0])
	}
	*n = nil
	for _, word := range words {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || math.IsNaN(v) {
			return fmt.Errorf("%q is not a number; write a list like -1,2.5,3", word)
		}
		*n = append(*n, v)
	}
	return nil
}

// String writes the list as the flags take it, at full precision.
func (n numbers) String() string {
	words := make([]string, len(n))
	for i, v := range n {
		words[i] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strings.Join(words, ",")
}

// spread returns count numbers from a flag that gives them all or one for all.
func (n numbers) spread(flag string, count int) ([]float64, error) {
	switch len(n) {
	case 0, count:
		return n, nil
	case 1:
		return slices.Repeat(n, count), nil
	}
	return nil, fmt.Errorf("%s has %d numbers; give %d, or one for all", flag, len(n), count)
}
