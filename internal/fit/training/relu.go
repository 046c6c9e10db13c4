package training

import (
	"math"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/optim"
)

// creeping returns a test, to be asked after each iteration, of whether a run
// only creeps along kinks that its method cannot see. Those of ReLU and pooling are inside
// φ, and a method can gain a hair on them for ever without becoming stationary.
func creeping(network *layers.Network) func(optim.State) bool {
	const window, leastGain = 500, 1e-3 // evaluations; relative fall of f
	if !network.Kinked() {
		return func(optim.State) bool { return false }
	}
	mark := optim.State{Objective: math.Inf(1), Stationarity: math.Inf(1)}
	return func(now optim.State) bool {
		if now.Objective*(1+leastGain) < mark.Objective || now.Stationarity < mark.Stationarity/10 {
			mark = now
		}
		return now.Evaluations-mark.Evaluations > window
	}
}
