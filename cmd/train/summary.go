package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/display"
	"github.com/crease/crease/internal/model/cell"
)

// A summary is the text that a person reads: labelled lines, then tables.
type summary struct{ strings.Builder }

func summarise(data *datasets.Dataset, notes []string, result *crease.Result, written []string) string {
	var s summary
	s.describeData(data, notes, result.Model)
	s.describeModel(result)
	s.table(display.ScoreTable(result))
	s.tabulateCoefficients(result.Model)
	s.tabulateStability(result.Stability)
	s.table(display.ComparisonTable(result.Comparison))
	for k, note := range display.ComparisonNotes(result.Comparison) {
		if k == 0 {
			s.WriteByte('\n')
		}
		s.WriteString(note + "\n")
	}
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
	s.line("Target", fmt.Sprintf("%s (%s)", strings.Join(targetNames(model.Encoding()), ", "), data.TargetReason))
	task := string(data.Task)
	if data.Classes != nil {
		task += " into " + list(data.Classes)
	}
	s.line("Task", fmt.Sprintf("%s (%s)", task, data.TaskReason))
	size := cell.Count(model.Training.Rows, "row")
	if held := data.Len() - model.Training.Rows; held > 0 && model.Training.Test != nil {
		size += fmt.Sprintf(" (and %d held out for the test)", held)
	}
	size += " of " + cell.Count(len(model.Features()), "input column")
	for _, role := range []struct{ phrase, column string }{
		{"weighted by", data.Weights}, {"with the exposure", data.Exposure}, {"with events in", data.Event},
		{"held out in groups by", data.FoldBy}, {"held out in the order of", data.OrderBy},
	} {
		if role.column != "" {
			size += ", " + role.phrase + " " + role.column
		}
	}
	if data.Balanced {
		size += "; the classes weigh the same, in the scores too"
	}
	if data.MissingCells > 0 {
		var columns []string
		for _, missing := range data.MissingByColumn {
			columns = append(columns, fmt.Sprintf("%d in %s", missing.Cells, missing.Column))
		}
		size += "; " + cell.Count(data.MissingCells, "missing cell") + " imputed (" + list(columns) + ")"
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
	if len(result.Search) > 0 {
		s.line("Search", searchLine(result.Search))
	}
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

// searchLine says what was chosen, and from how many.
func searchLine(tried []crease.Candidate) string {
	chosen := tried[slices.IndexFunc(tried, func(c crease.Candidate) bool { return c.Chosen })]
	kind := "a linear model"
	if len(chosen.Hidden) > 0 {
		kind = fmt.Sprintf("%s %s units", strings.ReplaceAll(strings.Trim(fmt.Sprint(chosen.Hidden), "[]"), " ", " and "), chosen.Activation)
		if chosen.Steps > 0 {
			kind += " on stepped inputs"
		}
	} else if chosen.Steps > 0 {
		kind = "an additive model"
	}
	line := fmt.Sprintf("chose %s, with %s, from %s", kind, chosen.Regularizer, cell.Count(len(tried), "candidate"))
	if chosen.Columns > 0 {
		line += ", on the " + cell.Count(chosen.Columns, "column") + " that mattered most"
	}
	return line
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
