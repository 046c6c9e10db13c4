package search

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/fit/cluster"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
)

// With Plan.Ranks, the rows are on several machines and Plan.Data has a sample of
// them. The folds for validation are of that sample. Only the fold of all the
// training rows is remote, and this file has what such a fold does differently.
// Where it passes over an error, the ranks give that again at the next evaluation.

// A remote is the part of a fold whose inputs are with the ranks.
type remote struct {
	*cluster.Rows
	sample *fold // of the plan's Data, with the same encoding
	inputs int   // how many the ranks have, with the steps that they have added
}

// trainingRows counts the rows that the final model is trained on.
func (r *run) trainingRows() int {
	if r.Ranks != nil {
		return r.Ranks.Len
	}
	return len(r.rows.Train)
}

// encodeRemote is encodeWhole for the rows of all the ranks.
func (r *run) encodeRemote() (f *fold, err error) {
	sample := emptyFold(r.Data.Rows(), r.Threads)
	if r.Init != nil {
		sample.encoding = r.Init.Encoding
	} else if sample.encoding, err = r.Ranks.Learn(r.Data, r.Scaling); err != nil {
		return nil, err
	}
	if sample.train, err = r.matrix(sample.encoding, nil); err != nil {
		return nil, err
	}
	// The sample has the least and the greatest target, and knows where they are.
	if err := r.checkTargets(sample); err != nil {
		return nil, err
	}
	e := sample.encoding
	f = emptyFold(nil, 1) // The ranks take one question at a time.
	f.encoding, f.remote = e, &remote{r.Ranks, sample, len(e.Inputs)}
	f.train, err = r.Ranks.Encode(e)
	return f, err
}

// prepareRemote is prepare for a remote fold.
func (r *run) prepareRemote(f *fold) (err error) {
	was, now := f.encoding.Target, &f.encoding.Target
	if r.prepare(f); r.scaleByMedian {
		err = r.Ranks.Rescale((now.Center-was.Center)/was.Scale, now.Scale/was.Scale)
	}
	if err == nil {
		// From here on the sample is only of the rows that were drawn at random.
		f.remote.sample.trainRows = r.rows.Train
		f.remote.sample.train, err = r.matrix(f.encoding, r.rows.Train)
	}
	return err
}

// trainer returns the fold's training.Remote, or nil.
func (f *fold) trainer() training.Remote {
	if f.remote == nil {
		return nil
	}
	return f.remote
}

// column returns an input's values in the training rows.
func (f *fold) column(input int) column {
	if f.remote == nil {
		return columnOf(f.train, input)
	}
	values, err := f.remote.Column(input)
	if err != nil {
		values = []float64{0}
	}
	return column{rows: len(values), values: values}
}

// score is scoreNetwork for data of the fold's training rows.
func (f *fold) score(network *layers.Network, data nn.Data) (*Scorecard, error) {
	if f.remote == nil {
		return scoreNetwork(f.encoding, network, data)
	}
	outputs, err := f.remote.Outputs(network, data)
	if err != nil {
		return nil, err
	}
	return newScorecard(f.encoding, outputs, data), nil
}

// atHand returns the learner's data or, if that is remote, a sample of it.
func (l *learner) atHand() nn.Data {
	if l.fold.remote == nil {
		return l.Data
	}
	twin := learner{fold: l.fold.remote.sample, front: l.front}
	twin.passRows()
	return twin.Data
}

// likeness returns data with the means and the deviations of the learner's.
func (l *learner) likeness() nn.Data {
	if l.fold.remote == nil {
		return l.Data
	}
	likeness, err := l.fold.remote.Likeness(l.Data)
	if err != nil {
		return l.atHand()
	}
	return likeness
}

// values has the ranks add a step to their inputs, and returns its token.
func (m *remote) values(s step) stepValues {
	sums, _ := addStep.Ask(m.Job(), stepOrder{s.input, int(s.activation), s.slope, s.bias})
	mean := floats.Sum(sums) / float64(m.Len)
	_, _ = centreStep.Ask(m.Job(), mean)
	m.inputs++
	return stepValues{train: column{values: cluster.Token(m.inputs - 1)}, mean: mean}
}

type stepOrder struct {
	Input, Activation int
	Slope, Bias       float64
}

var addStep = cluster.NewQuestion(func(share *cluster.Share, o stepOrder) (sum float64, _ error) {
	if share.Empty() {
		return 0, nil
	}
	values := columnOf(share.Data, o.Input).mapped(step{o.Input, nn.Activation(o.Activation), o.Slope, o.Bias}.apply)
	values.appendTo(&share.Data)
	return values.mean() * float64(values.rows), nil
})

var centreStep = cluster.NewQuestion(func(share *cluster.Share, mean float64) (bool, error) {
	if !share.Empty() {
		columnOf(share.Data, len(share.Data.Inputs)-1).update(func(values []float64) { floats.AddConst(-mean, values) })
	}
	return true, nil
})
