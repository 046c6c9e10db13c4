package trained

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// Remarks are what was found in encoding some rows that a person should be told.
type Remarks struct {
	encoding.Doubts
	Missing []Missing
	Notes   []string
}

// Missing counts a column's cells that were filled in.
type Missing struct {
	Column string
	Cells  int
}

// namedColumns is the most that one kind of warning names. A table of word counts
// can have hundreds.
const namedColumns = 5

// Add takes in the remarks on further rows.
func (r *Remarks) Add(more Remarks) {
	const shownValues = 5
	for _, missing := range more.Missing {
		if k := slices.IndexFunc(r.Missing, func(m Missing) bool { return m.Column == missing.Column }); k >= 0 {
			r.Missing[k].Cells += missing.Cells
		} else {
			r.Missing = append(r.Missing, missing)
		}
	}
	r.Notes = union(r.Notes, more.Notes)
	for _, unseen := range more.Unseen {
		k := slices.IndexFunc(r.Unseen, func(u encoding.Unseen) bool { return u.Column == unseen.Column })
		if k < 0 {
			k, r.Unseen = len(r.Unseen), append(r.Unseen, encoding.Unseen{Column: unseen.Column})
		}
		values := union(r.Unseen[k].Values, unseen.Values)
		r.Unseen[k].Values = values[:min(len(values), shownValues)]
		r.Unseen[k].Rows += unseen.Rows
	}
	for _, outside := range more.Outside {
		if k := slices.IndexFunc(r.Outside, func(o encoding.Outside) bool { return o.Column == outside.Column }); k >= 0 {
			r.Outside[k].Rows += outside.Rows
		} else {
			r.Outside = append(r.Outside, outside)
		}
	}
}

func union(texts, more []string) []string {
	for _, text := range more {
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// Warnings words the remarks on a table's predictions.
func (m *Model) Warnings(r Remarks) []string {
	warnings := append(m.doubtWarnings(r.Doubts), r.Notes...)
	if len(r.Missing) > 0 {
		warnings = append(warnings, missingWarning(r.Missing))
	}
	if m.traits.Uncalibrated {
		warnings = append(warnings, "the model was trained on the "+m.loss.Name()+" loss, so its probabilities rank the classes but are not calibrated")
	}
	return warnings
}

func missingWarning(columns []Missing) string {
	// The order must not depend on which batch showed a column first.
	columns = slices.SortedFunc(slices.Values(columns), func(a, b Missing) int { return cmp.Or(b.Cells-a.Cells, cmp.Compare(a.Column, b.Column)) })
	var named []string
	total := 0
	for k, missing := range columns {
		if total += missing.Cells; k < namedColumns {
			named = append(named, fmt.Sprintf("%d in %s", missing.Cells, cell.Quote(missing.Column)))
		}
	}
	if others := len(columns) - len(named); others > 0 {
		named = append(named, "and the rest in "+cell.Count(others, "other column"))
	}
	return "used the training mean for " + cell.Count(total, "missing cell") + ": " + strings.Join(named, ", ")
}

func (m *Model) doubtWarnings(doubts encoding.Doubts) (warnings []string) {
	for _, unseen := range doubts.Unseen {
		consequence := "; it counts as missing"
		if unseen.Column == m.encoding.Target.Name {
			consequence = "; the score leaves out such rows"
		}
		warnings = append(warnings, unseen.String()+consequence)
	}
	for _, outside := range doubts.Outside[:min(len(doubts.Outside), namedColumns)] {
		warnings = append(warnings, outside.String())
	}
	if others := len(doubts.Outside) - namedColumns; others > 0 {
		warnings = append(warnings, "values lie far outside the training range in "+cell.Count(others, "more column"))
	}
	return warnings
}
