package encoding

import (
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// FitsVersion1 reports whether version 1 of the model file can hold the
// encoding: whether a reader of that version, which ignores the keys that it
// does not know, would accept it and give cells like those of training the same
// values.
func (e *Encoding) FitsVersion1() bool {
	if len(e.MoreTargets) > 0 || e.Exposure != nil || e.Event != "" || slices.ContainsFunc(e.Target.Levels, cell.IsMissing) {
		return false
	}
	// Version 1 takes NA for a gap wherever it stands, and knows only one century.
	for _, f := range e.Features {
		if f.Kind == Presence || slices.ContainsFunc(f.Levels, cell.IsMissing) {
			return false
		}
	}
	return !slices.ContainsFunc(e.Inputs, func(in Input) bool {
		usual := cell.InUsualCentury(in.Min) && cell.InUsualCentury(in.Max)
		return in.Derived != "" || e.Features[in.Feature].FirstYear != 0 && !usual
	})
}
