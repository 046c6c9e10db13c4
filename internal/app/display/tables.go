package display

import (
	"fmt"
	"strconv"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
)

// ScoreTable lists the model's scores on each kind of rows, the most telling
// first, under a row of headings and above the baseline.
func ScoreTable(result *crease.Result) [][]string {
	t, scores := result.Model.Training, Scores(result.Model)
	rows := [][]string{{"Score"}}
	for _, score := range scores {
		rows[0] = append(rows[0], score.Name)
	}
	add := func(label string, metrics *crease.Metrics) {
		if metrics != nil {
			row := []string{label}
			for _, score := range scores {
				row = append(row, score.Of(*metrics))
			}
			rows = append(rows, row)
		}
	}
	validated, baseline := "cross-validated", "always the mean"
	if t.Folds == 1 {
		validated = "validation rows"
	}
	switch traits := losses.TraitsOf(result.Model.Loss()); {
	case traits.Kind == losses.Classes:
		baseline = "always the commonest class"
	case traits.Kind == losses.Survival:
		baseline = "the same risk for all"
	case result.Model.Encoding().Exposure != nil:
		baseline = "the same rate for all"
	}
	add("test rows", t.Test)
	add(validated, t.CV)
	add("training rows", &t.Train)
	add(baseline, &result.Baseline)
	return rows
}

// SearchTable lists any candidates that a search tried, under a row of headings.
func SearchTable(result *crease.Result) [][]string {
	if len(result.Search) == 0 {
		return nil
	}
	headline := Scores(result.Model)[0]
	withLoss := !headline.IsLoss()
	rows := [][]string{{"Model", headline.Name}}
	if withLoss {
		rows[0] = append(rows[0], "loss")
	}
	rows[0] = append(rows[0], "columns", "weights", "penalty", "λ", "time")
	for _, c := range result.Search {
		row := []string{Candidate(c), headline.Of(c.CV)}
		if c.Chosen {
			row[0] += " (chosen)"
		}
		if withLoss {
			row = append(row, Size(c.CV.Loss))
		}
		rows = append(rows, append(row, strconv.Itoa(c.Features), strconv.Itoa(c.Nonzero), c.Regularizer, fmt.Sprintf("%.2g", c.Lambda), duration(c.Elapsed)))
	}
	return rows
}
