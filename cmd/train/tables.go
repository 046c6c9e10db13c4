package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/crease/crease"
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
