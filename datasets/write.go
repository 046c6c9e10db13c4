package datasets

import (
	"encoding/csv"
	"io"

	"github.com/crease/crease/internal/model/cell"
)

// WriteCSV writes the table as comma-separated UTF-8 with a header. Numbers keep
// their full precision and missing cells are empty. Text that a spreadsheet
// would run as a formula gets a leading apostrophe.
func (t *Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := t.Names()
	for j, name := range record {
		record[j] = cell.Inert(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.Len() {
		empty := true
		for j, c := range t.columns {
			record[j] = cell.Inert(c.Text(row))
			empty = empty && record[j] == ""
		}
		if empty {
			record[0] = "NA" // Readers skip a row that has nothing in it.
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
