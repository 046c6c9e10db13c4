package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// A match is a list of problems, and the peers that ms meets on them.
type match struct {
	label     string
	instances []problems.Instance
	peers     []peer
}

// nist runs NIST's regressions. SciPy runs at its default tolerances and at tight ones.
func (c *command) nist(ctx context.Context) (report, error) {
	exact, err := problems.NIST(c.NIST)
	if err != nil {
		return report{}, err
	}
	var byValues []problems.Instance
	for _, in := range exact {
		byValues = append(byValues, in.DerivativeFree())
	}
	peers := []peer{{"trf", 1e-8}, {"trf", 1e-15}, {"lm", 1e-8}, {"lm", 1e-15}}
	return c.play(ctx, "NIST's 27 nonlinear regressions from both starts, against SciPy's least_squares",
		match{"with a Jacobian", exact, peers}, match{"without", byValues, peers})
}

// heldBack are the constrained problems that had no part in choosing the constants of ms.
var heldBack = []string{"hs-18", "hs-19", "hs-23", "hs-31", "hs-34", "hs-37", "hs-66", "hs-76", "hs-83", "hs-106"}

func (c *command) constrained(ctx context.Context) (report, error) {
	peers := []peer{{"SLSQP", 1e-6}, {"SLSQP", 1e-9}, {"COBYLA", 1e-4}, {"COBYLA", 1e-7}}
	tuned, unseen := match{label: "used in tuning", peers: peers}, match{label: "held back", peers: peers}
	for _, name := range problems.Constrained() {
		in, err := problems.New(name, 0)
		if err != nil {
			return report{}, err
		}
		m := &tuned
		if slices.Contains(heldBack, name) {
			m = &unseen
		}
		m.instances = append(m.instances, in.DerivativeFree())
	}
	return c.play(ctx, "Hock and Schittkowski's problems without derivatives, against SciPy's minimize", tuned, unseen)
}

// play counts for each solver the runs that end at the minimum, and their evaluations.
func (c *command) play(ctx context.Context, title string, matches ...match) (r report, err error) {
	python, err := startSciPy(ctx, c.Python)
	if err != nil {
		return r, err
	}
	defer func() { err = cmp.Or(err, python.close()) }()
	r.title = title
	r.shown.add("runs|solver|solved|of|of those converged|median evaluations|median to the first solved point")
	r.data.add("runs|solver|problem|solved|status|evaluations|to the first solved point")
	for _, m := range matches {
		for _, p := range append([]peer{{}}, m.peers...) {
			var totals, firsts []float64
			var solved, converged int
			name, claims := p.String(), "-"
			for _, in := range m.instances {
				watched, first := watchForSolution(in)
				var result optim.Result
				if p.method == "" {
					name = c.Optimizers[0]
					result, err = solve(ctx, name, watched, 0)
				} else {
					result.X, result.Evaluations, err = python.solve(ctx, p, watched)
				}
				z := make([]float64, in.Problem.F.Outputs)
				if err != nil || in.Problem.F.Eval(ctx, z, result.X) != nil {
					return r, fmt.Errorf("%s on %s: %w", name, in.Name, cmp.Or(err, errors.New("its solution cannot be evaluated")))
				}
				good := solves(in, result.X, z)
				if totals, firsts = append(totals, float64(result.Evaluations)), append(firsts, *first); good {
					solved++
				}
				if good && result.Status == optim.Converged {
					converged++
					claims = strconv.Itoa(converged)
				}
				r.data.add("%s|%s|%s|%t|%s|%d|%g", m.label, name, in.Name, good, result.Status, result.Evaluations, *first)
			}
			r.shown.add("%s|%s|%d|%d|%s|%g|%g", m.label, name, solved, len(m.instances), claims, median(totals), median(firsts))
		}
	}
	return r, nil
}

// watchForSolution returns the instance with an F that notes after how many different
// points it first sees one that solves it. That is +Inf until it does.
func watchForSolution(in problems.Instance) (problems.Instance, *float64) {
	watched, f, first, points := in, *in.Problem.F, math.Inf(1), map[string]bool{}
	watched.Problem.F = &f
	f.Eval = func(ctx context.Context, z, x []float64) error {
		err := in.Problem.F.Eval(ctx, z, x)
		if points[fmt.Sprint(x)] = true; err == nil && solves(in, x, z) {
			first = min(first, float64(len(points)))
		}
		return err
	}
	return watched, &first
}

// solves reports whether x, where F is z, has the known minimum to six digits and
// violates no constraint or bound by more than 1e-6. A sum of squares may also be
// within the rounding error of residuals of 1e-15.
func solves(in problems.Instance, x, z []float64) bool {
	const accuracy = 1e-6
	p := in.Problem
	allowed := accuracy * math.Abs(in.Minimum)
	if p.Constraints == 0 {
		allowed += 2e-15 * math.Sqrt(float64(len(z))*in.Minimum)
	}
	for j, v := range x {
		if p.Lower != nil && v < p.Lower[j]-accuracy || p.Upper != nil && v > p.Upper[j]+accuracy {
			return false
		}
	}
	violated := slices.ContainsFunc(z[len(z)-p.Constraints:], func(c float64) bool { return !(c <= accuracy) })
	return !violated && math.Abs(p.H.Value(z)-in.Minimum) <= allowed
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
