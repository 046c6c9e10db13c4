package sampling

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/piecewise"
)

// A tie is a block |xᵢ − xⱼ| of Penalty. While it is held the two are one
// variable of the program, so a fused solution costs only as much as it has
// runs. The ties that can be held form a forest, whose multipliers are flows
// along its edges and follow from the gradient.
type forest struct {
	nodes []node
	place []int // of each variable in nodes, or fixed
}

// A node is a variable of the forest. It comes after its parent.
type node struct {
	variable, parent int
	tie              int // the block that joins it to its parent

	// A cluster is a tree of held ties.
	root int
	// cancellable is how much gradient the blocks held at zero here can cancel.
	cancellable float64
	// pull is the gradient here, less the mean of a cluster that is free to move.
	pull float64

	size      int     // of the cluster, at its root
	sum       float64 // scratch
	low, high float64 // the flows that can leave the subtree
	strongest int     // at a root: the top of the part that pulls hardest
	detaches  bool
}

// buildTieForest makes holdable a spanning forest of the ties.
func (m *Model) buildTieForest() {
	ties := make([][]int, m.n)
	for k, b := range m.blocks {
		if _, ok := b.Selection.(piecewise.Distance); ok && b.penalty {
			for _, i := range b.Index {
				ties[i-m.outputs] = append(ties[i-m.outputs], k)
			}
		}
	}
	f := &m.forest
	for first := range ties {
		if len(ties[first]) == 0 || f.place[first] != fixed {
			continue
		}
		next := len(f.nodes)
		f.place[first], f.nodes = next, append(f.nodes, node{variable: first, parent: fixed})
		for ; next < len(f.nodes); next++ {
			i := f.nodes[next].variable
			for _, k := range ties[i] {
				b := &m.blocks[k]
				if j := b.Index[0] + b.Index[1] - 2*m.outputs - i; f.place[j] == fixed {
					f.place[j], f.nodes = len(f.nodes), append(f.nodes, node{variable: j, parent: next, tie: k})
					b.holdable = true
				}
			}
		}
	}
}

// capacity returns the most that can flow from a node to its parent: the weight
// of the tie if it is held, and otherwise 0.
func (m *Model) capacity(n *node) float64 {
	if n.parent == fixed || !m.blocks[n.tie].held {
		return 0
	}
	return m.blocks[n.tie].Weight
}

// findClusters sets the root of every node.
func (m *Model) findClusters() {
	nodes := m.forest.nodes
	for k := range nodes {
		if nodes[k].root = k; m.capacity(&nodes[k]) > 0 {
			nodes[k].root = nodes[nodes[k].parent].root
		}
	}
}

// moveGradientToForest sets each node's cancellable, and moves its pull out of g.
func (m *Model) moveGradientToForest(g []float64) {
	m.findClusters()
	nodes := m.forest.nodes
	for k := range nodes {
		nodes[k].cancellable, nodes[k].size, nodes[k].sum = 0, 0, 0
	}
	for _, k := range m.holdable {
		b := &m.blocks[k]
		for _, i := range b.Index {
			if place := m.forest.place[i-m.outputs]; b.held && place != fixed {
				nodes[place].cancellable += b.Weight * b.kink
			}
		}
	}
	for _, n := range nodes {
		nodes[n.root].size++
		if nodes[n.root].sum += g[n.variable]; n.cancellable > 0 {
			nodes[n.root].sum = math.Inf(1) // The cluster cannot move.
		}
	}
	for k := range nodes {
		n, root := &nodes[k], &nodes[nodes[k].root]
		var mean float64
		if finite.Is(root.sum) {
			mean = root.sum / float64(root.size)
		}
		n.pull, g[n.variable] = g[n.variable]-mean, mean
	}
}

// cancelInForest is cancelAtKinks for the variables of the forest. From the leaves up
// it passes on what the ties can carry, and leaves in g what they cannot.
func (m *Model) cancelInForest(g []float64) {
	nodes := m.forest.nodes
	for k := range nodes {
		nodes[k].low, nodes[k].high = nodes[k].pull-nodes[k].cancellable, nodes[k].pull+nodes[k].cancellable
	}
	for k := range slices.Backward(nodes) {
		n := &nodes[k]
		capacity := m.capacity(n)
		g[n.variable] += max(n.low-capacity, 0) + min(n.high+capacity, 0)
		if capacity > 0 {
			nodes[n.parent].low += min(max(n.low, -capacity), capacity)
			nodes[n.parent].high += min(max(n.high, -capacity), capacity)
		}
	}
}

// markDetaching marks in each cluster the connected part whose pull of the given
// sign most exceeds what holds it, if it does by more than the threshold.
func (m *Model) markDetaching(sign, threshold float64) {
	nodes := m.forest.nodes
	for k := range nodes {
		nodes[k].sum, nodes[k].strongest = sign*nodes[k].pull-nodes[k].cancellable, k
	}
	// sum becomes the excess of the best part that has the node as its top.
	excess := func(k int) float64 { return nodes[k].sum - m.capacity(&nodes[k]) }
	for k := range slices.Backward(nodes) {
		if capacity := m.capacity(&nodes[k]); capacity > 0 {
			nodes[nodes[k].parent].sum += max(nodes[k].sum, -capacity)
		}
	}
	for k, n := range nodes {
		if root := &nodes[n.root]; excess(k) > excess(root.strongest) {
			root.strongest = k
		}
	}
	for k := range nodes {
		n := &nodes[k]
		n.detaches = k == nodes[n.root].strongest && excess(k)*m.units[n.variable] > threshold ||
			k != n.root && nodes[n.parent].detaches && n.sum > -m.capacity(n)
	}
}

// releaseInForest is release for the ties and the blocks at zero on their variables.
func (m *Model) releaseInForest(threshold float64) (released bool) {
	nodes := m.forest.nodes
	var loosened []int
	for _, sign := range [...]float64{1, -1} {
		m.markDetaching(sign, threshold)
		for k, n := range nodes {
			if k != n.root && n.detaches != nodes[n.parent].detaches {
				loosened = append(loosened, n.tie)
			}
		}
		for _, k := range m.holdable {
			b := &m.blocks[k]
			if place := m.forest.place[b.Index[0]-m.outputs]; b.held && place != fixed && nodes[place].detaches {
				b.held, released = false, true
				m.sampleBothSides(k, -sign)
			}
		}
	}
	for _, k := range loosened {
		m.blocks[k].held = false
		m.sampleBothSides(k, 0)
	}
	return released || len(loosened) > 0
}
