// Package display words a model's scores for a person, alike in every command.
package display

import (
	"fmt"
	"math"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
)

// A Score is one of a model's metrics, with the way to show it.
type Score struct {
	Key    losses.Score
	Name   string
	format func(float64) string
}

// Of shows the score among some metrics.
func (s Score) Of(m crease.Metrics) string { return s.format(m.Get(s.Key)) }

// IsLoss reports whether the score is the model's mean loss, or a multiple of it.
func (s Score) IsLoss() bool { return s.Key == losses.MeanLoss || s.Key == losses.Deviance }

// Scores lists a model's scores, the headline first.
func Scores(model *crease.Model) []Score {
	var scores []Score
	for _, score := range losses.TraitsOf(model.Loss()).Scores {
		if score == losses.AUC && len(model.Classes()) != 2 {
			continue
		}
		name, format := string(score), Size
		switch score {
		case losses.MeanLoss:
			name = model.Loss().Name() + " loss"
		case losses.R2:
			name, format = "R²", share
		case losses.RMSE, losses.MAE:
			name = strings.ToUpper(name)
		case losses.AUC:
			name, format = "AUC", share
		case losses.LogLoss:
			name = "log loss"
		case losses.Accuracy, losses.Coverage, losses.Concordance:
			format = share
		}
		scores = append(scores, Score{score, name, format})
	}
	if scores == nil { // A custom loss may list none that applies.
		return []Score{{losses.MeanLoss, "loss", Size}}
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
	if math.IsNaN(v) {
		return "n/a"
	}
	if magnitude := math.Abs(v); magnitude >= 1000 && magnitude < 1e12 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.4g", v)
}
