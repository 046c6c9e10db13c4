package report

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/crease/crease"
	"github.com/crease/crease/report/internal/chart"
)

// progressFigure plots each optimizer's gap against evaluations and against time.
func progressFigure(result *crease.Result) *figure {
	runs, caption := result.Comparison, "Each optimizer had the same λ, starting weights and budget."
	if len(runs) == 0 {
		runs, caption = []crease.Contender{{Model: result.Model, History: result.History}}, "This is the model's last fit."
		if len(result.Path) > 0 {
			caption = "This is the model's last fit, which began at the path's rough solution."
		}
	}
	least, floor := gapRange(runs)
	if math.IsInf(least, 0) {
		return nil
	}
	gap := chart.Axis{Label: "objective − least found", Scale: chart.Log}
	byWork := chart.Chart{X: chart.Axis{Label: "evaluations", Scale: chart.Log}, Y: gap}
	byTime := chart.Chart{X: chart.Axis{Label: "time in seconds", Scale: chart.Log}, Y: gap}
	f := &figure{Caption: fmt.Sprintf("%s The least objective found is %.10g. Both scales are logarithmic, so a gap of 0 is drawn at %.0e.", caption, least, floor)}
	for k, run := range runs {
		style := chart.Line(k)
		work, clock := chart.Series{Style: style}, chart.Series{Style: style}
		for _, state := range run.History {
			y := max(state.Objective-least, floor)
			work.Points = append(work.Points, plotter.XY{X: float64(max(state.Evaluations, 1)), Y: y})
			clock.Points = append(clock.Points, plotter.XY{X: max(state.Elapsed, time.Microsecond).Seconds(), Y: y})
		}
		byWork.Series, byTime.Series = append(byWork.Series, work), append(byTime.Series, clock)
		f.Legend = append(f.Legend, legendEntry{style, run.Model.Training.Optimizer})
	}
	f.Charts = []chart.Chart{byWork, byTime}
	return f
}

// gapRange returns the least objective of the runs, and a power of ten below
// every gap to it that is more than rounding error.
func gapRange(runs []crease.Contender) (least, floor float64) {
	least = math.Inf(1)
	for _, run := range runs {
		for _, state := range run.History {
			if state.Objective < least {
				least = state.Objective
			}
		}
	}
	rounding, smallest := max(1e-15*math.Abs(least), 1e-30), math.Inf(1)
	for _, run := range runs {
		for _, state := range run.History {
			if gap := state.Objective - least; gap > 0 {
				smallest = min(smallest, gap)
			}
		}
	}
	if math.IsInf(smallest, 1) {
		smallest = 0
	}
	return least, math.Pow(10, math.Floor(math.Log10(max(smallest, rounding))))
}
