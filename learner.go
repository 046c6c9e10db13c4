package crease

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// A learner is a network with the rows that it trains on, encoded by their own
// means and deviations, and any rows that are held out from it.
type learner struct {
	training.Trainer
	encoding    *datasets.Encoding
	train, held *datasets.Matrix
	null        []float64 // the outputs of the model with no inputs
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
	if len(split.Test) > 0 {
		if l.held, err = l.encoding.Encode(nil, f.data, split.Test); err != nil {
			return nil, err
		}
	}
	if f.layout.Widths == nil {
		if err := f.settle(l); err != nil {
			return nil, err
		}
	}
	l.Trainer = training.Trainer{
		Data: nn.Data(*l.train), Loss: encodedLoss(f.Loss, l.encoding), Method: f.Optimizer(), Threads: f.Threads,
	}
	l.null = training.NullOutputs(l.Data, len(f.data.Classes))
	return l, f.restart(l, 0)
}

func (f *fitter) settle(l *learner) (err error) {
	widths := slices.Concat([]int{len(l.encoding.Inputs)}, f.Hidden, []int{outputCount(f.data)})
	if f.Init != nil && !slices.Equal(widths, f.Init.network.Widths) {
		return fmt.Errorf("--init has widths %v, but this data needs %v; train afresh", f.Init.network.Widths, widths)
	}
	// An oversized network must be refused before anything of its size is made.
	if _, err := nn.New(widths, f.Activation, 0); err != nil {
		return err
	}
	f.Loss = withDefaultDelta(f.Loss, l.encoding, l.train.Targets)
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
	if l.Network, err = nn.New(f.layout.Widths, f.Activation, f.Seed+uint64(attempt)<<32); err != nil {
		return err
	}
	_, biases := l.Network.Layer(l.Network.Layers() - 1)
	copy(biases, l.null)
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
func (f *fitter) nullModel(l *learner) *Model {
	return newModel(l.encoding, &nn.Network{Widths: []int{0, len(l.null)}, Params: l.null}, f.Loss)
}
