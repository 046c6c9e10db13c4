package training

import (
	"cmp"
	"math"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// narrowingInterval is how many iterations pass between looks for a smaller part.
const narrowingInterval = 10

// firstWaking is how many evaluations a warm start spends on a part before it
// takes a step on the whole network. Each later wait is as long as all before it.
const firstWaking = 10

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
		living := part{Part: s.Network.Living()}
		return living, saves(size, living.size(), len(st.data.Targets))
	}
	// Along a path, the last solution's part is a good guess at this one's.
	var current part
	if living, ok := narrower(len(s.Network.Params), 0); ok && !s.job.Cold {
		current = living
	}
	// But the inputs that it lacks were judged at another λ or on other rows, and a
	// network may use up its budget before it converges on a part. A cold start needs
	// no waking, since its inputs die in this problem. Nor does a rough fit on a
	// network's path, whose λ does not fall, or a search's last fit, whose part was validated.
	began, wakeAt := s.spent, math.MaxInt
	if !s.job.Cold && !s.job.Rough && !s.job.InSearch && !s.Network.Linear() {
		wakeAt = began + firstWaking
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
			if spent := s.spent + state.Evaluations; !leave && !current.whole() && wakeAt <= spent && spent+2 < limit {
				next, leave, wakeAt = part{}, true, 2*spent-began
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
			wakeAt = math.MaxInt // A waking would now be taken for another stall.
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
	*layers.Part
	params []int // where each parameter of the part is in the whole, after locate
}

// locate finds the part's parameters, which most parts never need.
func (p *part) locate() {
	if !p.whole() {
		p.params = p.Places()
	}
}

func (p part) whole() bool { return p.Part == nil }

// inputs lists those that the part keeps, or is nil for the whole.
func (p part) inputs() []int {
	if p.whole() {
		return nil
	}
	return p.Inputs()
}

// pick returns the part's entries of a vector that is laid out like the whole
// network's parameters, or nil if that is nil.
func (p part) pick(vector []float64) []float64 {
	if p.whole() {
		return vector
	}
	return vec.Pick(vector, p.params)
}

// size counts the part's parameters, and is 0 for the whole.
func (p part) size() int {
	if p.whole() {
		return 0
	}
	return p.Size()
}

// extract returns the part as a problem of its own. Every weight that it leaves
// out is zero, and so adds nothing to a norm.
func (p part) extract(n *layers.Network, data nn.Data, penalty piecewise.Function) (*layers.Network, nn.Data, piecewise.Function) {
	if p.whole() {
		return n, data, penalty
	}
	return p.Outline().With(p.pick(n.Params)), data.Select(p.Inputs()), minibatch.Restricted(penalty, len(n.Params), p.params)
}

// store writes the part's parameters into the whole network.
func (p part) store(n *layers.Network, params []float64) {
	if p.whole() {
		copy(n.Params, params)
	}
	vec.Scatter(n.Params, p.params, params)
}
