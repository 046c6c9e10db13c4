package report

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/app/display"
	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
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
	Styles          template.CSS
	Target          string
	Headlines       []headline
	Facts           []fact
	Warnings        []string
	Scores          [][]string
	Scatter         *figure
	Confusion       *confusion
	Ranks           []*figure
	Importance      *ranking
	Effects         *effects
	Stability       *stability
	Search          [][]string
	Network         *diagram
	Layers          [][]string // where there is no diagram
	Filters         []filterPicture
	Path            *figure
	Progress        *figure
	Comparison      [][]string
	ComparisonNotes []string
	Command         string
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
	model := result.Model
	p := &page{
		Styles:          template.CSS(styles),
		Target:          strings.Join(targetNames(model), ", "),
		Facts:           facts(result),
		Warnings:        result.Warnings,
		Scores:          display.ScoreTable(result),
		Stability:       newStability(result.Stability),
		Search:          display.SearchTable(result),
		Path:            pathFigure(result),
		Progress:        progressFigure(result),
		Comparison:      display.ComparisonTable(result.Comparison),
		ComparisonNotes: display.ComparisonNotes(result.Comparison),
		Command:         shellLine(command),
	}
	if err := p.explain(result); err != nil {
		return nil, err
	}
	p.Headlines = headlines(model, p.Scores)
	switch losses.TraitsOf(model.Loss()).Kind {
	case losses.Classes:
		p.Confusion, p.Ranks = newConfusion(result), rankFigures(result)
	case losses.Numbers:
		p.Scatter, p.Ranks = scatterFigure(result), rankFigures(result)
	case losses.Survival:
		p.Scatter = survivalFigure(result)
	}
	return p, nil
}

// explain adds what the model relies on, and its layers.
func (p *page) explain(result *crease.Result) error {
	pruned, inputs := (*layers.Network)(result.Model.Stack()).Prune()
	// Behind filters, one pixel alone says little, and trying each would take minutes.
	if pruned.Input().Height == 0 {
		importance, err := result.Importance()
		if err == nil {
			p.Effects, err = newEffects(result, importance)
		}
		if err != nil {
			return err
		}
		p.Importance, p.Network = newRanking(result.Model, importance), newDiagram(result.Model, importance)
	}
	if p.Network == nil && len(inputs) > 0 {
		p.Layers, p.Filters = layerTable(pruned), filterPictures(pruned)
	}
	return nil
}

func targetNames(model *crease.Model) []string {
	names := []string{model.Encoding().Target.Name}
	for _, target := range model.Encoding().MoreTargets {
		names = append(names, target.Name)
	}
	return names
}

// outputNames says what each of the network's outputs stands for.
func outputNames(model *crease.Model) []string {
	switch classes := model.Classes(); {
	case model.Encoding().Event != "":
		return []string{"risk"}
	case len(classes) == 2:
		return []string{model.Encoding().Target.Name + " = " + classes[1]}
	case len(classes) > 2:
		return classes
	}
	return targetNames(model)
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
	e, task := model.Encoding(), string(model.Encoding().Target.Task)
	if e.Event != "" {
		task = fmt.Sprintf("survival times, with their events in “%s”,", e.Event)
	} else if e.Exposure != nil {
		task += fmt.Sprintf(", in proportion to “%s”,", e.Exposure.Name)
	}
	return []fact{
		{"Data", fmt.Sprintf("%s on %s", task, cell.Count(t.Rows, "training row"))},
		{"Model", display.Model(model)},
		{"Penalty", display.Penalty(t)},
		{"Status", display.Status(t)},
		{"Work", display.Work(result)},
	}
}
