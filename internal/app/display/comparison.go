package display

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// over returns a figure of each of a contender's replicates that has it.
func over(c crease.Contender, figure func(crease.Replicate) float64) (values []float64) {
	for _, r := range c.Replicates {
		if v := figure(r); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

func objectiveOf(r crease.Replicate) float64 { return r.Objective }

// scoreOf returns the figure that is a replicate's held-out score, or that after pruning.
func scoreOf(score losses.Score, pruned bool) func(crease.Replicate) float64 {
	return func(r crease.Replicate) float64 {
		metrics := r.HeldOut
		if pruned && r.Pruned != nil {
			metrics = r.Pruned
		}
		if metrics == nil {
			return math.NaN()
		}
		return metrics.Get(score)
	}
}

func wasPruned(c crease.Contender) bool {
	return slices.ContainsFunc(c.Replicates, func(r crease.Replicate) bool { return r.Pruned != nil })
}

// spread gives the mean of some values and, if there are several, their standard deviation.
func spread(values []float64, format func(float64) string) string {
	if len(values) == 1 {
		return format(values[0])
	}
	return fmt.Sprintf("%s ± %.2g", format(stat.Mean(values, nil)), stat.StdDev(values, nil))
}

// ComparisonTable lists any contenders under a row of headings.
func ComparisonTable(contenders []crease.Contender) [][]string {
	if len(contenders) == 0 {
		return nil
	}
	headline, scored := Scores(contenders[0].Model)[0], "held-out "
	heldOut := over(contenders[0], scoreOf(losses.MeanLoss, false)) != nil
	if contenders[0].Model.Training.Test != nil {
		scored = "test "
	} else if !heldOut {
		scored = "training "
	}
	rows := [][]string{{"Optimizer", "status", "objective", "stationarity", "zeros", scored + headline.Name, "pruned", "evaluations", "time", "to within 1%"}}
	for _, c := range contenders {
		t, needed, pruned, score := c.Model.Training, "never", "-", headline.Of(c.Model.Training.Train)
		if c.EvaluationsToTarget > 0 {
			needed = strconv.Itoa(c.EvaluationsToTarget)
		}
		if heldOut {
			score = spread(over(c, scoreOf(headline.Key, false)), headline.format)
		}
		if wasPruned(c) {
			pruned = spread(over(c, scoreOf(headline.Key, true)), headline.format)
		}
		zeros := over(c, func(r crease.Replicate) float64 { return float64(t.Weights - r.Nonzero) })
		rows = append(rows, []string{
			t.Optimizer, string(t.Status), spread(over(c, objectiveOf), func(v float64) string { return fmt.Sprintf("%.10f", v) }), fmt.Sprintf("%.1e", t.Stationarity),
			fmt.Sprintf("%.0f/%d", stat.Mean(zeros, nil), t.Weights), score, pruned,
			strconv.Itoa(t.Evaluations), duration(c.Elapsed), needed,
		})
	}
	return rows
}

// ComparisonNotes explains the table, and says where ms has lost.
func ComparisonNotes(contenders []crease.Contender) (notes []string) {
	if len(contenders) == 0 {
		return nil
	}
	if seeds := len(contenders[0].Replicates); seeds > 1 {
		notes = append(notes, fmt.Sprintf("The objective, the zeros and the scores are means over %d seeds, ± their standard deviation; the rest is the first seed's.", seeds))
	}
	if contenders[0].Model.Training.Test == nil && over(contenders[0], scoreOf(losses.MeanLoss, false)) != nil {
		notes = append(notes, "The held-out score is that of a second run, on four fifths of the rows.")
	}
	named := func(name string) int {
		return slices.IndexFunc(contenders, func(c crease.Contender) bool { return c.Model.Training.Optimizer == name })
	}
	ours, keeper := named("ms"), "ms"
	if ours < 0 {
		keeper = "the model"
	}
	if slices.ContainsFunc(contenders, wasPruned) {
		notes = append(notes, fmt.Sprintf("Pruned is that score with only as many of the largest weights as %s kept, and no more training.", keeper))
	}
	if named("adam-prune") >= 0 && contenders[0].Model.Training.Lambda > 0 {
		notes = append(notes, "adam-prune ignores the penalty, which its objective includes, so judge it by its score.")
	}
	interrupted := func(c crease.Contender) bool { return c.Model.Training.Status == optim.Interrupted }
	if ours < 0 || len(contenders) == 1 || slices.ContainsFunc(contenders, interrupted) {
		return notes
	}
	others := slices.Delete(slices.Clone(contenders), ours, ours+1)
	if limit := contenders[ours].Model.Training.MaxWeights; limit > 0 {
		unlimited := func(c crease.Contender) bool { return c.Model.Training.MaxWeights == 0 }
		if slices.ContainsFunc(others, unlimited) {
			notes = append(notes, fmt.Sprintf("A method with over %d weights solved an easier problem, so only its pruned score is set against ms.", limit))
		}
	}
	return append(notes, verdict(contenders[ours], others))
}

// verdict names those who beat ms by more than rounding, on each count.
func verdict(ours crease.Contender, others []crease.Contender) string {
	mean := func(figure func(crease.Replicate) float64) func(crease.Contender) float64 {
		return func(c crease.Contender) float64 { return stat.Mean(over(c, figure), nil) }
	}
	limited := ours.Model.Training.MaxWeights > 0
	var defeats []string
	for _, count := range []struct {
		name    string
		of      func(crease.Contender) float64
		margin  float64
		anySize bool // It is fair to compare a model that is over the limit.
	}{
		{"objective", mean(objectiveOf), 1e-6, false},
		{"held-out loss", mean(scoreOf(losses.MeanLoss, limited)), 1e-3, true},
		{"fewest weights", mean(func(r crease.Replicate) float64 { return float64(r.Nonzero) }), 0, false},
		{"evaluations to within 1%", func(c crease.Contender) float64 { return float64(cmp.Or(c.EvaluationsToTarget, math.MaxInt)) }, 0, false},
	} {
		var winners []string
		for _, c := range others {
			fair := count.anySize || !limited || c.Model.Training.MaxWeights > 0
			if theirs := count.of(c); fair && theirs+count.margin*math.Abs(theirs) < count.of(ours) {
				winners = append(winners, c.Model.Training.Optimizer)
			}
		}
		if winners != nil {
			defeats = append(defeats, fmt.Sprintf("on %s to %s", count.name, strings.Join(winners, ", ")))
		}
	}
	if defeats == nil {
		return "ms loses on none of objective, held-out loss, fewest weights and evaluations to within 1%."
	}
	return "ms loses " + strings.Join(defeats, "; ") + "."
}
