package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/report/internal/chart"
)

// rankedGroups is how many groups of equal weight a calibration plot has.
const rankedGroups = 10

// rankFigures returns the plots that order the rows by their predictions: ROC and
// calibration for two classes, and calibration for expected counts and amounts.
func rankFigures(result *crease.Result) (figures []*figure) {
	o, traits := weightedOutcomes(result), losses.TraitsOf(result.Model.Loss())
	if len(o.Actual) == 0 {
		return nil
	}
	switch {
	case o.Probability != nil:
		class := result.Model.Classes()[1]
		figures = append(figures, rocFigure(o, class))
		if !traits.Uncalibrated {
			f := calibrationFigure(o, o.Probability, "predicted probability", "actual share")
			f.Caption = fmt.Sprintf("Calibration: whether the probabilities of “%s” can be taken at their word. %s", class, f.Caption)
			figures = append(figures, f)
		}
	case traits.Link != losses.Identity:
		f := calibrationFigure(o, o.Predicted, "mean prediction", "actual mean")
		f.Caption = "Calibration: whether the predictions are right on average. " + f.Caption
		figures = append(figures, f)
	}
	return slices.DeleteFunc(figures, func(f *figure) bool { return f == nil })
}

func weightedOutcomes(result *crease.Result) crease.Outcomes {
	o := result.Outcomes
	if o.Weights == nil {
		o.Weights = slices.Repeat([]float64{1}, len(o.Actual))
	}
	return o
}

// ranked sorts rows by rising value, and returns them in runs of equal values. Nil
// stands for all that have a positive weight.
func ranked(values, weights []float64, rows []int) (runs [][]int) {
	if rows == nil {
		for row, weight := range weights {
			if weight > 0 {
				rows = append(rows, row)
			}
		}
	}
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	for first, end := 0, 1; first < len(rows); end++ {
		if end == len(rows) || values[rows[end]] != values[rows[first]] {
			runs, first = append(runs, rows[first:end]), end
		}
	}
	return runs
}

// evenGroups cuts the rows, by rising value, into at most so many groups of about
// equal weight. Equal values stay together.
func evenGroups(values, weights []float64, count int) [][]int {
	groups, total, below := make([][]int, count), floats.Sum(weights), 0.0
	for _, run := range ranked(values, weights, nil) {
		weight := weightOf(run, weights)
		k := min(int(float64(count)*(below+weight/2)/total), count-1)
		groups[k], below = append(groups[k], run...), below+weight
	}
	return slices.DeleteFunc(groups, func(rows []int) bool { return rows == nil })
}

func weightOf(rows []int, weights []float64) (sum float64) {
	for _, row := range rows {
		sum += weights[row]
	}
	return sum
}

// rocFigure returns nil if the rows lack either class.
func rocFigure(o crease.Outcomes, class string) *figure {
	points := plotter.XYs{{}}
	var above plotter.XY // the weights of the first class and the second
	for _, run := range slices.Backward(ranked(o.Probability, o.Weights, nil)) {
		for _, row := range run {
			above.X, above.Y = above.X+(1-o.Actual[row])*o.Weights[row], above.Y+o.Actual[row]*o.Weights[row]
		}
		points = append(points, above)
	}
	if above.X == 0 || above.Y == 0 {
		return nil
	}
	for k, point := range points {
		points[k] = plotter.XY{X: point.X / above.X, Y: point.Y / above.Y}
	}
	style := chart.Curve(0)
	return &figure{
		Charts: []chart.Chart{{
			X: chart.Axis{Label: "false positive rate"}, Y: chart.Axis{Label: "true positive rate"},
			Series: []chart.Series{{Style: style, Points: points}}, Diagonal: true,
		}},
		Legend: []legendEntry{{style, "this model"}, {chart.Guide, "guessing"}},
		Caption: fmt.Sprintf("The ROC curve: for each threshold on the probability of “%s”, the share of that class that is found (true positives) "+
			"against the share of the other that is mistaken for it (false positives). The AUC is the area under it.", class),
	}
}

func calibrationFigure(o crease.Outcomes, predicted []float64, xLabel, yLabel string) *figure {
	const leastRows = 10 // in a group
	series := chart.Series{Style: chart.Line(0)}
	for _, rows := range evenGroups(predicted, o.Weights, min(max(len(predicted)/leastRows, 2), rankedGroups)) {
		var mean plotter.XY
		total, variance := weightOf(rows, o.Weights), 0.0
		for _, row := range rows {
			share := o.Weights[row] / total
			mean.X, mean.Y = mean.X+share*predicted[row], mean.Y+share*o.Actual[row]
		}
		for _, row := range rows {
			variance += math.Pow(o.Weights[row]/total*(o.Actual[row]-predicted[row]-(mean.Y-mean.X)), 2)
		}
		series.Points, series.Errors = append(series.Points, mean), append(series.Errors, math.Sqrt(variance))
	}
	return &figure{
		Charts:  []chart.Chart{{X: chart.Axis{Label: xLabel}, Y: chart.Axis{Label: yLabel}, Series: []chart.Series{series}, Diagonal: true}},
		Legend:  []legendEntry{{series.Style, "a group of rows"}, {chart.Guide, "perfect calibration"}},
		Caption: "The rows are sorted by their prediction into groups of about equal size. The bars are one standard error either way.",
	}
}

// survivalFigure plots the Kaplan–Meier curve of each third of the rows by risk.
func survivalFigure(result *crease.Result) *figure {
	o := weightedOutcomes(result)
	if len(o.Events) == 0 {
		return nil
	}
	groups := evenGroups(o.Predicted, o.Weights, 3)
	labels := [][]string{nil, {"all rows"}, {"lower risk", "higher risk"}, {"low risk", "middle", "high risk"}}[len(groups)]
	c := chart.Chart{X: chart.Axis{Label: "time"}, Y: chart.Axis{Label: "share without an event"}, Include: []float64{0, 1}}
	f := &figure{Caption: describeRows(result) + " They are sorted by their predicted risk into groups of about equal size, and each line is a group's " +
		"actual survival (the Kaplan–Meier estimate). The further apart the lines are, the better the model tells risks apart."}
	for k, rows := range groups {
		series := chart.Series{Style: chart.Curve(k), Points: plotter.XYs{{X: 0, Y: 1}}}
		atRisk, surviving := weightOf(rows, o.Weights), 1.0
		for _, run := range ranked(o.Actual, o.Weights, rows) {
			time, before, ended := o.Actual[run[0]], surviving, 0.0
			for _, row := range run {
				ended += o.Events[row] * o.Weights[row]
			}
			surviving *= max(1-ended/atRisk, 0)
			atRisk -= weightOf(run, o.Weights)
			series.Points = append(series.Points, plotter.XY{X: time, Y: before}, plotter.XY{X: time, Y: surviving})
		}
		c.Series, f.Legend = append(c.Series, series), append(f.Legend, legendEntry{series.Style, labels[k]})
	}
	f.Charts = []chart.Chart{c}
	return f
}
