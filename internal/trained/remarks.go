package trained

import (
	"slices"

	"github.com/crease/crease/internal/cell"
	"github.com/crease/crease/internal/encoding"
)

// Remarks are what was found in encoding some rows that a person should be told.
type Remarks struct {
	encoding.Doubts
	MissingCells int
	Notes        []string
}

// Add takes in the remarks on further rows.
func (r *Remarks) Add(more Remarks) {
	const shownValues = 5
	r.MissingCells += more.MissingCells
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
	if r.MissingCells > 0 {
		warnings = append(warnings, "used the training mean for "+cell.Count(r.MissingCells, "missing cell"))
	}
	if m.traits.Uncalibrated {
		warnings = append(warnings, "the model was trained on the "+m.loss.Name()+" loss, so its probabilities rank the classes but are not calibrated")
	}
	return warnings
}

func (m *Model) doubtWarnings(doubts encoding.Doubts) (warnings []string) {
	for _, unseen := range doubts.Unseen {
		consequence := "; it counts as missing"
		if unseen.Column == m.encoding.Target.Name {
			consequence = "; the score leaves out such rows"
		}
		warnings = append(warnings, unseen.String()+consequence)
	}
	for _, outside := range doubts.Outside {
		warnings = append(warnings, outside.String())
	}
	return warnings
}
