// Package trained holds a trained model: its network, its file, its predictions
// and their scores. Packages inference and crease are both fronts for it. It
// links no Gorgonia, optimizer or file reader.
package trained

import (
	"errors"
	"slices"
	"sync"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/losses"
)

// A Model is a network with the encoding of its inputs and its loss. It does not
// change, and is safe for concurrent use. Its fields are unexported so that
// package inference can give the type its own name and methods.
type Model struct {
	encoding  *encoding.Encoding
	loss      losses.Loss // in the targets' own units
	traits    losses.Traits
	targets   []encoding.Target
	network   Network // whole, so that training can go on from it
	pruned    Network
	inputs    []int
	residuals *residuals
	// rowEncoder is made on first use, which most models of a λ path never have.
	rowEncoder func() (*encoding.RowEncoder, error)
}

// New returns the model of a network that fits the encoding.
func New(e *encoding.Encoding, network Network, loss losses.Loss) *Model {
	m := &Model{encoding: e, loss: loss, traits: losses.TraitsOf(loss), targets: e.Targets(), network: network}
	m.pruned, m.inputs = network.prune()
	m.rowEncoder = sync.OnceValues(func() (*encoding.RowEncoder, error) { return encoding.NewRowEncoder(e, m.inputs) })
	return m
}

// ErrEmpty is the answer of a model that was neither trained nor read.
var ErrEmpty = errors.New("the model is empty; get one from Fit or Load")

// Empty reports whether the model is nil or the zero value.
func (m *Model) Empty() bool { return m == nil || m.encoding == nil }

// Encoding returns the encoding, which must not be modified.
func (m *Model) Encoding() *encoding.Encoding { return m.encoding }

// Loss returns the loss, in the targets' own units.
func (m *Model) Loss() losses.Loss { return m.loss }

// Network returns the network in the shape that was trained. It must not be modified.
func (m *Model) Network() Network { return m.network }

// Pruned returns the part of the network that makes the predictions, and the
// indices, never nil, of the encoded inputs that it takes. Neither must be modified.
func (m *Model) Pruned() (Network, []int) { return m.pruned, m.inputs }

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

// taskOf returns the shape of what an encoding's model predicts.
func taskOf(e *encoding.Encoding) losses.Task {
	return losses.Task{Classes: len(e.Target.Levels), MoreTargets: len(e.MoreTargets), Events: e.Event != "", Exposure: e.Exposure != nil}
}

// Outputs returns a column for each output, given the inputs that Pruned lists.
// They are in the targets' own units, but without offsets or the loss's link.
func (m *Model) Outputs(in Inputs) [][]float64 {
	outputs := m.pruned.outputs(in)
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
