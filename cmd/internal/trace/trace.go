// Package trace writes the history of optimizer runs as CSV.
package trace

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/crease/crease/optim"
)

// A Writer writes a header and then one row for each state. It is not safe for
// concurrent use.
type Writer struct{ rows *csv.Writer }

// NewWriter returns a Writer to w. Call Flush at the end.
func NewWriter(w io.Writer) *Writer {
	t := &Writer{csv.NewWriter(w)}
	t.write("optimizer", "iteration", "evaluations", "seconds", "objective", "stationarity")
	return t
}

// Record adds a row. A number that is not finite is an empty cell.
func (t *Writer) Record(optimizer string, state optim.State) {
	t.write(optimizer, strconv.Itoa(state.Iterations), strconv.Itoa(state.Evaluations),
		cell(state.Elapsed.Seconds()), cell(state.Objective), cell(state.Stationarity))
}

// Flush writes what is buffered and returns the first error of any write.
func (t *Writer) Flush() error {
	t.rows.Flush()
	return t.rows.Error()
}

// write leaves its error for Flush, as a recorder cannot return one.
func (t *Writer) write(cells ...string) { _ = t.rows.Write(cells) }

func cell(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
