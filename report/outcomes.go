package report

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/report/internal/chart"
)

const (
	mostDots    = 1000
	mostClasses = 26
)

// describeRows says which rows the outcomes are of.
func describeRows(result *crease.Result) string {
	count := len(result.Outcomes.Actual)
	switch {
	case result.Outcomes.Rows == "test":
		return cell.Count(count, "test row") + ", which training never saw."
	case result.Outcomes.Rows == "train":
		return cell.Count(count, "training row") + ". Expect the model to do worse on new ones."
	case result.Model.Training.Folds == 1:
		return cell.Count(count, "validation row") + ", predicted by a model of the other rows."
	}
	return cell.Count(count, "row") + ", each predicted by the model of a fold that left it out."
}

func scatterFigure(result *crease.Result) *figure {
	outcomes, caption := result.Outcomes, describeRows(result)
	rows := rand.New(rand.NewPCG(0, 0)).Perm(len(outcomes.Actual))
	if len(rows) == 0 {
		return nil
	}
	if len(rows) > mostDots {
		rows, caption = rows[:mostDots], fmt.Sprintf("A random %d of %s", mostDots, caption)
	}
	if len(result.Model.Encoding().MoreTargets) > 0 {
		caption += fmt.Sprintf(" This is the first target, “%s”; the scores are means over all of them.", result.Model.Encoding().Target.Name)
	}
	dots := chart.Series{Style: chart.Dots}
	for _, row := range rows {
		dots.Points = append(dots.Points, plotter.XY{X: outcomes.Actual[row], Y: outcomes.Predicted[row]})
	}
	return &figure{
		Charts:  []chart.Chart{{X: chart.Axis{Label: "actual"}, Y: chart.Axis{Label: "predicted"}, Series: []chart.Series{dots}, Diagonal: true}},
		Legend:  []legendEntry{{chart.Dots, "a row"}, {chart.Guide, "a perfect prediction"}},
		Caption: caption,
	}
}

// A confusion counts rows by their actual and their predicted class.
type confusion struct {
	Rows    []confusionRow
	Caption string
	// Numbered is set if the names are too long to head the columns.
	Numbered bool
}

type confusionRow struct {
	Class  string
	Number int
	Cells  []confusionCell
}

type confusionCell struct {
	Count int
	// Shade is the opacity of its background, light enough for black text.
	Shade    float64
	Diagonal bool
}

func newConfusion(result *crease.Result) *confusion {
	outcomes := result.Outcomes
	if len(outcomes.Actual) == 0 {
		return nil
	}
	levels := result.Model.Encoding().Target.Levels
	names, places := shownClasses(levels, outcomes.Actual)
	c := &confusion{Caption: describeRows(result) + " The framed cells are on the diagonal, and a cell's shade is its share of the actual class."}
	if len(names) < len(levels) {
		c.Caption += " The rarest classes share the last row and column."
	}
	const roomInCharacters = 28
	letters := 0
	for k, name := range names {
		c.Rows = append(c.Rows, confusionRow{Class: name, Number: k + 1, Cells: make([]confusionCell, len(names))})
		letters += max(len([]rune(name))-3, 0)
	}
	c.Numbered = letters > roomInCharacters
	totals := make([]float64, len(names))
	for row, actual := range outcomes.Actual {
		c.Rows[places[int(actual)]].Cells[places[int(outcomes.Predicted[row])]].Count++
		totals[places[int(actual)]]++
	}
	for i, row := range c.Rows {
		for j := range row.Cells {
			row.Cells[j].Shade, row.Cells[j].Diagonal = 0.55*float64(row.Cells[j].Count)/max(totals[i], 1), i == j
		}
	}
	return c
}

// shownClasses returns the headings of the matrix and each class's place among
// them. If there are too many, the rarest share the last.
func shownClasses(levels []string, actual []float64) (names []string, places []int) {
	sizes := make([]float64, len(levels))
	for _, class := range actual {
		sizes[int(class)]++
	}
	limit := mostClasses
	if len(levels) > limit {
		limit--
	}
	places = slices.Repeat([]int{limit}, len(levels))
	for _, class := range greatest(sizes, limit) {
		places[class], names = len(names), append(names, levels[class])
	}
	if others := len(levels) - len(names); others > 0 {
		names = append(names, fmt.Sprintf("(%d others)", others))
	}
	return names, places
}

// greatest returns the indices of at most limit of the greatest values, by rising index.
func greatest(values []float64, limit int) []int {
	indices := make([]int, len(values))
	for k := range indices {
		indices[k] = k
	}
	slices.SortStableFunc(indices, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	indices = indices[:min(limit, len(indices))]
	slices.Sort(indices)
	return indices
}
