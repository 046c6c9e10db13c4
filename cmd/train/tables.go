package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/display"
)

// table appends aligned rows after an empty line.
func (s *summary) table(rows [][]string) {
	s.WriteByte('\n')
	w := tabwriter.NewWriter(s, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // A strings.Builder cannot fail.
}

func (s *summary) tabulateScores(result *crease.Result) {
	t, scores := result.Model.Training, display.Scores(result.Model)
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
	if result.Model.Encoding().Target.Task == datasets.Classification {
		baseline = "always the commonest class"
	}
	add("test rows", t.Test)
	add(validated, t.CV)
	add("training rows", &t.Train)
	add(baseline, &result.Baseline)
	s.table(rows)
}

func (s *summary) tabulateCoefficients(model *crease.Model) {
	intercept, coefficients, linear := model.Coefficients()
	if !linear {
		return
	}
	heading := "Coefficient"
	if classes := model.Encoding().Target.Levels; len(classes) == 2 {
		heading += " towards " + printable(classes[1])
	}
	rows := [][]string{{"Input", heading}, {"(intercept)", fmt.Sprintf("% .6g", intercept)}}
	for k, input := range model.Encoding().Inputs {
		if coefficients[k] != 0 {
			rows = append(rows, []string{printable(input.Name), fmt.Sprintf("% .6g", coefficients[k])})
		}
	}
	if more := len(rows) - 2 - longestList; more > 1 {
		rows = append(rows[:2+longestList], []string{fmt.Sprintf("and %d more", more), "(--json lists them)"})
	}
	s.table(rows)
}

func (s *summary) tabulateComparison(contenders []crease.Contender) {
	if len(contenders) == 0 {
		return
	}
	headline, scored := display.Scores(contenders[0].Model)[0], "training "
	if contenders[0].Model.Training.Test != nil {
		scored = "test "
	}
	rows := [][]string{{"Optimizer", "status", "objective", "stationarity", "zeros", scored + headline.Name, "evaluations", "time", "to within 1%"}}
	for _, c := range contenders {
		t, needed := c.Model.Training, "never"
		if c.EvaluationsToTarget > 0 {
			needed = strconv.Itoa(c.EvaluationsToTarget)
		}
		rows = append(rows, []string{
			t.Optimizer, string(t.Status), fmt.Sprintf("%.10f", t.Objective), fmt.Sprintf("%.1e", t.Stationarity),
			fmt.Sprintf("%d/%d", t.Weights-t.Nonzero, t.Weights), headline.Of(*cmp.Or(t.Test, &t.Train)),
			strconv.Itoa(t.Evaluations), duration(c.Elapsed), needed,
		})
	}
	s.table(rows)
}
