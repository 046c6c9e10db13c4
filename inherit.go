package crease

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crease/crease/internal/fit/search"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// inherit takes from Init whatever the options leave open.
func (o *Options) inherit(p *search.Plan) (err error) {
	from, was := o.Init, o.Init.Training
	if from.empty() {
		return errors.New("the model to go on from is empty; load or train one")
	}
	e := from.Encoding()
	if e.Target.Task != p.Data.Task {
		return fmt.Errorf("the model of Options.Init is for %s, not for %s; train afresh", e.Target.Task, p.Data.Task)
	}
	if len(e.MoreTargets) != p.Task.MoreTargets || (e.Exposure != nil) != p.Task.Exposure {
		return errors.New("the model of Options.Init has other targets or another exposure than the data; train afresh")
	}
	p.Task.Classes = len(e.Target.Levels)
	if err := o.inheritLayers(p); err != nil {
		return err
	}
	o.Scaling = e.Scaling
	o.Lambda = cmp.Or(o.Lambda, &was.Lambda)
	if p.Init.MaxWeights = was.MaxWeights; o.Regularizer == nil { // Another may make no zeros.
		p.MaxWeights = cmp.Or(p.MaxWeights, was.MaxWeights)
	}
	if o.Loss == nil {
		o.Loss = from.Loss()
	}
	if p.Keep == nil {
		p.Keep = was.Keep
	}
	if p.Increasing == nil && p.Decreasing == nil {
		p.Increasing, p.Decreasing = was.Increasing, was.Decreasing
	}
	// NewModel records no regularizer, and a budget needs one.
	if o.Regularizer == nil && was.Regularizer != "" && (p.MaxWeights == 0 || was.Regularizer != regularizers.None{}.Name()) {
		if o.Regularizer, err = regularizers.Parse(was.Regularizer); err != nil {
			return fmt.Errorf("%w; give the regularizer again", err)
		}
	}
	return nil
}

// inheritLayers takes the network of Init, unless the options describe another.
func (o *Options) inheritLayers(p *search.Plan) error {
	e, was, network := o.Init.Encoding(), o.Init.Training, o.Init.core.Network()
	if was.Networks > 1 { // An average goes on as one wide network.
		network = network.Merged()
	}
	p.Init = &search.Model{Encoding: e, Network: network}
	conv, hidden := []int{}, []int{}
	for _, s := range network.Chain()[:len(network.Chain())-1] {
		if s.Filters {
			conv = append(conv, s.Out.Channels)
		} else if s.Weighted() {
			hidden = append(hidden, s.Out.Channels)
		}
	}
	steps := network.Chain()[0].Steps()
	switch {
	case was.Steps > 0 && steps == nil:
		return errors.New("the model of Options.Init says that it has steps, but its first layer is not made of them; train afresh")
	case len(o.Increasing)+len(o.Decreasing) > 0 && slices.ContainsFunc(steps, func(s nn.Step) bool { return s.Slope < 0 }):
		return errors.New("some steps of the model of Options.Init fall, so it cannot promise Options.Increasing or Options.Decreasing; train afresh")
	case o.Image != (nn.Shape{}) && (e.Image == nil || *e.Image != o.Image):
		return fmt.Errorf("the model of Options.Init is not for images of %v; leave out Options.Image", o.Image)
	case len(o.Conv) > 0 && !slices.Equal(o.Conv, conv):
		return fmt.Errorf("the model of Options.Init has filters %v and not %v; leave out Options.Conv", conv, o.Conv)
	case o.Hidden != nil && !slices.Equal(slices.DeleteFunc(slices.Clone(o.Hidden), func(w int) bool { return w == 0 }), hidden):
		return fmt.Errorf("the model of Options.Init has hidden layers %v and not %v; leave out Options.Hidden", hidden, o.Hidden)
	case o.Steps != nil && *o.Steps != was.Steps:
		return fmt.Errorf("the model of Options.Init has %d steps and not %d; leave out Options.Steps", was.Steps, *o.Steps)
	}
	o.Conv, o.Hidden, o.Activation, o.Steps = conv, hidden, o.Init.Activation(), &was.Steps
	return nil
}
