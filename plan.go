package crease

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/search"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// plan resolves the options, once, or says which is wrong.
func (o Options) plan(data *datasets.Dataset) (_ *search.Plan, err error) {
	if err := cmp.Or(o.validate(), o.validateSplits(data.Len())); err != nil {
		return nil, err
	}
	if o.Image != (nn.Shape{}) && o.Init == nil {
		if data, err = data.AsImage(o.Image.Height, o.Image.Width, o.Image.Channels); err != nil {
			return nil, err
		}
	}
	if len(o.Conv) > 0 && data.Image == nil && o.Init == nil {
		return nil, errors.New("the filters of Options.Conv need the shape of the image; give Options.Image")
	}
	p := &search.Plan{
		Data: data, Keep: o.Keep, Increasing: o.Increasing, Decreasing: o.Decreasing,
		Task:    losses.Task{Classes: len(data.Classes), MoreTargets: len(data.MoreTargets), Events: data.Event != "", Exposure: data.Exposure != ""},
		Lambdas: slices.Compact(slices.Sorted(slices.Values(o.Lambdas))), Folds: o.Folds, Splits: o.Splits,
		OneStandardError: o.OneStandardError, MaxFeatures: o.MaxFeatures,
		Optimizer: o.Optimizer, Tolerance: cmp.Or(o.Tolerance, 1e-6), MaxEvaluations: o.MaxEvaluations, MaxTime: o.MaxTime,
		Restarts: o.Restarts, Seed: o.Seed, Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0)),
		TestFraction: o.TestFraction, Test: o.Test, Compare: o.Compare, Seeds: o.Seeds, Stability: o.Stability,
		Epochs: o.Epochs, MaxWeights: o.MaxWeights, Rate: o.Rate, Batch: o.Batch,
	}
	if p.Optimizer == nil {
		p.Optimizer = func() optim.Optimizer { return new(optim.ManifoldSampling) }
	}
	if o.Init != nil {
		if err := o.inherit(p); err != nil {
			return nil, err
		}
	}
	if _, none := o.Regularizer.(regularizers.None); none {
		o.Lambda = new(0.0)
	}
	if p.Lambda = o.Lambda; o.Lambda != nil && o.choosesOnPath() {
		return nil, errors.New("the settings that choose along the λ path, such as Options.MaxFeatures, Options.OneStandardError and Options.Folds, " +
			"need a regularizer and an open λ; leave out Options.Lambda and Options.Init")
	}
	if o.Lambda == nil && o.MaxEvaluations == 1 {
		return nil, errors.New("one evaluation cannot both choose λ and train; raise Options.MaxEvaluations or give Options.Lambda")
	}
	// A given λ keeps the inputs, and so the meaning, that it has always had.
	if o.Lambda == nil || o.Steps != nil || o.Init != nil {
		p.Data = data.WithDerivedInputs()
	}
	if p.Loss, err = losses.For(o.Loss, p.Task); err != nil {
		return nil, err
	}
	if p.Scaling = cmp.Or(o.Scaling, datasets.ScaleAll); p.Scaling == datasets.ScaleAll && data.Task == datasets.Regression && !losses.MayStandardise(p.Loss) {
		if p.Scaling = datasets.ScaleFeatures; o.Init != nil {
			return nil, fmt.Errorf("the model of Options.Init has a standardised target, which the %s loss cannot take; train afresh", p.Loss.Name())
		}
	}
	if err := o.planCandidate(p); err != nil {
		return nil, err
	}
	// Where fits are slow, the budget takes the place of a λ.
	if p.MaxWeights > 0 && p.Lambda == nil && !p.Search && !o.choosesOnPath() && (p.Epochs > 0 || p.Large()) {
		p.Lambda = new(0.0)
	}
	return p, nil
}

func (o Options) choosesOnPath() bool {
	return o.MaxFeatures > 0 || o.OneStandardError || o.Folds > 0 || o.Lambdas != nil || o.Splits != nil
}

// planCandidate settles the model to train, and what a search may change of it.
func (o Options) planCandidate(p *search.Plan) error {
	p.Search = o.Effort != Quick && o.Hidden == nil && len(o.Conv) == 0 && o.Activation == nn.Sigmoid && o.Lambda == nil && o.Lambdas == nil
	p.OpenSteps, p.OpenPenalty, p.Thorough = p.Search && o.Steps == nil, p.Search && o.Regularizer == nil && p.MaxWeights == 0, p.Search && o.Effort == Best
	c := search.Candidate{Conv: o.Conv, Hidden: o.Hidden, Activation: o.Activation, Steps: *cmp.Or(o.Steps, new(0)), Regularizer: o.Regularizer}
	switch {
	case p.Search, slices.Equal(o.Hidden, []int{0}):
		c.Hidden = nil
	case o.Hidden == nil && len(o.Conv) == 0:
		c.Hidden = []int{10}
	case slices.ContainsFunc(o.Hidden, func(width int) bool { return width < 1 }):
		return fmt.Errorf("the hidden layers have widths %v; each must be positive, or give a single 0 for a linear model", o.Hidden)
	}
	if o.Init == nil && (p.Search || len(c.Hidden) == 0 && c.Steps > 0) {
		c.Activation = nn.Tanh
	}
	if c.Regularizer == nil && p.MaxWeights > 0 {
		c.Regularizer = regularizers.Lq{}
	} else if c.Regularizer == nil {
		c.Regularizer = regularizers.L1{}
	}
	p.Candidate = c
	switch monotone := len(p.Increasing)+len(p.Decreasing) > 0; {
	case len(c.Conv) > 0 && c.Steps > 0:
		return errors.New("filters take the pixels themselves, and not steps; leave out Options.Steps or Options.Conv")
	case monotone && len(c.Conv)+len(c.Hidden) > 0:
		return errors.New("a network with hidden layers cannot promise Options.Increasing or Options.Decreasing; " +
			"an additive model can, so give Options.Hidden 0 Options.Steps 8")
	case monotone && p.Task.Classes > 2:
		return errors.New("with more than two classes no one prediction can rise or fall; leave out Options.Increasing and Options.Decreasing")
	}
	return nil
}

