package search

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A table is what the training rows settle, once and before any fit.
type table struct {
	// loss is the plan's, with any default that depends on the targets.
	loss          losses.Loss
	scaleByMedian bool
	minibatched   bool // see usesMinibatches
	// kept says for each feature whether it goes unpenalised, and keptNames lists those.
	kept      []bool
	keptNames []string
	// direction is 1 for a feature whose effect must rise, −1 if it must fall, and else 0.
	direction []float64
}

// inspect settles the table, and finds whatever would fail later: a bad target, a
// method that refuses the problem, or a test table that does not fit. It returns
// the fold of all the training rows.
func (r *run) inspect() (*fold, error) {
	r.table = &table{loss: r.Loss}
	whole, err := r.encodeWhole()
	if err != nil {
		return nil, err
	}
	if err := r.inspectTarget(whole); err != nil {
		return nil, err
	}
	if err := r.findColumns(whole.encoding); err != nil {
		return nil, err
	}
	if whole.remote == nil {
		r.prepare(whole)
	} else if err := r.prepareRemote(whole); err != nil {
		return nil, err
	}
	if err := r.checkMethods(whole); err != nil {
		return nil, err
	}
	if r.Test != nil {
		// The model may come to need any column.
		if err := tables.CheckTable(r.Test, whole.encoding); err != nil {
			return nil, fmt.Errorf("the test table: %w", err)
		}
	}
	return whole, nil
}

// encodeWhole makes the fold of all the training rows, which still needs prepare.
func (r *run) encodeWhole() (*fold, error) {
	if r.Ranks != nil {
		return r.encodeRemote()
	}
	whole, err := r.encode(r.rows, r.releasesTable())
	if err != nil {
		return nil, err
	}
	return whole, r.checkTargets(whole)
}

// checkTargets refuses targets that the loss cannot take.
func (r *run) checkTargets(f *fold) error {
	center, scale := targetUnits(f.encoding, 0)
	// No target is valid for one spread and not for another.
	loss := losses.Rescaled(losses.WithSpread(r.loss, scale), center, scale)
	err := losses.CheckLearnable(loss, r.Task.Outputs(), f.train.Truth())
	if bad, ok := errors.AsType[*losses.TargetError](err); ok {
		return fmt.Errorf("%s: the target %q is %g, but for the %s loss %w",
			r.Data.Place(f.trainRows[bad.Row]), r.Data.Target, center+scale*bad.Value, r.loss.Name(), bad.Err)
	}
	return err
}

// inspectTarget refuses targets of an impossible size, and decides whether
// outliers have made their standard deviation useless as a scale.
func (r *run) inspectTarget(f *fold) error {
	const smallest, largest = 1e-140, 1e140
	center, scale := targetUnits(f.encoding, 0)
	robust := losses.ResistsOutliers(r.loss)
	if robust {
		r.loss = losses.WithSpread(r.loss, scale*training.Spread(f.train.Targets))
	}
	if r.Data.Task != datasets.Regression {
		return nil
	}
	least, most := center+scale*slices.Min(f.train.Targets), center+scale*slices.Max(f.train.Targets)
	if span := most - least; span > largest || span > 0 && span < smallest {
		return fmt.Errorf("the target %q spans %.2g, whose square is beyond floating point; multiply it by a power of ten", r.Data.Target, span)
	}
	if floor := losses.TraitsOf(r.loss).Floor; floor != nil && least < *floor-1e-9*(most-least) {
		r.warnf("Censored.Floor %g says that the target is never lower, but it goes down to %.6g", *floor, least)
	}
	switch {
	case f.encoding.Scaling != datasets.ScaleAll:
		if losses.MayStandardise(r.loss) && most-least < 1000*r.Tolerance {
			r.warnf("the target spans only %.2g, so almost any model is within Options.Tolerance; use Options.Scaling all", most-least)
		}
	case robust && r.Init == nil && mostInflation*training.Spread(f.train.Targets) < 1:
		r.scaleByMedian = true
		r.warnf("outliers dominate the target's standard deviation, so it was centred on its median and scaled by ten median deviations instead")
	}
	return nil
}

