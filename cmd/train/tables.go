package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/crease/crease"
	"github.com/crease/crease/losses"
)

// table appends aligned rows after an empty line, if there are any.
func (s *summary) table(rows [][]string) {
	if len(rows) == 0 {
		return
	}
	s.WriteByte('\n')
	w := tabwriter.NewWriter(s, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // A strings.Builder cannot fail.
}

func (s *summary) tabulateCoefficients(model *crease.Model) {
	intercepts, coefficients, linear := model.AllCoefficients()
	classes := model.Classes()
	if !linear || len(classes) > 2 {
		return
	}
	rows := [][]string{{"Input"}, {"(intercept)"}}
	for k, name := range targetNames(model.Encoding()) {
		heading := "Coefficient"
		if classes != nil {
			heading += " towards " + printable(classes[1])
		} else if len(intercepts) > 1 {
			heading += " for " + printable(name)
		}
		rows[0], rows[1] = append(rows[0], heading), append(rows[1], fmt.Sprintf("% .6g", intercepts[k]))
	}
	for i, input := range model.Encoding().Inputs {
		row, used := []string{printable(input.Name)}, false
		for _, own := range coefficients {
			row, used = append(row, fmt.Sprintf("% .6g", own[i])), used || own[i] != 0
		}
		if used {
			rows = append(rows, row)
		}
	}
	if more := len(rows) - 2 - longestList; more > 1 {
		rows = append(rows[:2+longestList], []string{fmt.Sprintf("and %d more", more), "(--json lists them)"})
	}
	if !hasIntercept(model) {
		rows = slices.Delete(rows, 1, 2)
	}
	if len(rows) > 1 {
		s.table(rows)
	}
}

// hasIntercept reports whether a linear model's bias means anything. That of a
// survival model only centres its risks.
func hasIntercept(model *crease.Model) bool {
	return losses.TraitsOf(model.Loss()).Kind != losses.Survival
}

// tabulateStability lists the columns that some half-sample kept, the surest first.
func (s *summary) tabulateStability(columns []crease.ColumnShare) {
	if columns == nil {
		return
	}
	columns = slices.DeleteFunc(slices.Clone(columns), func(c crease.ColumnShare) bool { return c.Share == 0 })
	slices.SortStableFunc(columns, func(a, b crease.ColumnShare) int { return cmp.Compare(b.Share, a.Share) })
	rows := [][]string{{"Column", "Share of half-samples that kept it"}}
	for _, c := range columns[:min(len(columns), longestList)] {
		rows = append(rows, []string{printable(c.Column), fmt.Sprintf("%.2f", c.Share)})
	}
	if more := len(columns) - longestList; more > 0 {
		rows = append(rows, []string{fmt.Sprintf("and %d more", more), "(--json lists them)"})
	}
	s.table(rows)
}
