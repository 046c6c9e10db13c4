package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// unreachable is a tolerance that lets a method run on to rounding error.
const unreachable = 1e-14

// An outcome is a result with its distance above the minimum.
type outcome struct {
	optim.Result
	gap float64
}

// draw makes the benchmark's instances of a problem.
func (b *bench) draw(one func(seed uint64) problems.Instance) []problems.Instance {
	instances := make([]problems.Instance, b.draws)
	for i := range instances {
		instances[i] = one(b.seed + uint64(i))
	}
	return instances
}

func (b *bench) solve(optimizer string, in problems.Instance, settings optim.Settings) (outcome, error) {
	method, err := optim.New(optimizer)
	if err != nil {
		return outcome{}, err
	}
	result, err := optim.Minimize(b.ctx, in.Problem, in.Start, &settings, method)
	return outcome{result, max(result.Objective-in.Minimum, 0)}, cmp.Or(err, b.ctx.Err())
}

// solveEach runs a method on every instance, and traces it on the first.
func (b *bench) solveEach(optimizer, problem string, instances []problems.Instance, settings optim.Settings) ([]outcome, error) {
	outcomes := make([]outcome, len(instances))
	for i, in := range instances {
		var err error
		if outcomes[i], err = b.solve(optimizer, in, settings); err != nil {
			return nil, err
		}
	}
	if b.trace == nil {
		return outcomes, nil
	}
	settings.Tolerance = unreachable
	settings.Recorder = func(s optim.State) { b.recordState(problem, optimizer, s, s.Objective-instances[0].Minimum) }
	_, err := b.solve(optimizer, instances[0], settings)
	return outcomes, err
}

func (b *bench) recordState(problem, optimizer string, s optim.State, gap float64) {
	if b.trace == nil {
		return
	}
	theta, diameter := math.NaN(), math.NaN()
	if s.Bundle != nil {
		theta, diameter = s.Bundle.Theta, s.Bundle.Diameter
	}
	cells := []string{b.section, problem, optimizer, fmt.Sprint(s.Iterations), fmt.Sprint(s.Evaluations)}
	for _, v := range []float64{s.Elapsed.Seconds(), max(gap, 0), s.Stationarity, theta, diameter} {
		if cells = append(cells, ""); v < math.Inf(1) {
			cells[len(cells)-1] = fmt.Sprintf("%.4g", v)
		}
	}
	b.record(cells...)
}

// record leaves its error for the writer to report at the end.
func (b *bench) record(cells ...string) { _ = b.trace.Write(cells) }

// table starts a table whose titles are separated by bars.
func (b *bench) table(titles string) {
	fmt.Fprintf(b.out, "| %s |\n|%s\n", titles, strings.Repeat("---|", strings.Count(titles, "|")+1))
}

func (b *bench) row(cells ...string) { fmt.Fprintf(b.out, "| %s |\n", strings.Join(cells, " | ")) }

func code(name string) string { return "`" + name + "`" }

// medianOf formats the median of a figure, or the upper of the two.
func medianOf[T any](format string, items []T, figure func(T) float64) string {
	figures := make([]float64, len(items))
	for i, item := range items {
		figures[i] = figure(item)
	}
	slices.Sort(figures)
	return fmt.Sprintf(format, figures[len(figures)/2])
}

// share formats how many of the outcomes pass a test.
func share(outcomes []outcome, passes func(outcome) bool) string {
	count := 0
	for _, o := range outcomes {
		if passes(o) {
			count++
		}
	}
	return fmt.Sprintf("%d/%d", count, len(outcomes))
}

// costTitles names the cells of costs.
const costTitles = "converged | evaluations | time, ms"

func costs(outcomes []outcome) string {
	return strings.Join([]string{
		share(outcomes, func(o outcome) bool { return o.Status == optim.Converged }),
		medianOf("%.0f", outcomes, func(o outcome) float64 { return float64(o.Evaluations) }),
		medianOf("%.1f", outcomes, func(o outcome) float64 { return 1000 * o.Elapsed.Seconds() }),
	}, " | ")
}

func medianGap(outcomes []outcome) string {
	return medianOf("%.0e", outcomes, func(o outcome) float64 { return o.gap })
}
