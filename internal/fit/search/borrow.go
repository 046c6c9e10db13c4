package search

import (
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/regularizers"
)

// A wide lasso's folds borrow the inputs of all the training rows, where a copy
// each would take most of the run's memory. The rows that a fold must not see have
// weight 0. Its problem stays the same: the bias absorbs another centre of an input,
// and another scale is a factor on that input's penalty.

// A loan is what a fold needs to read inputs that are not its own.
type loan struct {
	// spreads holds each input's scale in the fold, over that in all the rows.
	spreads []float64
	// heldAt lists the places of the held-out rows.
	heldAt []int
}

// Where a held-out outlier has made a scale this much larger, the fold's own values
// have lost too many digits to the whole's centre.
const leastSpread = 1e-6

// mayBorrow reports whether the folds can. A missing cell would be filled in from
// held-out rows, and an exponential loss could overflow on them.
func (v *validator) mayBorrow() bool {
	c := v.Candidate
	_, lasso := c.Regularizer.(regularizers.L1)
	if v.Search || !lasso || c.hasHiddenLayers() || c.Steps > 0 || v.monotone() || v.Init != nil || v.Ranks != nil || v.Data.MissingCells > 0 {
		return false
	}
	bounded := losses.IsQuadratic(v.whole.loss) || losses.TraitsOf(v.loss).Kind == losses.Classes
	return bounded && v.Task.Outputs() == 1 && training.Descends(v.Optimizer(), v.whole.loss, v.whole.train)
}

// borrowFold is newFold with the inputs of the whole, if they are exact enough.
func (v *validator) borrowFold(split datasets.Split) (*fold, error) {
	own, err := v.Data.Learn(split.Train, v.Scaling)
	if err != nil {
		return nil, err
	}
	whole, f := v.whole, emptyFold(split.Train, v.Threads)
	f.loan, f.encoding = new(loan), new(*whole.encoding)
	f.encoding.Target = own.Target
	f.loan.spreads = make([]float64, len(own.Inputs))
	for j, input := range own.Inputs {
		f.loan.spreads[j] = input.Scale / whole.encoding.Inputs[j].Scale
	}
	if slices.Min(f.loan.spreads) < leastSpread {
		return v.newFold(split)
	}

	f.held = whole.train
	f.held.Targets = slices.Clone(whole.train.Targets)
	wholeCenter, wholeScale := targetUnits(whole.encoding, 0)
	center, scale := targetUnits(own, 0)
	for i, target := range f.held.Targets {
		f.held.Targets[i] = (target*wholeScale + (wholeCenter - center)) / scale
	}

	places := make([]int, v.Data.Len())
	for place, row := range whole.trainRows {
		places[row] = place
	}
	f.train = f.held
	f.train.Weights = make([]float64, len(whole.trainRows))
	for _, row := range split.Train {
		if f.train.Weights[places[row]] = 1; whole.train.Weights != nil {
			f.train.Weights[places[row]] = whole.train.Weights[places[row]]
		}
	}
	for _, row := range split.Test {
		f.loan.heldAt = append(f.loan.heldAt, places[row])
	}
	v.prepare(f)
	return f, nil
}

// heldCard predicts the fold's held-out rows. Under a loan, training may have done so.
func (l *learner) heldCard() (*Scorecard, error) {
	f := l.fold
	if f.loan != nil {
		if outputs := l.KnownOutputs(); outputs != nil {
			return f.heldPart(newScorecard(f.encoding, [][]float64{outputs}, l.held)), nil
		}
	}
	card, err := scoreNetwork(f.encoding, l.Network, l.held)
	if err != nil {
		return nil, err
	}
	return f.heldPart(card), nil
}

// heldPart takes a scorecard of the fold's held, and returns that of the held-out rows.
func (f *fold) heldPart(card *Scorecard) *Scorecard {
	if f.loan == nil {
		return card
	}
	return card.transformed(func(values []float64) []float64 { return vec.Pick(values, f.loan.heldAt) })
}
