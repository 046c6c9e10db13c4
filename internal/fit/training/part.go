package training

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// narrowingInterval is how many iterations pass between looks for a smaller part.
const narrowingInterval = 10

// solve minimises a stage within a limit on the session's evaluations. It works
// on the living part of the network wherever that saves time, but always ends
// on the whole, so that the state it returns holds for every weight. Only a job
// in float32, which certifies nothing, may run out of evaluations on a part.
func (s *session) solve(st stage, limit int) (optim.State, error) {
	narrowable := s.accelerated() && st.penalty.AllRadial()
	// narrower returns the living part, if that is worth leaving a run of this size for.
	narrower := func(size, evaluations int) (part, bool) {
		if !narrowable || s.spent+evaluations+2 >= limit {
			return part{}, false
		}
		living := livingPart(s.Network)
		return living, saves(size, living.size(), len(st.data.Targets))
	}
	// Along a path, the last solution's part is a good guess at this one's.
	var current part
	if living, ok := narrower(len(s.Network.Params), 0); ok && (!s.job.Cold || s.seeded) {
		current = living
	}
	stalledAt := 0         // the size of the part on which the method last stalled
	settled := math.Inf(1) // f where a run on a part last ended
	for {
		var next part
		size := cmp.Or(current.size(), len(s.Network.Params))
		state, err := s.run(st, current, limit, func(state optim.State) (leave bool) {
			// A step on the whole that lowers f has woken what was wrongly set aside.
			if state.Objective+1e-13*math.Abs(state.Objective) < settled {
				next, leave = narrower(size, state.Evaluations)
			}
			return leave
		})
		switch running := state.Status == optim.Running; {
		case err != nil, !running && current.whole(), state.Status == optim.Budget && s.job.Float32:
			return state, err
		case running && current.whole() && next.size() <= stalledAt:
			state.Status = optim.Stalled
			return state, nil
		case running:
			current = next
		case state.Status == optim.Stalled:
			current, settled, stalledAt = part{}, state.Objective, current.size()
		default:
			current, settled = part{}, state.Objective
		}
	}
}

// saves reports whether a smaller network repays starting the method afresh.
func saves(size, smaller, rows int) bool {
	const leastWork = 60_000
	return 10*smaller <= 7*size && (size-smaller)*(rows+overheadRows) >= leastWork
}

// A part is some of the inputs and units of a network. The zero part is all.
type part struct {
	units  [][]int // for each width, those that are kept
	params []int   // where each parameter of the part is in the whole, after locate
}

// livingPart keeps the inputs and units that have any nonzero weight.
func livingPart(n *nn.Network) part {
	living := make([][]uint64, len(n.Widths))
	for l, width := range n.Widths {
		living[l] = make([]uint64, width)
	}
	for l := range n.Layers() {
		weights, _ := n.Layer(l)
		targets := living[l+1]
		for i := range living[l] {
			// Whether a weight is zero is as good as random, so bits stand in for a branch.
			var own uint64
			for j, w := range weights[i*len(targets):][:len(targets)] {
				size := math.Float64bits(w) << 1
				own, targets[j] = own|size, targets[j]|size
			}
			living[l][i] |= own
		}
	}
	p := part{units: make([][]int, len(n.Widths))}
	for l := range living {
		for unit, alive := range living[l] {
			if alive != 0 || l == n.Layers() {
				p.units[l] = append(p.units[l], unit)
			}
		}
		if l > 0 && len(p.units[l]) == 0 {
			p.units[l] = []int{0} // A layer needs a unit.
		}
	}
	return p
}

// locate finds the part's parameters, which most parts never need.
func (p *part) locate(n *nn.Network) {
	p.params = make([]int, 0, p.size())
	for l := 0; l+1 < len(p.units); l++ {
		offset, biases := n.Offset(l), n.Widths[l]
		for _, i := range append(slices.Clip(p.units[l]), biases) {
			for _, j := range p.units[l+1] {
				p.params = append(p.params, offset+i*n.Widths[l+1]+j)
			}
		}
	}
}

func (p part) whole() bool { return p.units == nil }

// inputs lists those that the part keeps, or is nil for the whole.
func (p part) inputs() []int {
	if p.whole() {
		return nil
	}
	return p.units[0]
}

// pick returns the part's entries of a vector that is laid out like the whole
// network's parameters, or nil if that is nil.
func (p part) pick(vector []float64) []float64 {
	if p.whole() || vector == nil {
		return vector
	}
	picked := make([]float64, len(p.params))
	for k, index := range p.params {
		picked[k] = vector[index]
	}
	return picked
}

func (p part) size() (params int) {
	for l := 1; l < len(p.units); l++ {
		params += (len(p.units[l-1]) + 1) * len(p.units[l])
	}
	return params
}

// extract returns the part as a problem of its own. Every weight that it leaves
// out is zero, and so adds nothing to a norm.
func (p part) extract(n *nn.Network, data nn.Data, penalty piecewise.Function) (*nn.Network, nn.Data, piecewise.Function) {
	if p.whole() {
		return n, data, penalty
	}
	small := &nn.Network{Activation: n.Activation, Params: make([]float64, len(p.params))}
	for _, units := range p.units {
		small.Widths = append(small.Widths, len(units))
	}
	place := make([]int32, len(n.Params)) // from 1, so that 0 is absent
	for k, index := range p.params {
		small.Params[k], place[index] = n.Params[index], int32(k+1)
	}
	data = data.Select(p.units[0])
	kept, indices := make(piecewise.Function, 0, min(len(penalty), len(p.params))), make([]int, 0, len(p.params))
	for _, block := range penalty {
		first := len(indices)
		for _, index := range block.Index {
			if place[index] > 0 {
				indices = append(indices, int(place[index]-1))
			}
		}
		if block.Index = indices[first:len(indices):len(indices)]; len(block.Index) > 0 {
			kept = append(kept, block)
		}
	}
	return small, data, kept
}

// store writes the part's parameters into the whole network.
func (p part) store(n *nn.Network, params []float64) {
	if p.whole() {
		copy(n.Params, params)
	}
	for k, index := range p.params {
		n.Params[index] = params[k]
	}
}
