package layers

import (
	"slices"

	"github.com/crease/crease/internal/numeric/vec"
)

// A plain network has dense layers alone, and one activation for all but the last.
// nn.Network and the first two versions of the model file can hold no other. Leading
// steps, and a sum of such networks, have a plain form that is mostly zeros.

// PlainList returns the layers of the plain network with so many units in each.
func PlainList(units []int, activation Activation) []Layer {
	list := make([]Layer, len(units))
	for k, width := range units {
		if k == len(units)-1 {
			activation = Identity
		}
		list[k] = Dense(width, activation)
	}
	return list
}

// Merged returns the network with a final sum of dense branches, if they are equally
// deep and share their activations, as wider dense layers. Any other it returns as it is.
func (n *Network) Merged() *Network {
	list := n.mergedList()
	if list == nil {
		return n
	}
	merged, err := New(n.Input(), list...)
	if err != nil { // It would be too large.
		return n
	}
	copy(merged.Params, n.Params[:last(n.Chain()).First])
	eachMergedPlace(n, merged, func(own, wide int) { merged.Params[wide] += n.Params[own] })
	return merged
}

// mergedList returns the layers of Merged, or nil if there is nothing to merge.
func (n *Network) mergedList() []Layer {
	branches := last(n.Chain()).Branches
	if branches == nil || last(branches[0]).Activation != Identity {
		return nil
	}
	alike := func(a, b *Site) bool {
		return a.Kind == denseKind && b.Kind == denseKind && a.Activation == b.Activation
	}
	units := make([]int, len(branches[0]))
	for _, branch := range branches {
		if !slices.EqualFunc(branch, branches[0], alike) {
			return nil
		}
		for depth, s := range branch {
			units[depth] += s.Out.Channels
		}
	}
	units[len(units)-1] = n.Outputs()
	list := listOf(n.Chain()[:len(n.Chain())-1], unchanged)
	for depth, s := range branches[0] {
		list = append(list, Dense(units[depth], s.Activation))
	}
	return list
}

// eachMergedPlace visits the place of each parameter of a final sum, and its place in
// the merged network. Branches share the inputs and the outputs, and have hidden units
// of their own.
func eachMergedPlace(n, merged *Network, visit func(own, wide int)) {
	branches := last(n.Chain()).Branches
	for depth, wide := range merged.Chain()[len(n.Chain())-1:] {
		firstRow, firstUnit := 0, 0
		for _, branch := range branches {
			s := branch[depth]
			for k := range s.Size() {
				row := firstRow + k/s.Out.Channels
				if k/s.Out.Channels == s.Rows() {
					row = wide.Rows()
				}
				visit(s.First+k, wide.First+row*wide.Out.Channels+firstUnit+k%s.Out.Channels)
			}
			if depth > 0 {
				firstRow += s.Rows()
			}
			if depth < len(branch)-1 {
				firstUnit += s.Out.Channels
			}
		}
	}
}

// unmerged returns the Average of so many equal branches that a plain network was
// merged from, or nil if there is none.
func (n *Network) unmerged(count int) *Network {
	_, rest := n.WithoutSteps()
	branch := listOf(rest.Chain(), func(s *Site) Layer {
		if s == rest.Exit() {
			return s.layer
		}
		return Dense(s.Out.Channels/count, s.Activation)
	})
	list := listOf(n.Chain()[:len(n.Chain())-len(branch)], unchanged)
	split, err := New(n.Input(), append(list, slices.Repeat(sum{branch}, min(count, MaxLayers)))...)
	if err != nil || !slices.Equal(split.Widths(), n.Widths()) {
		return nil
	}
	left := slices.Clone(n.Params)
	eachMergedPlace(split, n, func(own, wide int) { split.Params[own], left[wide] = left[wide], 0 })
	if vec.AnyNonzero(left) {
		return nil
	}
	return split
}

// Widths lists the number of inputs, and then the units or filters of each layer that
// makes its own. A sum counts as it is Merged or, failing that, as one layer.
func (n *Network) Widths() []int {
	chain, widths := n.Chain(), []int{n.Inputs()}
	if list := n.mergedList(); list != nil {
		if merged, err := Outline(n.Input(), list...); err == nil {
			chain = merged.Chain()
		}
	}
	for _, s := range chain {
		if s.to != s.from {
			widths = append(widths, s.Out.Channels)
		}
	}
	return widths
}

// HiddenActivation returns the first activation that any layer applies, or else the given one.
func (n *Network) HiddenActivation(otherwise Activation) Activation {
	for _, s := range n.Sites() {
		if s.Activation != Identity {
			return s.Activation
		}
	}
	return otherwise
}

