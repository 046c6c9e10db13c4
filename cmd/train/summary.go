package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/display"
)

// A summary is the text that a person reads: labelled lines, then tables.
type summary struct{ strings.Builder }

func summarise(data *datasets.Dataset, notes []string, result *crease.Result, written []string) string {
	var s summary
	s.describeData(data, notes, result.Model)
	s.describeModel(result)
	s.table(display.ScoreTable(result))
	s.tabulateCoefficients(result.Model)
	s.table(display.ComparisonTable(result.Comparison))
	if len(written) > 0 {
		s.WriteByte('\n')
		s.line("Wrote", list(written))
	}
	return s.String()
}

func (s *summary) line(label, text string) { fmt.Fprintf(s, "%-10s%s\n", label, printable(text)) }

// printable keeps a user's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (s *summary) describeData(data *datasets.Dataset, notes []string, model *crease.Model) {
	s.line("Target", fmt.Sprintf("%s (%s)", data.Target, data.TargetReason))
	task := string(data.Task)
	if data.Classes != nil {
		task += " into " + list(data.Classes)
	}
	s.line("Task", fmt.Sprintf("%s (%s)", task, data.TaskReason))
	size := cell.Count(model.Training.Rows, "row") + " of " + cell.Count(len(model.Features()), "input column")
	if data.Weights != "" {
		size += ", weighted by " + data.Weights
	}
	if data.MissingCells > 0 {
		size += "; " + cell.Count(data.MissingCells, "missing cell") + " imputed"
	}
	if data.DroppedRows > 0 {
		size += "; " + cell.Count(data.DroppedRows, "row") + " without a target dropped"
	}
	s.line("Data", size)
	if len(data.LeftOut) > 0 {
		var columns []string
		for _, out := range data.LeftOut {
			columns = append(columns, fmt.Sprintf("%s (%s)", out.Column, out.Reason))
		}
		s.line("Left out", list(columns))
	}
	for _, note := range notes {
		s.line("Note", note)
	}
	s.WriteByte('\n')
}

func (s *summary) describeModel(result *crease.Result) {
	model, t := result.Model, result.Model.Training
	s.line("Model", display.Model(model))
	s.line("Penalty", display.Penalty(t))
	s.line("Status", display.Status(t))
	s.line("Work", display.Work(result))
	s.line("Weights", fmt.Sprintf("%d of %d are not zero", t.Nonzero, t.Weights))
	kept := model.Selected()
	s.line("Kept", list(kept))
	isKept := map[string]bool{}
	for _, name := range kept {
		isKept[name] = true
	}
	s.line("Dropped", list(slices.DeleteFunc(model.Features(), func(name string) bool { return isKept[name] })))
}

// longestList is how many names a line or a table shows; --json has them all.
const longestList = 30

func list(names []string) string {
	switch {
	case len(names) == 0:
		return "none"
	case len(names) > longestList:
		const shown = longestList / 3
		return fmt.Sprintf("%s and %d more (--json lists them)", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
