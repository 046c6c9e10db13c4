package crease

import (
	"errors"
	"reflect"
	"strconv"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// NewModel makes a model of a network that you have trained yourself, so that it can
// predict tables, be saved, be served by package inference and be exported to ONNX. It
// copies the network, and keeps the encoding, which must not change afterwards.
// Give the network unpruned, so that its inputs keep their places: a model prunes itself.
//
// The encoding is the one that made the training data, from [datasets.Dataset.Learn].
// If it is nil, the model takes the network's inputs as they are, named x1, x2, …, with
// 0 for a missing value. Its target is then named y, and any classes 0, 1, ….
//
// The loss is the one that was minimised, with any parameter in the target's own units.
// It decides how outputs become predictions. Two outputs under losses.Softmax become
// their difference under losses.Logistic, which gives the same probabilities.
//
// The model's Training has only the counts of weights and steps; the rest is yours to fill in.
func NewModel(network *nn.Stack, loss nn.Loss, e *datasets.Encoding) (*Model, error) {
	n := (*layers.Network)(network)
	if err := n.Check(); err != nil {
		return nil, err
	}
	if n.Inputs() == 0 {
		return nil, errors.New("the network has no inputs; give it as it was before pruning")
	}
	if value := reflect.ValueOf(loss); loss == nil || value.Kind() == reflect.Pointer && value.IsNil() {
		return nil, errors.New("the loss is nil; give the one that the network was trained on")
	}
	kind := losses.TraitsOf(loss).Kind
	if kind == losses.Classes && n.Outputs() == 2 {
		if loss.Name() != (losses.Softmax{}).Name() || n.Exit() == nil {
			return nil, errors.New("in a model, two classes take one output, the logit of the second; train one output under losses.Logistic or losses.Hinge")
		}
		n, loss = n.SecondLessFirst(), losses.Logistic{}
	}
	if e == nil {
		e = plainEncoding(n, kind)
	}
	core, err := trained.Assemble((*encoding.Encoding)(e), n, nn.Sigmoid, loss)
	if err != nil {
		return nil, err
	}
	m := modelOf(core)
	m.Training.Steps = mostSteps(n)
	m.Training.Weights, m.Training.Nonzero = n.Count()
	return m, m.Training.Train.UnmarshalJSON([]byte("{}")) // Every score is then unknown.
}

// mostSteps returns the most that any input has in a first layer of steps.
func mostSteps(n *layers.Network) (most int) {
	counts := map[int]int{}
	for _, step := range n.Chain()[0].Steps() {
		counts[step.Input]++
		most = max(most, counts[step.Input])
	}
	return most
}

// plainEncoding names a network's inputs and outputs as FitMatrix does, and scales none.
func plainEncoding(n *layers.Network, kind losses.Kind) *datasets.Encoding {
	e := &datasets.Encoding{Scaling: datasets.ScaleNone}
	column := func(name string) datasets.Feature {
		e.Columns = append(e.Columns, name)
		return datasets.Feature{Name: name, Kind: datasets.Number}
	}
	for j := range n.Inputs() {
		e.Features = append(e.Features, column("x"+strconv.Itoa(j+1)))
		e.Inputs = encoding.AppendValueInputs(e.Inputs, e.Features[j], j)
	}
	if input := n.Input(); input.Height > 0 {
		e.Image = &input
	}
	e.Target = datasets.Target{Feature: column("y"), Task: datasets.Regression, Scale: 1}
	switch kind {
	case losses.Classes:
		e.Target.Task, e.Target.Kind = datasets.Classification, datasets.Category
		for class := range max(n.Outputs(), 2) {
			e.Target.Levels = append(e.Target.Levels, strconv.Itoa(class))
		}
	case losses.Survival:
		e.Event = column("event").Name
	default:
		for k := 2; k <= n.Outputs(); k++ {
			e.MoreTargets = append(e.MoreTargets, datasets.Target{Feature: column("y" + strconv.Itoa(k)), Task: datasets.Regression, Scale: 1})
		}
	}
	return e
}
