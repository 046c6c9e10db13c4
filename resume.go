package crease

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/regularizers"
)

// inherit takes from Init whatever the options leave open.
func (o *Options) inherit(data *datasets.Dataset) (err error) {
	from := o.Init
	if from.empty() {
		return errors.New("the model to go on from is empty; load or train one")
	}
	if task := from.encoding.Target.Task; task != data.Task {
		return fmt.Errorf("--init is a model for %s, not for %s; train afresh", task, data.Task)
	}
	network := from.Network()
	hidden := network.Widths[1:network.Layers()]
	if o.Hidden != nil && !slices.Equal(slices.DeleteFunc(slices.Clone(o.Hidden), func(w int) bool { return w == 0 }), hidden) {
		return fmt.Errorf("--init has hidden layers %v and not %v; leave out --hidden", hidden, o.Hidden)
	}
	o.Hidden, o.Activation, o.Scaling = hidden, network.Activation, from.encoding.Scaling
	o.Lambda = cmp.Or(o.Lambda, new(from.Training.Lambda))
	if o.Loss == nil {
		o.Loss = from.loss
	}
	if o.Keep == nil {
		o.Keep = from.Training.Keep
	}
	if o.Regularizer == nil {
		if o.Regularizer, err = regularizerNamed(from.Training.Regularizer); err != nil {
			return fmt.Errorf("%w; give the regularizer again", err)
		}
	}
	return nil
}

// regularizerNamed returns the regularizer whose Name is the given one, such as "l1" or
// "lq (q 0.5)". It does not know combinations, or a user's own.
func regularizerNamed(name string) (regularizers.Regularizer, error) {
	// A name without a number leaves 0, and a damaged one fails the comparison below.
	value, _ := strconv.ParseFloat(strings.TrimSuffix(name[strings.LastIndexByte(name, ' ')+1:], ")"), 64)
	for _, r := range []regularizers.Regularizer{
		regularizers.None{}, regularizers.L1{}, regularizers.L2{},
		regularizers.ElasticNet{L1Ratio: value}, regularizers.Lq{Q: value},
		regularizers.MCP{Gamma: value}, regularizers.SCAD{Gamma: value},
		regularizers.Group{}, regularizers.GroupLq{Q: value}, regularizers.Neuron{},
		regularizers.LInf{}, regularizers.Fused{},
	} {
		if r.Name() == name {
			return r, nil
		}
	}
	return nil, fmt.Errorf("the regularizer %q cannot be rebuilt from its name", name)
}