// findColumns looks up the columns that the options name.
func (r *run) findColumns(e *datasets.Encoding) error {
	r.kept, r.direction = make([]bool, len(e.Features)), make([]float64, len(e.Features))
	for _, name := range r.Keep {
		k, err := findFeature(e, "Options.Keep", name)
		if err != nil {
			return err
		}
		if !r.kept[k] {
			r.kept[k], r.keptNames = true, append(r.keptNames, e.Features[k].Name)
		}
	}
	if !r.fewEnough(len(r.keptNames)) {
		return fmt.Errorf("the %d columns of Options.Keep are more than Options.MaxFeatures %d", len(r.keptNames), r.MaxFeatures)
	}
	if err := r.setDirection(e, "Options.Increasing", r.Increasing, 1); err != nil {
		return err
	}
	return r.setDirection(e, "Options.Decreasing", r.Decreasing, -1)
}

func (r *run) setDirection(e *datasets.Encoding, option string, names []string, sign float64) error {
	for _, name := range names {
		k, err := findFeature(e, option, name)
		switch {
		case err != nil:
			return err
		case e.Features[k].Kind == datasets.Category:
			return fmt.Errorf("%s names %q, whose categories have no order; give them as numbers", option, name)
		case r.direction[k] == -sign:
			return fmt.Errorf("%q is in both Options.Increasing and Options.Decreasing; choose one", name)
		}
		r.direction[k] = sign
	}
	return nil
}

func findFeature(e *datasets.Encoding, option, name string) (int, error) {
	k := slices.IndexFunc(e.Features, func(f datasets.Feature) bool { return f.Name == name })
	if k < 0 {
		k = slices.IndexFunc(e.Features, func(f datasets.Feature) bool { return strings.EqualFold(f.Name, strings.TrimSpace(name)) })
	}
	if k < 0 {
		return 0, fmt.Errorf("%s names %q, which is not one of the model's input columns", option, name)
	}
	return k, nil
}

// checkMethods asks every method of the run about the plan's own candidate.
func (r *run) checkMethods(whole *fold) error {
	if _, gated := r.Candidate.Regularizer.(regularizers.Gated); gated && (!losses.IsSmooth(r.loss) || r.monotone()) {
		return fmt.Errorf("the %s penalty needs a smooth loss and no monotone columns; use group-lq to select columns", r.Candidate.Regularizer.Name())
	}
	candidate := r.Candidate
	if r.Search {
		candidate.Steps = 0 // The smallest model stands for all.
	}
	l, err := r.newLearner(whole, candidate)
	if err != nil {
		return err
	}
	if option := r.optionOnColumns(); option != "" && l.Network.Entry() == nil {
		return fmt.Errorf("%s needs weights that belong to single columns, which a network has only if it starts with a dense layer; leave it out, or train a network without convolutions", option)
	}
	r.minibatched = r.usesMinibatches(l)
	if err := r.checkBudget(l); err != nil {
		return err
	}
	var others []optim.Optimizer
	for _, method := range r.Compare {
		others = append(others, training.WithSchedule(method, r.Epochs, 1))
	}
	return l.check(others...)
}

// optionOnColumns names one of the plan's options that picks out single columns, or is "".
func (p *Plan) optionOnColumns() string {
	_, gated := p.Candidate.Regularizer.(regularizers.Gated)
	switch {
	case gated:
		return "the " + p.Candidate.Regularizer.Name() + " penalty"
	case len(p.Keep) > 0:
		return "Options.Keep"
	case p.MaxFeatures > 0:
		return "Options.MaxFeatures"
	case p.Stability > 0:
		return "Options.Stability"
	case p.monotone():
		return "a monotone effect"
	}
	return ""
}

func (p *Plan) monotone() bool { return len(p.Increasing)+len(p.Decreasing) > 0 }