// isPlain reports whether the network is plain but for any leading steps, and within
// the limit on parameters if those are spelled out.
func (n *Network) isPlain() bool {
	size, activation := 0.0, n.Chain()[0].Activation
	for k, s := range n.Chain() {
		if s.Kind != denseKind && (k > 0 || s.Kind != stepsKind) || s != n.Exit() && s.Activation != activation {
			return false
		}
		size += float64(s.In.Size()+1) * float64(s.Out.Channels)
	}
	return n.Exit() != nil && size <= MaxParams
}

// Plain returns a copy of the parameters of the network's plain form, which has its
// Widths, or nil if it has no such form.
func (n *Network) Plain() []float64 {
	if n = n.Merged(); !n.isPlain() {
		return nil
	}
	var steps []float64
	if first := n.Chain()[0]; first.Steps() != nil {
		units := first.Out.Channels
		steps = make([]float64, (n.Inputs()+1)*units)
		for unit, step := range first.Steps() {
			steps[step.Input*units+unit], steps[n.Inputs()*units+unit] = step.Slope, step.Bias
		}
	}
	return append(steps, n.Params...)
}

// A PlainForm is a network as the first two versions of the model file have it.
type PlainForm struct {
	merged *Network
	// Stepped says that the first layer is steps.
	Stepped bool
	// Branches, if above 0, is the number of equal branches that were merged.
	Branches int
}

// PlainForm returns the one from which RestorePlain gives this very network, or nil.
func (n *Network) PlainForm() *PlainForm {
	f := &PlainForm{n.Merged(), n.Chain()[0].Steps() != nil, len(last(n.Chain()).Branches)}
	if !f.merged.isPlain() || !f.merged.Linear() && f.merged.Chain()[0].Activation == Identity {
		return nil
	}
	if f.Branches > 0 {
		sameShape := func(a, b *Site) bool { return a.Out == b.Out }
		if back := f.merged.unmerged(f.Branches); back == nil || !slices.EqualFunc(back.Sites(), n.Sites(), sameShape) || !slices.Equal(back.Params, n.Params) {
			return nil
		}
	}
	return f
}

// Zeros counts the weights that are zero.
func (f *PlainForm) Zeros() (zeros int) {
	for _, s := range f.merged.Chain() {
		zeros += s.In.Size()*s.Out.Channels - f.countNonzeros(s)
	}
	return zeros
}

func (f *PlainForm) countNonzeros(s *Site) (count int) {
	for range s.Nonzeros(f.merged.Params) {
		count++
	}
	return count
}

// Store returns the layers, which have no kind or activation of their own. With
// mayList, those of mostly zeros list the other weights.
func (f *PlainForm) Store(mayList bool) []Stored {
	list := make([]Stored, len(f.merged.Chain()))
	for k, s := range f.merged.Chain() {
		if list[k].Biases = s.layer.store(s, nil).Biases; s.Weighted() {
			_, list[k].Biases = s.Split(f.merged.Params)
		}
		list[k].setWeights(s.In.Size(), f.countNonzeros(s), mayList, s.Nonzeros(f.merged.Params))
	}
	return list
}

// RestorePlain is the inverse of a PlainForm's Store. Layers that are not what stepped
// and branches say, as after editing the file, stay dense.
func RestorePlain(inputs int, stored []Stored, activation Activation, stepped bool, branches int) (*Network, error) {
	typed := make([]Stored, len(stored))
	for k, s := range stored {
		if typed[k] = (Stored{Kind: denseKind, Weights: s.Weights, Nonzeros: s.Nonzeros, Biases: s.Biases}); k < len(stored)-1 {
			typed[k].Activation = activation.String()
		}
	}
	if stepped && len(typed) > 1 {
		typed[0] = typed[0].asSteps(inputs)
	}
	n, err := Restore(Shape{Channels: inputs}, typed)
	if err == nil && branches > 0 {
		if split := n.unmerged(branches); split != nil {
			return split, nil
		}
	}
	return n, err
}

// asSteps returns a first dense layer as steps, if no unit has two weights.
func (s Stored) asSteps(inputs int) Stored {
	units, single := len(s.Biases), true
	steps := Stored{Kind: stepsKind, Activation: s.Activation, Inputs: make(Numbers, units), Slopes: make(Numbers, units), Biases: s.Biases}
	err := s.eachWeight(1, inputs, func(w Weight) {
		single = single && steps.Slopes[w.Unit] == 0
		steps.Inputs[w.Unit], steps.Slopes[w.Unit] = float64(w.Row), w.Value
	})
	if err != nil || !single {
		return s
	}
	return steps
}
