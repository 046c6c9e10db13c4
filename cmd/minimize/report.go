package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/simulation"
)

const (
	mostShown  = 20    // entries of a list in the summary
	bottomless = -1e20 // an objective below it suggests that there is no minimum
)

// A report is the result, in the shape that --json prints.
type report struct {
	Problem      string       `json:"problem"`
	Optimizer    string       `json:"optimizer"`
	Status       optim.Status `json:"status"`
	Objective    cli.Number   `json:"objective"`
	KnownMinimum *float64     `json:"known_minimum,omitempty"`
	Stationarity cli.Number   `json:"stationarity"`
	Evaluations  int          `json:"evaluations"`
	Failures     int          `json:"failures"`
	Replayed     int          `json:"replayed"`
	Iterations   int          `json:"iterations"`
	Seconds      float64      `json:"seconds"`
	*bundleReport
	*subspacesReport
	X         []cli.Number `json:"x"`
	Outputs   []cli.Number `json:"outputs,omitempty"`
	Violation cli.Number   `json:"violation"`

	advice      string
	constrained bool
	minStep     []float64
}

type bundleReport struct {
	Size     int        `json:"bundle_size"`
	Theta    cli.Number `json:"theta"`
	Diameter cli.Number `json:"diameter"`
}

type subspacesReport struct {
	V int `json:"v_dimension"`
	U int `json:"u_dimension"`
}

func (f *flags) report(t *task, result optim.Result, log *simulation.Log) report {
	r := report{
		Problem: t.name, Optimizer: t.method.Name(), Status: result.Status, advice: f.advice(result),
		Outputs: cli.Numbers(result.Outputs), Violation: cli.Number(result.Violation), constrained: t.problem.Constraints > 0, minStep: result.MinStep,
		Objective: cli.Number(result.Objective), Stationarity: cli.Number(result.Stationarity), X: cli.Numbers(result.X),
		Evaluations: result.Evaluations, Failures: result.Failures, Iterations: result.Iterations, Seconds: result.Elapsed.Seconds(),
	}
	if !math.IsNaN(t.minimum) {
		r.KnownMinimum = &t.minimum
	}
	if log != nil {
		r.Replayed = log.Replayed()
	}
	if b := result.Bundle; b != nil {
		r.bundleReport = &bundleReport{b.Size, cli.Number(b.Theta), cli.Number(b.Diameter)}
	}
	if s := result.Subspaces; s != nil {
		r.subspacesReport = &subspacesReport{s.V, s.U}
	}
	return r
}

// advice says what a status means and what to do about it.
func (f *flags) advice(result optim.Result) string {
	switch status := result.Status; {
	case status == optim.Converged:
		return fmt.Sprintf("stationary to within %g", f.Tol)
	case status == optim.Target:
		return fmt.Sprintf("the objective is at most %g", *f.StopAt)
	case status != optim.Interrupted && result.Objective < bottomless && result.Stationarity > 0.1:
		return "the objective seems to have no minimum; check --h, or set --lower and --upper"
	case status == optim.Stalled && result.Infeasible:
		return "no point was found that meets the constraints; they may conflict, or try another --x0"
	case status == optim.Stalled && 4*result.Failures > result.Evaluations:
		return "many evaluations failed; if F has a limited domain, give it as --lower and --upper"
	case status == optim.Stalled && result.MinStep != nil:
		return "no single step of a rounded variable helps"
	case status == optim.Stalled && result.Noise > 0:
		return fmt.Sprintf("noise of about %.1g in the objective hides any further gain; if F is printed with few digits, print all", result.Noise)
	case status == optim.Stalled:
		return "no step helps, but --tol is not met"
	case status == optim.Budget:
		return "raise --max-evals or --max-time to go further"
	case f.Log != "":
		return "run the same command again to resume"
	}
	return "this is the best point so far"
}

func (r report) print(w io.Writer) error {
	var text strings.Builder
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-14s%s\n", label, fmt.Sprintf(format, args...))
	}
	row("problem", "%s, n = %d", r.Problem, len(r.X))
	row("optimizer", "%s", r.Optimizer)
	row("status", "%s: %s", r.Status, r.advice)
	row("objective", "%.12g", r.Objective)
	if r.KnownMinimum != nil {
		row("known minimum", "%.12g", *r.KnownMinimum)
	}
	if r.constrained {
		row("violation", "%.2g", r.Violation)
	}
	if infinite(float64(r.Stationarity)) {
		row("stationarity", "not measured")
	} else {
		row("stationarity", "%.2g", r.Stationarity)
	}
	if r.bundleReport != nil {
		row("bundle", "%d points, Θ = %.2g, diameter %.2g", r.Size, r.Theta, r.Diameter)
	}
	if r.subspacesReport != nil {
		row("subspaces", "dim V = %d, dim U = %d", r.V, r.U)
	}
	row("evaluations", "%d in %.3g s%s%s", r.Evaluations, r.Seconds, tally(r.Replayed, "from the log"), tally(r.Failures, "failed"))
	row("x", "%s", abridged(r.X))
	if r.minStep != nil {
		row("rounded to", "%s", abridged(cli.Numbers(r.minStep)))
	}
	if r.constrained {
		row("outputs", "%s", abridged(r.Outputs))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func tally(count int, what string) string {
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(", %d %s", count, what)
}

func abridged(values []cli.Number) string {
	var entries []string
	for _, v := range values[:min(len(values), mostShown)] {
		entries = append(entries, fmt.Sprintf("%.10g", v))
	}
	if len(values) > mostShown {
		entries = append(entries, "… (--json prints all)")
	}
	return strings.Join(entries, ", ")
}
