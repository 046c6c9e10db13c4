package report

import (
	"fmt"

	"gonum.org/v1/plot/plotter"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/display"
	"github.com/crease/crease/report/internal/chart"
)

// pathFigure plots the scores and the size of the models along the path of λ.
func pathFigure(result *crease.Result) *figure {
	if len(result.Path) == 0 {
		return nil
	}
	model, t := result.Model, result.Model.Training
	along := func(label string, scale chart.Scale, value func(crease.PathPoint) float64) chart.Chart {
		series := chart.Series{Style: chart.Line(0)}
		for _, point := range result.Path {
			series.Points = append(series.Points, plotter.XY{X: point.Lambda, Y: value(point)})
		}
		return chart.Chart{
			X: chart.Axis{Label: "λ, the penalty's strength", Scale: chart.Log}, Y: chart.Axis{Label: label, Scale: scale},
			Series: []chart.Series{series}, Rule: &t.Lambda,
		}
	}
	held := "cross-validated "
	if t.Folds == 1 {
		held = "validation "
	}
	// The loss has a chart of its own.
	headline := display.Scores(model)[0]
	if scores := display.Scores(model); headline.IsLoss() && len(scores) > 1 {
		headline = scores[1]
	}
	score := along(held+headline.Name, chart.Linear, func(p crease.PathPoint) float64 { return p.CV.Get(headline.Key) })
	loss := along(held+model.Loss().Name()+" loss", chart.Linear, func(p crease.PathPoint) float64 { return p.CV.Loss })
	for _, point := range result.Path {
		loss.Series[0].Errors = append(loss.Series[0].Errors, point.StandardError)
	}
	return &figure{
		Charts: []chart.Chart{
			score, loss,
			along("weights not zero", chart.Count, func(p crease.PathPoint) float64 { return float64(p.Nonzero) }),
			along("columns kept", chart.Count, func(p crease.PathPoint) float64 { return float64(p.Features) }),
		},
		Legend: []legendEntry{{chart.Line(0), "models tried"}, {chart.Guide, fmt.Sprintf("chosen λ = %.3g", t.Lambda)}},
		Caption: "A larger λ leaves a smaller model. The choice goes by the loss, whose bars are one standard error either way. " +
			"The chosen model is then trained further, which can change its size.",
	}
}
