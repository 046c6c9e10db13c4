package crease

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A learner is a network with the rows that it trains on, encoded by their own
// means and deviations, and any rows that are held out from it.
type learner struct {
	training.Trainer
	encoding    *datasets.Encoding
	train, held *datasets.Matrix
	// null holds the outputs of the baseline, and level those that a new network
	// starts from: the same, unless outliers could have carried the mean away.
	null, level []float64
	// For MaxFeatures: the weightiest columns, and those that alone may be used.
	shortlist, confined []int
}

// newLearner encodes a split and sets the network to its starting weights. The
// first call also settles what depends on the encoding: the layout and the loss.
func (f *fitter) newLearner(split datasets.Split) (l *learner, err error) {
	l = new(learner)
	if f.Init != nil {
		l.encoding = f.Init.encoding
	} else if l.encoding, err = f.data.Learn(split.Train, f.Scaling); err != nil {
		return nil, err
	}
	rows := split.Train
	if len(rows) > training.TallRows {
		rows = slices.Clone(rows)
		rand.New(rand.NewPCG(f.Seed, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	if l.train, err = l.encoding.Encode(nil, f.data, rows); err != nil {
		return nil, err
	}
	if f.layout.Widths == nil {
		if err := f.settle(l); err != nil {
			return nil, err
		}
	}
	if f.scaleByMedian {
		l.rescaleByMedian()
		_, err = l.encoding.Encode(l.train, f.data, rows)
	}
	if err == nil && len(split.Test) > 0 {
		l.held, err = l.encoding.Encode(nil, f.data, split.Test)
	}
	if err != nil {
		return nil, err
	}
	center, scale := targetUnits(l.encoding)
	l.Trainer = training.Trainer{
		Data: nn.Data(*l.train), Loss: losses.Rescaled(f.Loss, center, scale), Method: f.Optimizer(), Threads: f.Threads,
	}
	outputs := f.task(f.data).Outputs()
	l.null, l.level = losses.Null(l.Loss, outputs, l.Data.Truth()), losses.Level(l.Loss, outputs, l.Data.Truth())
	return l, f.restart(l, 0)
}

func (f *fitter) settle(l *learner) (err error) {
	widths := slices.Concat([]int{len(l.encoding.Inputs)}, f.Hidden, []int{f.task(f.data).Outputs()})
	// An oversized network must be refused before anything of its size is made.
	if _, err := nn.New(widths, f.Activation, 0); err != nil {
		return err
	}
	if err := f.inspectTarget(l); err != nil {
		return err
	}
	if _, scale := targetUnits(l.encoding); losses.ResistsOutliers(f.Loss) {
		f.Loss = losses.WithSpread(f.Loss, scale*training.Spread(l.train.Targets))
	}
	if err := losses.CheckLearnable(f.Loss, widths[len(widths)-1], nn.Data(*l.train).Truth()); err != nil {
		return err
	}
	if f.layout, f.Keep, err = newLayout(widths, l.encoding, f.Keep); err != nil {
		return err
	}
	if f.MaxFeatures > 0 && f.MaxFeatures < len(f.Keep) {
		return fmt.Errorf("--keep names %d columns, which is more than --max-features %d", len(f.Keep), f.MaxFeatures)
	}
	f.penalised, err = penalisedWeights(f.Regularizer, f.layout)
	return err
}

// penalisedWeights lists the parameters that the regularizer acts on. Without a
// regularizer it lists all the weights, so that a model still has a size.
func penalisedWeights(r regularizers.Regularizer, layout regularizers.Layout) ([]int, error) {
	if _, none := r.(regularizers.None); none {
		r = regularizers.L1{}
	}
	penalty, err := r.Penalty(layout, 1)
	var indices []int
	for _, block := range penalty {
		indices = append(indices, block.Index...)
	}
	slices.Sort(indices)
	return slices.Compact(indices), cmp.Or(err, penalty.Validate(layout.Size()))
}

// restart gives the learner the starting weights of the numbered attempt.
func (f *fitter) restart(l *learner, attempt int) (err error) {
	if f.Init != nil && attempt == 0 {
		l.Network = f.Init.Network()
		return nil
	}
	// The stride keeps one seed's later attempts apart from the next seeds' first.
	if l.Network, err = training.NewNetwork(f.layout.Widths, f.Activation, f.Seed+uint64(attempt)<<32, l.level); err != nil {
		return err
	}
	for i, column := range f.layout.Columns {
		if l.excludes(column) {
			clear(l.Network.Params[f.layout.Index(0, i, 0):f.layout.Index(0, i+1, 0)])
		}
	}
	if len(f.Hidden) > 0 && l.encoding.Scaling != datasets.ScaleAll {
		training.Unstandardise(l.Network, l.Data, f.data.Task == datasets.Regression)
	}
	return nil
}

// model returns the learner's network as it is now.
func (f *fitter) model(l *learner) *Model {
	m := newModel(l.encoding, l.Network, f.Loss)
	m.Training.Weights = len(f.penalised)
	for _, index := range f.penalised {
		if l.Network.Params[index] != 0 {
			m.Training.Nonzero++
		}
	}
	return m
}

// nullModel returns the model that ignores the inputs.
func (f *fitter) nullModel(l *learner) *Model { return f.constantModel(l, l.null) }

// levelModel is nullModel, but under a robust loss it ignores outliers too.
func (f *fitter) levelModel(l *learner) *Model { return f.constantModel(l, l.level) }

func (f *fitter) constantModel(l *learner, outputs []float64) *Model {
	return newModel(l.encoding, &nn.Network{Widths: []int{0, len(outputs)}, Params: outputs}, f.Loss)
}

// trainLoss returns a model's mean loss on the learner's own rows.
func (l *learner) trainLoss(model *Model) (float64, error) {
	card, err := model.scorecardOfAll(l.train)
	if err != nil {
		return 0, err
	}
	return card.meanLoss()
}

// advance takes the learners, in parallel, roughly to their solutions at one λ,
// each within so many evaluations.
func (f *fitter) advance(learners []*learner, penalty piecewise.Function, cold bool, limit int) error {
	effort := pathEffort.limit(learners[0])
	if cold {
		effort = max(2*effort, coldEffort.limit(learners[0]))
	}
	tolerance := training.RoughTolerance(penalty)
	if f.steepest > 0 {
		// Ridge is useful at a λ far above any slope that the loss has.
		tolerance = min(tolerance, 0.003*f.steepest)
	}
	job := training.Job{
		Penalty: penalty, Cold: cold, Rough: true, Tolerance: max(f.Tolerance, tolerance),
		MaxEvaluations: max(min(limit, effort), 1), Deadline: f.deadline(f.started),
	}
	var group errgroup.Group
	group.SetLimit(f.Threads)
	states := make([]optim.State, len(learners))
	for k, l := range learners {
		l.Threads = max(f.Threads/len(learners), 1)
		group.Go(func() (err error) {
			states[k], err = l.Solve(f.ctx, job)
			return err
		})
	}
	err := group.Wait()
	for k, l := range learners {
		l.Threads = f.Threads
		f.evaluations += states[k].Evaluations
	}
	return err
}
