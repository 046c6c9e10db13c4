// Package display words a model's scores for a person, alike in every command.
package display

import (
	"fmt"
	"math"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
)

// A Score is one of a model's metrics, with the way to show it.
type Score struct {
	Name string
	Of   func(crease.Metrics) string
}

// Scores lists a model's scores, the headline first.
func Scores(model *crease.Model) []Score {
	scores := []Score{
		{"R²", func(m crease.Metrics) string { return share(m.R2) }},
		{"RMSE", func(m crease.Metrics) string { return Size(m.RMSE) }},
		{"MAE", func(m crease.Metrics) string { return Size(m.MAE) }},
	}
	if model.Encoding().Target.Task == datasets.Classification {
		scores = []Score{
			{"accuracy", func(m crease.Metrics) string { return share(m.Accuracy) }},
			{"log loss", func(m crease.Metrics) string { return Size(m.LogLoss) }},
		}
	}
	switch loss := model.Loss(); loss.(type) {
	case nn.Huber, nn.Quantile, nn.Hinge:
		scores = append(scores, Score{loss.Name() + " loss", func(m crease.Metrics) string { return Size(m.Loss) }})
	}
	if _, quantile := model.Loss().(nn.Quantile); quantile {
		// R² says little about a model that aims away from the mean.
		coverage := Score{"coverage", func(m crease.Metrics) string { return share(m.Coverage) }}
		scores = []Score{scores[len(scores)-1], coverage, scores[0]}
	}
	return scores
}

func share(v float64) string {
	if math.IsNaN(v) {
		return "n/a"
	}
	return fmt.Sprintf("%.3f", math.Round(v*1000)/1000+0)
}

// Size shows four digits, without an exponent for everyday magnitudes.
func Size(v float64) string {
	if magnitude := math.Abs(v); magnitude >= 1000 && magnitude < 1e12 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.4g", v)
}
