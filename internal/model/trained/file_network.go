package trained

import (
	"errors"
	"fmt"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
)

// A storedNetwork has typed layers from version 3 on. Before, they are all dense and
// share the Activation; see layers.PlainForm.
type storedNetwork struct {
	Activation string `json:"activation,omitempty"`
	// Branches is layers.PlainForm's.
	Branches int `json:"branches,omitempty"`
	// Image is the shape in which the typed layers see the inputs, if they are one.
	Image  *layers.Shape   `json:"image,omitempty"`
	Layers []layers.Stored `json:"layers"`
}

func storePlain(form *layers.PlainForm, activation layers.Activation, version int) storedNetwork {
	return storedNetwork{Activation: activation.String(), Branches: form.Branches, Layers: form.Store(version > 1)}
}

func storeTyped(n *layers.Network) storedNetwork {
	stored := storedNetwork{Layers: n.Store()}
	if input := n.Input(); input.Height > 0 {
		stored.Image = &input
	}
	return stored
}

// restore returns the network and the activation that the file names. In a plain one,
// stepped says that the first layer is steps.
func (s storedNetwork) restore(version, inputs, outputs int, stepped bool) (n *layers.Network, activation layers.Activation, err error) {
	switch {
	case len(s.Layers) == 0 || version < typedVersion && s.Activation == "":
		err = errors.New("the network lacks its activation or its layers")
	case version < typedVersion:
		if err = activation.UnmarshalText([]byte(s.Activation)); err == nil {
			n, err = layers.RestorePlain(inputs, s.Layers, activation, stepped, s.Branches)
		}
	case s.Image != nil:
		n, err = layers.Restore(*s.Image, s.Layers)
	default:
		n, err = layers.Restore(layers.Shape{Channels: inputs}, s.Layers)
	}
	if err == nil {
		err = checkFit(n, inputs, outputs)
	}
	return n, activation, err
}

func checkFit(n *layers.Network, inputs, outputs int) error {
	switch {
	case n.Inputs() != inputs:
		return fmt.Errorf("the network takes %s, but its encoding has %d", cell.Count(n.Inputs(), "input"), inputs)
	case n.Outputs() != outputs:
		return fmt.Errorf("the network has %s, but its target needs %d", cell.Count(n.Outputs(), "output"), outputs)
	}
	return nil
}
