// Package trained holds a trained model: its layers, its file, its predictions
// and their scores. Packages inference and crease are both fronts for it. It
// links no Gorgonia, optimizer or file reader.
package trained

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
)

// A Model is a network with the encoding of its inputs and its loss. It does not
// change, and is safe for concurrent use. Its fields are unexported so that
// package inference can give the type its own name and methods.
type Model struct {
	encoding *encoding.Encoding
	loss     losses.Loss // in the targets' own units
	traits   losses.Traits
	targets  []encoding.Target
	network  *layers.Network // whole, so that training can go on from it
	// activation is that of the first hidden layer. A linear model records one too.
	activation layers.Activation
	pruned     *layers.Network
	frozen     *layers.Frozen // pruned, for predicting
	inputs     []int
	residuals  *residuals
	// rowEncoder is made on first use, which most models of a λ path never have.
	rowEncoder func() (*encoding.RowEncoder, error)
}

// New returns the model of a network that fits the encoding. It copies the network.
// The activation is recorded if no layer has one.
func New(e *encoding.Encoding, network *layers.Network, activation layers.Activation, loss losses.Loss) *Model {
	m := &Model{encoding: e, loss: loss, traits: losses.TraitsOf(loss), targets: e.Targets()}
	m.network, m.activation = network.Clone(), network.HiddenActivation(activation)
	for _, s := range network.Weighted() {
		weights, _ := s.Split(m.network.Params)
		floats.AddConst(0, weights) // A file has no −0.
	}
	m.pruned, m.inputs = m.network.Prune()
	m.frozen = m.pruned.Frozen()
	m.rowEncoder = sync.OnceValues(func() (*encoding.RowEncoder, error) { return encoding.NewRowEncoder(e, m.inputs) })
	return m
}

// Assemble is New for parts that come from a user or a file, and so may not fit each other.
func Assemble(e *encoding.Encoding, network *layers.Network, activation layers.Activation, loss losses.Loss) (*Model, error) {
	if err := cmp.Or(e.Validate(), network.Validate()); err != nil {
		return nil, err
	}
	if input := network.Input(); input.Height > 0 && e.Image != nil && input != *e.Image {
		return nil, fmt.Errorf("the network takes images of %v, but its encoding has %v", input, *e.Image)
	}
	task := TaskOf(e)
	if err := cmp.Or(checkFit(network, len(e.Inputs), task.Outputs()), checkLoss(loss, task)); err != nil {
		return nil, err
	}
	m := New(e, network, activation, loss)
	if m.pruned.Validate() != nil {
		return nil, errors.New("a bias overflows once the constant units are added to it")
	}
	return m, nil
}

// checkLoss reports whether a loss has valid parameters and suits the task.
func checkLoss(loss losses.Loss, task losses.Task) error {
	if _, err := losses.For(loss, task); err != nil {
		return err
	}
	noRows := losses.Truth{MoreTargets: make([][]float64, task.MoreTargets)}
	if task.Events {
		noRows.MoreTargets = [][]float64{nil}
	}
	return losses.Check(loss, task.Outputs(), noRows)
}

// ErrEmpty is the answer of a model that was neither trained nor read.
var ErrEmpty = errors.New("the model is empty; get one from Fit, Load or NewModel")

// Empty reports whether the model is nil or the zero value.
func (m *Model) Empty() bool { return m == nil || m.encoding == nil }

// Encoding returns the encoding, which must not be modified.
func (m *Model) Encoding() *encoding.Encoding { return m.encoding }

// Loss returns the loss, in the targets' own units.
func (m *Model) Loss() losses.Loss { return m.loss }

// Network returns the network in the shape that was trained. It must not be modified.
func (m *Model) Network() *layers.Network { return m.network }

// Activation returns that of the first hidden layer, or the one that a linear model records.
func (m *Model) Activation() layers.Activation { return m.activation }

// Pruned returns the part of the network that makes the predictions, and the
// indices, never nil, of the encoded inputs that it takes. Neither must be modified.
func (m *Model) Pruned() (*layers.Network, []int) { return m.pruned, m.inputs }

// Features returns the names of the columns that the model was trained on.
func (m *Model) Features() (names []string) {
	if m.Empty() {
		return nil
	}
	for _, feature := range m.encoding.Features {
		names = append(names, feature.Name)
	}
	return names
}

// Selected returns the names of the features that the predictions depend on.
func (m *Model) Selected() []string {
	names := []string{}
	if m.Empty() {
		return names
	}
	for _, places := range m.inputsByFeature() {
		names = append(names, m.input(places[0]).Column)
	}
	return names
}

// input returns the pruned network's input at a place.
func (m *Model) input(place int) *encoding.Input { return &m.encoding.Inputs[m.inputs[place]] }

// inputsByFeature lists the places of the pruned network's inputs for each
// selected feature in turn.
func (m *Model) inputsByFeature() [][]int {
	groups := make([][]int, len(m.encoding.Features))
	for place := range m.inputs {
		feature := m.input(place).Feature
		groups[feature] = append(groups[feature], place)
	}
	return slices.DeleteFunc(groups, func(places []int) bool { return places == nil })
}

// Targets returns the names of the columns that the model predicts.
func (m *Model) Targets() (names []string) {
	if m.Empty() {
		return nil
	}
	for _, target := range m.targets {
		names = append(names, target.Name)
	}
	return names
}

// Classes returns a classifier's classes, or nil.
func (m *Model) Classes() []string {
	if m.Empty() {
		return nil
	}
	return slices.Clone(m.encoding.Target.Levels)
}

func (m *Model) classifies() bool { return m.encoding.Target.Task == encoding.Classification }

// TaskOf returns the shape of what an encoding's model predicts.
func TaskOf(e *encoding.Encoding) losses.Task {
	return losses.Task{Classes: len(e.Target.Levels), MoreTargets: len(e.MoreTargets), Events: e.Event != "", Exposure: e.Exposure != nil}
}

// Outputs returns a column for each output, given the inputs that Pruned lists.
// They are in the targets' own units, but without offsets or the loss's link.
func (m *Model) Outputs(in Inputs) [][]float64 {
	outputs := m.networkOutputs(in)
	m.toOwnUnits(outputs)
	return outputs
}

// toOwnUnits undoes the scaling of the targets, whose columns come first.
func (m *Model) toOwnUnits(columns [][]float64) {
	if m.classifies() {
		return
	}
	for k := range m.targets {
		center, scale := m.targets[k].Center, m.targets[k].Scale
		for i, v := range columns[k] {
			columns[k][i] = float64(v*scale) + center
		}
	}
}
