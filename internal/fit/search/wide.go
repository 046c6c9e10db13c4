package search

// wideStartShare takes the place of startShare for a wide network. Such a network can
// fit any targets, so its best λ lies near the slope that chance gives, or above it.
// Fits far below that keep thousands of inputs, and took half of a path's work.
const wideStartShare = 2.5

// isWideNetwork reports whether a candidate is a network whose first units each weigh
// more inputs than there are rows. Those of a search see only a few columns.
func (v *validator) isWideNetwork(c Candidate) bool {
	return !v.Search && c.hasHiddenLayers() && len(c.Conv) == 0 && len(v.whole.train.Inputs) > len(v.whole.train.Targets)
}