func (o Options) validate() error {
	for _, setting := range []struct {
		name  string
		value float64
	}{
		{"Tolerance", o.Tolerance}, {"MaxEvaluations", float64(o.MaxEvaluations)}, {"MaxTime", o.MaxTime.Seconds()},
		{"Restarts", float64(o.Restarts)}, {"Threads", float64(o.Threads)}, {"Stability", float64(o.Stability)},
		{"MaxWeights", float64(o.MaxWeights)}, {"Epochs", float64(o.Epochs)}, {"Rate", o.Rate}, {"Batch", float64(o.Batch)}, {"Seeds", float64(o.Seeds)},
		{"MaxFeatures", float64(o.MaxFeatures)}, {"Lambda", *cmp.Or(o.Lambda, new(0.0))}, {"Steps", float64(*cmp.Or(o.Steps, new(0)))},
	} {
		if !(setting.value >= 0) || math.IsInf(setting.value, 0) {
			return fmt.Errorf("the value of Options.%s is %g; it must be finite and not negative", setting.name, setting.value)
		}
	}
	const mostSteps, mostEpochs = 1000, 1_000_000
	switch {
	case !slices.Contains([]Effort{"", Quick, Normal, Best}, o.Effort):
		return fmt.Errorf("there is no Options.Effort %q; choose quick, normal or best", o.Effort)
	case o.Steps != nil && *o.Steps > mostSteps:
		return fmt.Errorf("the value of Options.Steps is %d, and the limit is %d; about 8 suits most tables", *o.Steps, mostSteps)
	case o.Epochs > mostEpochs:
		return fmt.Errorf("the value of Options.Epochs is %d, and the limit is %d; about 10 suits a large table", o.Epochs, mostEpochs)
	case o.Epochs > 0 && o.MaxEvaluations > 0 && o.MaxEvaluations <= o.Epochs:
		return fmt.Errorf("each of the %d Options.Epochs is an evaluation, and the result takes one more; raise Options.MaxEvaluations", o.Epochs)
	case o.Seeds > 1 && len(o.Compare) == 0:
		return errors.New("the seeds of Options.Seeds repeat a comparison; give Options.Compare, or for more starts of one fit Options.Restarts")
	case o.Activation == nn.Identity:
		return errors.New("hidden units with the identity make a linear model; give Options.Hidden 0, or another Options.Activation")
	case len(o.Conv) > 0 && slices.Min(o.Conv) < 1:
		return fmt.Errorf("the numbers of filters in Options.Conv are %v; each must be positive", o.Conv)
	case o.Folds < 0:
		return fmt.Errorf("the value of Options.Folds is %d; give 2 or more, or 1 for a single validation split", o.Folds)
	case o.Lambdas != nil && (len(o.Lambdas) == 0 || slices.ContainsFunc(o.Lambdas, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) })):
		return fmt.Errorf("the values of Options.Lambdas are %v; give one or more, each finite and above 0", o.Lambdas)
	case !(o.TestFraction >= 0 && o.TestFraction < 1):
		return fmt.Errorf("the test fraction is %g; it must be between 0 and 1", o.TestFraction)
	case o.TestFraction > 0 && o.Test != nil:
		return errors.New("there is both a test table and a test fraction; give one")
	case slices.Contains(o.Compare, nil):
		return errors.New("a method to compare is nil")
	}
	return layers.CheckActivation(o.Activation)
}

func (o Options) validateSplits(rows int) error {
	if o.Splits != nil && (len(o.Splits) == 0 || o.Folds > 0 || o.TestFraction > 0) {
		return errors.New("give Options.Splits one split or more, and neither Options.Folds nor Options.TestFraction beside it")
	}
	for k, split := range o.Splits {
		if len(split.Train) == 0 || len(split.Test) == 0 {
			return fmt.Errorf("split %d of Options.Splits needs both Train and Test rows", k)
		}
		seen := make([]bool, rows)
		for _, row := range slices.Concat(split.Train, split.Test) {
			if row < 0 || row >= rows || seen[row] {
				return fmt.Errorf("split %d of Options.Splits has row %d twice, or out of range; the %d rows count from 0", k, row, rows)
			}
			seen[row] = true
		}
	}
	return nil
}
