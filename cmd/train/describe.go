package main

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/app/cli"
	"github.com/crease/crease/internal/model/cell"
)

// descriptionJSON is what --describe --json prints.
type descriptionJSON struct {
	Rows     int                          `json:"rows"`
	Target   string                       `json:"target,omitempty"`
	Task     datasets.Task                `json:"task,omitempty"`
	Columns  []datasets.ColumnDescription `json:"columns"`
	Notes    []string                     `json:"notes"`
	Warnings []string                     `json:"warnings"`
	Error    string                       `json:"error,omitempty"`
}

// describe prints how each column is read. If training would be refused, it
// prints what it can and then returns the reason.
func describe(table *datasets.Table, roles datasets.Roles, o *crease.Options, asJSON bool, streams cli.Streams) error {
	d, err := datasets.Describe(table, roles)
	if err != nil {
		return cli.BadInput(err)
	}
	if d.Err == nil {
		d.Dataset, d.Err = asImage(d.Dataset, o)
	}
	j := descriptionJSON{Rows: table.Len(), Columns: d.Columns, Notes: append([]string{}, table.Notes()...), Warnings: []string{}}
	if data := d.Dataset; data != nil {
		j.Target, j.Task = data.Target, data.Task
		j.Notes, j.Warnings = append(j.Notes, data.Notes...), append(j.Warnings, data.Warnings()...)
	} else {
		j.Error = streams.InFlags(d.Err.Error())
	}
	for k, note := range j.Notes {
		j.Notes[k] = streams.InFlags(note)
	}
	for k, warning := range j.Warnings {
		streams.Warnf("%s", warning)
		j.Warnings[k] = streams.InFlags(warning)
	}
	for k, column := range j.Columns {
		j.Columns[k].Reason = streams.InFlags(column.Reason)
	}
	if asJSON {
		err = cli.WriteJSON(streams.Out, j)
	} else {
		_, err = fmt.Fprint(streams.Out, describeInWords(j, d.Dataset))
	}
	if err == nil && d.Err != nil {
		return cli.BadInput(d.Err)
	}
	return err
}

func describeInWords(j descriptionJSON, data *datasets.Dataset) string {
	var s summary
	size := cell.Count(j.Rows, "row") + " of " + cell.Count(len(j.Columns), "column")
	if data != nil && data.DroppedRows > 0 {
		size += "; " + cell.Count(data.DroppedRows, "row") + " without a target"
	}
	s.line("Data", size)
	if data != nil {
		s.line("Target", fmt.Sprintf("%s (%s)", strings.Join(append([]string{data.Target}, data.MoreTargets...), ", "), data.TargetReason))
		s.line("Task", fmt.Sprintf("%s (%s)", data.Task, data.TaskReason))
	}
	for _, note := range j.Notes {
		s.line("Note", note)
	}
	s.WriteByte('\n')
	w := tabwriter.NewWriter(&s, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "column\tread as\tuse\tmissing\tvalues (typed → read)")
	for _, c := range j.Columns {
		fmt.Fprintf(w, "%s\t%s\t%s\t%d\t%s\n", printable(c.Name), readAs(c), useOf(c), c.Missing, printable(examplesOf(c)))
	}
	w.Flush()
	// The first fault is the command's error.
	for _, c := range j.Columns {
		if c.Role == "faulty" && c.Reason != j.Error {
			s.line("Fault", c.Reason)
		}
	}
	return s.String()
}

func readAs(c datasets.ColumnDescription) string {
	if c.Kind == datasets.Category && c.Levels > 0 {
		return fmt.Sprintf("%s (%d levels)", c.Kind, c.Levels)
	}
	return string(c.Kind)
}

func useOf(c datasets.ColumnDescription) string {
	switch {
	case c.Role == "left out":
		return c.Role + ": " + c.Reason
	case c.Inputs > 1:
		return strconv.Itoa(c.Inputs) + " inputs"
	}
	return c.Role
}

func examplesOf(c datasets.ColumnDescription) string {
	const longest = 30
	shorten := func(text string) string {
		if letters := []rune(text); len(letters) > longest {
			return string(letters[:longest-1]) + "…"
		}
		return text
	}
	examples := make([]string, len(c.Examples))
	for k, e := range c.Examples {
		if examples[k] = shorten(e.Typed); e.Read != e.Typed {
			examples[k] += " → " + shorten(e.Read)
		}
	}
	return strings.Join(examples, "; ")
}
