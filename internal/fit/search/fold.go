package search

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// A fold is some training rows and the rows held out from them, which may be
// none. All that it knows of scales and steps comes from the former.
type fold struct {
	encoding    *datasets.Encoding
	train, held nn.Data
	trainRows   []int       // the Dataset's row for each of train's
	loss        losses.Loss // in the units of the encoded target
	// null holds the outputs of the baseline, and level those that a new network
	// starts from: the same, unless outliers could have carried the mean away.
	null, level []float64
	// placed and computed hold steps and their values, once some learner has needed them.
	placed   map[placement][]step
	computed map[step]stepValues
	// threads is the fold's share while the learners of all folds are being made.
	threads int
	loan    *loan   // nil unless train and held both have all the rows
	remote  *remote // nil unless train's inputs are on several machines
}

func emptyFold(trainRows []int, threads int) *fold {
	return &fold{trainRows: trainRows, placed: map[placement][]step{}, computed: map[step]stepValues{}, threads: threads}
}

func (r *run) newFold(split datasets.Split) (*fold, error) {
	f, err := r.encode(split, false)
	if err == nil {
		r.prepare(f)
	}
	return f, err
}

// encode makes a fold that still needs prepare. With release it empties the table.
func (r *run) encode(split datasets.Split, release bool) (f *fold, err error) {
	f = emptyFold(split.Train, r.Threads)
	if r.Init != nil {
		f.encoding = r.Init.Encoding
	} else if f.encoding, err = r.Data.Learn(split.Train, r.Scaling); err != nil {
		return nil, err
	}
	if len(f.trainRows) > training.TallRows {
		f.trainRows = shuffled(f.trainRows, r.Seed)
	}
	if release {
		return f, r.consume(f, split.Test)
	}
	if f.train, err = r.matrix(f.encoding, f.trainRows); err == nil && len(split.Test) > 0 {
		f.held, err = r.matrix(f.encoding, split.Test)
	}
	return f, err
}

func (r *run) matrix(e *datasets.Encoding, rows []int) (nn.Data, error) {
	m, err := e.EncodeSparse(nil, r.Data, rows)
	if err != nil {
		return nn.Data{}, err
	}
	return nn.Data(*m), nil
}

func shuffled(rows []int, seed uint64) []int {
	rows = slices.Clone(rows)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return rows
}

func (r *run) prepare(f *fold) {
	if r.scaleByMedian {
		r.rescaleByMedian(f)
	}
	center, scale := targetUnits(f.encoding, 0)
	f.loss = losses.Rescaled(r.loss, center, scale)
	f.null = losses.Null(f.loss, r.Task.Outputs(), f.train.Truth())
	f.level = f.null
	if losses.ResistsOutliers(f.loss) {
		f.level = losses.Level(f.loss, r.Task.Outputs(), f.train.Truth())
	}
}

// rescaleByMedian changes the target's encoding so that outliers do not decide it.
func (r *run) rescaleByMedian(f *fold) {
	median, scale := training.Median(f.train.Targets), mostInflation*training.Spread(f.train.Targets)
	for _, targets := range [][]float64{f.train.Targets, f.held.Targets} {
		floats.AddConst(-median, targets)
		floats.Scale(1/scale, targets)
	}
	f.encoding.Target.Center += f.encoding.Target.Scale * median
	f.encoding.Target.Scale *= scale
}

// targetUnits returns what the numbered output is scaled by and then shifted by.
func targetUnits(e *datasets.Encoding, output int) (center, scale float64) {
	target := e.Target
	switch {
	case target.Task == datasets.Classification:
		return 0, 1
	case output > 0:
		target = e.MoreTargets[output-1]
	}
	return target.Center, target.Scale
}
