package nn

import (
	"slices"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/regularizers"
)

// A Stack is a network of any layers, one after another. Its one field, Params, holds
// the weights and then the biases of each layer that has any. [NewStack] makes one;
// the zero Stack's methods return errors or nothing.
//
// To train it, minimise its [Stack.Problem] from Params, with a penalty for its
// [Stack.Layout], and copy the solution into Params. crease.NewModel then makes a model
// that saves, serves and exports.
type Stack layers.Network

func (s *Stack) core() *layers.Network { return (*layers.Network)(s) }

// NewStack returns a network ready to train. Its outputs must be a vector, and are
// usually those of a Dense layer with the Identity. Biases are zero, and weights are
// drawn from the seed as [New] draws them.
func NewStack(input Shape, seed uint64, list ...Layer) (*Stack, error) {
	n, err := layers.New(input, list...)
	if err != nil {
		return nil, err
	}
	n.Randomise(seed)
	return (*Stack)(n), nil
}

// Clone returns a copy with parameters of its own.
func (s *Stack) Clone() *Stack {
	if s == nil {
		return nil
	}
	return (*Stack)(s.core().Clone())
}

// Layout tells a regularizer where the weights are.
func (s *Stack) Layout() regularizers.Layout {
	if s.core().Check() != nil {
		return regularizers.Layout{}
	}
	return regularizers.LayoutOf(s.core().Matrices(nil))
}

// Prune returns a copy without the inputs, units and filters that cannot change the
// outputs, and the indices of the inputs that it keeps. Those that are constant move
// into later biases, so predictions agree up to rounding. If no input reaches an
// output, the result is a linear model of no inputs.
func (s *Stack) Prune() (pruned *Stack, keptInputs []int) {
	if s.core().Check() != nil {
		return nil, nil
	}
	n, keptInputs := s.core().Prune()
	return (*Stack)(n), keptInputs
}

// A LayerInfo describes a layer of a Stack.
type LayerInfo struct {
	// Kind is "dense", "conv", "max_pool", "steps" or "sum".
	Kind          string
	Input, Output Shape
	Activation    Activation
	// Window is that of a convolution or of pooling.
	Window int
	// Weights and Biases are in the storage of the stack's Params, or are empty.
	Weights, Biases []float64
	// TapBiases is nil but in a convolution from which Prune has taken constant channels.
	// It has a row for each pixel of the window, like Biases, which is added wherever that
	// pixel lies inside the image.
	TapBiases []float64
	// Steps are those of a layer of steps.
	Steps []Step
	// Branches are those of a sum.
	Branches [][]LayerInfo
}

// Layers describes each layer in turn.
func (s *Stack) Layers() []LayerInfo {
	if s.core().Check() != nil {
		return nil
	}
	return s.describe(s.core().Chain())
}

func (s *Stack) describe(chain []*layers.Site) []LayerInfo {
	list := make([]LayerInfo, len(chain))
	for k, site := range chain {
		list[k] = LayerInfo{Kind: site.Kind, Input: site.In, Output: site.Out, Activation: site.Activation, Window: site.Window}
		list[k].Weights, list[k].Biases = site.Split(s.Params)
		list[k].TapBiases, list[k].Steps = slices.Clone(site.TapBiases()), slices.Clone(site.Steps())
		for _, branch := range site.Branches {
			list[k].Branches = append(list[k].Branches, s.describe(branch))
		}
	}
	return list
}
