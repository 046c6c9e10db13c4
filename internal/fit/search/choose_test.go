package search

import "testing"

// pointWith has a loss of about the given one in each of four parts, give or take the wobble.
func pointWith(loss, wobble float64, nonzero int, steady bool) *point {
	return &point{
		Point: Point{Nonzero: nonzero, Features: min(nonzero, 3)}, path: &path{candidate: Candidate{steady: steady}},
		loss: heldLoss{loss, []float64{loss + wobble, loss - wobble, loss + wobble, loss - wobble}},
	}
}

func TestChoiceAmongCandidates(t *testing.T) {
	empty := pointWith(1, 0, 0, true)
	v := &validator{run: &run{Plan: &Plan{Search: true}}, constant: empty.loss}
	for name, test := range map[string]struct{ wins, loses *point }{
		"a flexible model that is clearly better": {pointWith(0.45, 0.02, 90, false), pointWith(0.5, 0, 9, true)},
		"a steady model, against a lucky one":     {pointWith(0.5, 0, 90, true), pointWith(0.45, 0.2, 9, false)},
		"the smaller of two equals":               {pointWith(0.503, 0.02, 9, true), pointWith(0.5, 0, 90, true)},
		"the better, if noise is all its excuse":  {pointWith(0.5, 0, 90, true), pointWith(0.53, 0.3, 9, true)},
		"the constant, against a lucky model":     {empty, pointWith(0.9, 0.3, 9, true)},
	} {
		if got := v.chooseAmongCandidates([]*point{empty, test.loses, test.wins}); got != test.wins {
			t.Errorf("%s did not win; the loss chosen is %g", name, got.loss.mean)
		}
	}
}
