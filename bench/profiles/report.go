package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
)

// A table is rows of cells, with the header first.
type table [][]string

// add appends a row, whose cells the format separates by "|".
func (t *table) add(format string, args ...any) {
	*t = append(*t, strings.Split(fmt.Sprintf(format, args...), "|"))
}

// A report is the outcome of a section.
type report struct {
	title string
	// shown is for a person. data is for a plot, and nil if shown serves.
	shown, data table
	footnote    string
}

func (r report) print(w io.Writer) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(columns, "%s\n\n", r.title)
	for _, row := range r.shown {
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	if r.footnote != "" {
		fmt.Fprintf(columns, "\n%s\n", r.footnote)
	}
	fmt.Fprintln(columns)
	return columns.Flush()
}

func (r report) save(folder, name string) error {
	if r.data == nil {
		r.data = r.shown
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(r.data); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, name+".csv"), text.Bytes(), 0o666)
}
