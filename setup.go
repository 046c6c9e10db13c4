package crease

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// resolved returns the options with their defaults filled in, or says which is wrong.
func (o Options) resolved(data *datasets.Dataset) (Options, error) {
	if err := o.validate(); err != nil {
		return o, err
	}
	if o.Init != nil {
		if err := o.inherit(data); err != nil {
			return o, err
		}
	}
	switch {
	case o.Hidden == nil:
		o.Hidden = []int{10}
	case slices.Equal(o.Hidden, []int{0}):
		o.Hidden = []int{}
	case slices.ContainsFunc(o.Hidden, func(width int) bool { return width < 1 }):
		return o, fmt.Errorf("the hidden layers have widths %v; each must be positive, or give a single 0 for a linear model", o.Hidden)
	}
	if o.Regularizer == nil {
		o.Regularizer = regularizers.L1{}
	}
	if _, none := o.Regularizer.(regularizers.None); none {
		o.Lambda = new(0.0)
	}
	if o.Lambda != nil && (o.MaxFeatures > 0 || o.OneStandardError || o.Folds > 0) {
		return o, errors.New("--max-features, --rule and --folds choose along the λ path; they need a regularizer and --lambda auto, without --init")
	}
	if o.Lambda == nil && o.MaxEvaluations == 1 {
		return o, errors.New("one evaluation cannot both choose λ and train; raise --max-evals or give --lambda")
	}
	if o.Optimizer == nil {
		o.Optimizer = func() optim.Optimizer { return new(optim.ManifoldSampling) }
	}
	o.Tolerance = cmp.Or(o.Tolerance, 1e-6)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	var err error
	o.Loss, err = losses.For(o.Loss, o.task(data))
	if data.Task == datasets.Regression && !losses.MayStandardise(o.Loss) && cmp.Or(o.Scaling, datasets.ScaleAll) == datasets.ScaleAll {
		o.Scaling = datasets.ScaleFeatures
	}
	return o, err
}

func (o Options) validate() error {
	for _, setting := range []struct {
		flag  string
		value float64
	}{
		{"--tol", o.Tolerance}, {"--max-evals", float64(o.MaxEvaluations)}, {"--max-time", o.MaxTime.Seconds()},
		{"--restarts", float64(o.Restarts)}, {"--threads", float64(o.Threads)},
		{"--max-features", float64(o.MaxFeatures)}, {"--lambda", *cmp.Or(o.Lambda, new(0.0))},
	} {
		if !(setting.value >= 0) || math.IsInf(setting.value, 0) {
			return fmt.Errorf("%s is %g; it must be finite and not negative", setting.flag, setting.value)
		}
	}
	switch {
	case o.Folds < 0:
		return fmt.Errorf("--folds is %d; give 2 or more, or 1 for a single validation split", o.Folds)
	case !(o.TestFraction >= 0 && o.TestFraction < 1):
		return fmt.Errorf("the test fraction is %g; it must be between 0 and 1", o.TestFraction)
	case o.TestFraction > 0 && o.Test != nil:
		return errors.New("there is both a test table and a test fraction; give one")
	case slices.Contains(o.Compare, nil):
		return errors.New("a method to compare is nil")
	}
	return nil
}

// classes counts the classes that the model tells apart, which are Init's if
// there is one; it is 0 for regression.
func (o Options) classes(data *datasets.Dataset) int {
	if o.Init != nil && data.Task == datasets.Classification {
		return len(o.Init.encoding.Target.Levels)
	}
	return len(data.Classes)
}

// task returns the shape of what the model predicts.
func (o Options) task(data *datasets.Dataset) losses.Task {
	return losses.Task{Classes: o.classes(data)}
}

// newLayout describes a network of the encoding's inputs to the regularizers.
// It also returns the kept columns by their exact names.
func newLayout(widths []int, e *datasets.Encoding, keep []string) (regularizers.Layout, []string, error) {
	layout := regularizers.Layout{Widths: widths}
	for _, input := range e.Inputs {
		layout.Columns = append(layout.Columns, input.Feature)
	}
	if len(keep) == 0 {
		return layout, nil, nil
	}
	layout.Factors = slices.Repeat([]float64{1}, layout.Size())
	var names []string
	for _, name := range keep {
		feature, err := findFeature(e, name)
		if err != nil {
			return layout, nil, err
		}
		if !slices.Contains(names, e.Features[feature].Name) {
			names = append(names, e.Features[feature].Name)
		}
		for i, column := range layout.Columns {
			if column == feature {
				clear(layout.Factors[layout.Index(0, i, 0):layout.Index(0, i+1, 0)])
			}
		}
	}
	return layout, names, nil
}

func findFeature(e *datasets.Encoding, name string) (int, error) {
	exact := slices.IndexFunc(e.Features, func(f datasets.Feature) bool { return f.Name == name })
	if exact >= 0 {
		return exact, nil
	}
	for k, feature := range e.Features {
		if strings.EqualFold(feature.Name, strings.TrimSpace(name)) {
			return k, nil
		}
	}
	return 0, fmt.Errorf("--keep names %q, which is not one of the model's input columns", name)
}
