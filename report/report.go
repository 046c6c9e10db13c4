package report

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/display"
	"github.com/crease/crease/report/internal/chart"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styles string

	pageTemplate = template.Must(template.New("page").Parse(layout))
)

// Write writes the page for a result of crease.Fit. The command, such as
// os.Args, is shown quoted for a POSIX shell, and may be nil.
func Write(w io.Writer, result *crease.Result, command []string) error {
	if result == nil || result.Model == nil {
		return errors.New("there is no model to report on; get a result from crease.Fit")
	}
	p, err := newPage(result, command)
	if err != nil {
		return fmt.Errorf("the report: %w", err)
	}
	// One write, so that a failure here leaves no half of a page.
	var text bytes.Buffer
	if err := pageTemplate.Execute(&text, p); err != nil {
		return fmt.Errorf("the report: %w", err)
	}
	_, err = text.WriteTo(w)
	return err
}

// A page is what the template shows. A part that is nil is left out.
type page struct {
	Styles     template.CSS
	Target     string
	Headlines  []headline
	Facts      []fact
	Warnings   []string
	Scores     [][]string
	Scatter    *figure
	Confusion  *confusion
	Importance *ranking
	Network    *diagram
	Path       *figure
	Progress   *figure
	Comparison [][]string
	Command    string
}

type headline struct{ Value, Meaning string }

type fact struct{ Label, Text string }

// A figure is charts that share a legend and a caption.
type figure struct {
	Charts  []chart.Chart
	Legend  []legendEntry
	Caption string
}

type legendEntry struct {
	Style chart.Style
	Label string
}

func newPage(result *crease.Result, command []string) (*page, error) {
	importance, err := result.Importance()
	if err != nil {
		return nil, err
	}
	model := result.Model
	p := &page{
		Styles:     template.CSS(styles),
		Target:     model.Encoding().Target.Name,
		Facts:      facts(result),
		Warnings:   result.Warnings,
		Scores:     display.ScoreTable(result),
		Importance: newRanking(model, importance),
		Network:    newDiagram(model, importance),
		Path:       pathFigure(result),
		Progress:   progressFigure(result),
		Comparison: display.ComparisonTable(result.Comparison),
		Command:    shellLine(command),
	}
	p.Headlines = headlines(model, p.Scores)
	if model.Encoding().Target.Task == datasets.Classification {
		p.Confusion = newConfusion(result)
	} else {
		p.Scatter = scatterFigure(result)
	}
	return p, nil
}

func headlines(model *crease.Model, scores [][]string) []headline {
	t, names, best := model.Training, scores[0], scores[1]
	return []headline{
		{best[1], names[1] + ", " + best[0]},
		{fmt.Sprintf("%d of %d", len(model.Selected()), len(model.Features())), "columns kept"},
		{fmt.Sprintf("%d of %d", t.Nonzero, t.Weights), "weights not zero"},
		{string(t.Status), "status"},
	}
}

func facts(result *crease.Result) []fact {
	model, t := result.Model, result.Model.Training
	return []fact{
		{"Data", fmt.Sprintf("%s on %s", model.Encoding().Target.Task, cell.Count(t.Rows, "training row"))},
		{"Model", display.Model(model)},
		{"Penalty", display.Penalty(t)},
		{"Status", display.Status(t)},
		{"Work", display.Work(result)},
	}
}
