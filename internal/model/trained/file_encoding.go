package trained

import (
	"fmt"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// A storedEncoding of many inputs has those that hold the features' values in a
// table, and only the derived ones in Inputs.
type storedEncoding struct {
	encoding.Encoding
	InputTable *inputTable `json:"input_table,omitempty"`
}

// An inputTable has an entry for each input in each column. What else an input
// has follows from its feature.
type inputTable struct {
	Center numbers `json:"center"`
	Scale  numbers `json:"scale"`
	Fill   numbers `json:"fill,omitempty"` // absent if it equals Center
	Min    numbers `json:"min"`
	Max    numbers `json:"max"`
}

func storeEncoding(e *encoding.Encoding) storedEncoding {
	stored := storedEncoding{Encoding: *e}
	if len(e.Inputs) <= mostSpelledInputs {
		return stored
	}
	t := new(inputTable)
	for ; len(stored.Inputs) > 0 && stored.Inputs[0].Derived == ""; stored.Inputs = stored.Inputs[1:] {
		in := stored.Inputs[0]
		t.Center, t.Scale, t.Fill = append(t.Center, in.Center), append(t.Scale, in.Scale), append(t.Fill, in.Fill)
		t.Min, t.Max = append(t.Min, in.Min), append(t.Max, in.Max)
	}
	if slices.Equal(t.Fill, t.Center) {
		t.Fill = nil
	}
	if t.Center != nil {
		stored.InputTable = t
	}
	return stored
}

func (s storedEncoding) restore() (*encoding.Encoding, error) {
	e := &s.Encoding
	if t := s.InputTable; t != nil {
		var inputs []encoding.Input
		for j, feature := range e.Features {
			if encoding.HasLevels(feature) && len(feature.Levels) == 0 {
				return nil, fmt.Errorf("column %s has no levels", cell.Quote(feature.Name))
			}
			inputs = encoding.AppendValueInputs(inputs, feature, j)
		}
		if t.Fill == nil {
			t.Fill = t.Center
		}
		if slices.ContainsFunc([]numbers{t.Center, t.Scale, t.Fill, t.Min, t.Max}, func(column numbers) bool { return len(column) != len(inputs) }) {
			return nil, fmt.Errorf("each column of the input table must have %s", cell.Count(len(inputs), "number"))
		}
		for k := range inputs {
			in := &inputs[k]
			in.Center, in.Scale, in.Fill, in.Min, in.Max = t.Center[k], t.Scale[k], t.Fill[k], t.Min[k], t.Max[k]
		}
		e.Inputs = append(inputs, e.Inputs...)
	}
	return e, e.Validate()
}
