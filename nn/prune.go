package nn

import "slices"

// Prune returns a copy of a valid network without the inputs and hidden units
// that cannot change its outputs, and the indices of the inputs that it keeps.
// A unit that no input reaches is constant, and moves into the next layer's
// biases, so predictions agree up to rounding. If no input reaches an output,
// the result is a linear model of no inputs.
func (n *Network) Prune() (pruned *Network, keptInputs []int) {
	folded := n.Clone()
	folded.foldConstantUnits()
	kept := folded.usedUnits()
	last := n.Layers()
	if len(kept[0]) == 0 {
		_, biases := folded.Layer(last - 1)
		return &Network{[]int{0, len(biases)}, n.Activation, slices.Clone(biases)}, kept[0]
	}
	pruned = &Network{Widths: []int{len(kept[0])}, Activation: n.Activation}
	for _, units := range kept[1:] {
		pruned.Widths = append(pruned.Widths, len(units))
	}
	pruned.Params = make([]float64, 0, pruned.Offset(last))
	for l := range last {
		block, biasRow := blockOf(folded, folded.Params, l), n.Widths[l]
		for _, i := range slices.Concat(kept[l], []int{biasRow}) {
			for _, j := range kept[l+1] {
				pruned.Params = append(pruned.Params, block[i*n.Widths[l+1]+j])
			}
		}
	}
	return pruned, kept[0]
}

// foldConstantUnits adds what each hidden unit without incoming weights
// contributes to the next biases, and zeroes its outgoing weights.
func (n *Network) foldConstantUnits() {
	for l := range n.Layers() - 1 {
		weights, biases := n.Layer(l)
		nextWeights, nextBiases := n.Layer(l + 1)
		fed := make([]bool, len(biases))
		for j := range fed {
			for i := j; i < len(weights) && !fed[j]; i += len(fed) {
				fed[j] = weights[i] != 0
			}
		}
		for j, bias := range biases {
			if fed[j] {
				continue
			}
			value, outgoing := n.Activation.at(bias), nextWeights[j*len(nextBiases):][:len(nextBiases)]
			for k, weight := range outgoing {
				nextBiases[k] += value * weight
			}
			clear(outgoing)
		}
	}
}

// usedUnits lists, for each entry of Widths, the units from which nonzero
// weights lead to an output.
func (n *Network) usedUnits() [][]int {
	used := make([][]int, len(n.Widths))
	for k := range n.outputs() {
		used[n.Layers()] = append(used[n.Layers()], k)
	}
	for l := n.Layers() - 1; l >= 0; l-- {
		weights, _ := n.Layer(l)
		used[l] = []int{}
		for i := range n.Widths[l] {
			outgoing := weights[i*n.Widths[l+1]:]
			if slices.ContainsFunc(used[l+1], func(j int) bool { return outgoing[j] != 0 }) {
				used[l] = append(used[l], i)
			}
		}
	}
	return used
}
