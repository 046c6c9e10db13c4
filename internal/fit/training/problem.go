package training

import (
	"sync"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// build makes a network's problem on some of the trainer's rows or on their summary.
func (t *Trainer) build(network *layers.Network, data nn.Data, loss nn.Loss, single bool) (optim.Problem, error) {
	isSummary := t.summary.Targets != nil && &data.Targets[0] == &t.summary.Targets[0]
	switch {
	case t.Remote != nil && !isSummary:
		return t.Remote.Problem(network, data, loss, single)
	case single:
		return (*nn.Stack)(network).Float32Problem(data, loss, t.Threads)
	}
	return (*nn.Stack)(network).Problem(data, loss, t.Threads)
}

// A problemKey tells apart the problems of a trainer's whole network, whose data
// differ only in their targets and their number of rows, and whose losses in
// their smoothing.
type problemKey struct {
	rows, threads int
	targets       *float64
	smoothing     float64
	single        bool
}

// problem makes a network's problem. It keeps the latest of the whole network,
// which every fit on a path needs, and which holds a packed copy of the data.
func (t *Trainer) problem(network *layers.Network, data nn.Data, smoothing float64, single bool) (optim.Problem, error) {
	key := problemKey{len(data.Targets), t.Threads, &data.Targets[0], smoothing, single}
	if network == t.Network && key == t.wholeKey {
		return t.whole, nil
	}
	problem, err := t.build(network, data, t.roughLoss(smoothing), single)
	if network == t.Network && err == nil {
		t.whole, t.wholeKey = problem, key
	}
	return problem, err
}

// Crowded reports whether the network has so many weights that what the trainer
// and its Method keep between jobs may outweigh the data.
func (t *Trainer) Crowded() bool {
	const manyWeights = 100_000
	return t.Network.Sites()[0].Size() > manyWeights
}

// Forget drops what they keep, and goes on with a new Method of the same kind.
func (t *Trainer) Forget(method optim.Optimizer) {
	t.Method, t.whole, t.wholeKey = method, optim.Problem{}, problemKey{}
}

// inTurn returns a problem's φ, made to wait for its turn and to take up the threads
// that others have left.
func (t *Trainer) inTurn(phi phiFunc, rebuild func() (optim.Problem, error)) phiFunc {
	if t.Turn == nil || phi == nil {
		return phi
	}
	var calls sync.Mutex // A user's method may make several at once.
	return func(grad, x []float64) (float64, error) {
		calls.Lock()
		defer calls.Unlock()
		if threads := t.Turn(); threads != t.Threads {
			t.Threads = threads
			wider, err := rebuild()
			if err != nil {
				return 0, err
			}
			phi = wider.Phi
		}
		return phi(grad, x)
	}
}

type phiFunc = func(grad, x []float64) (float64, error)
