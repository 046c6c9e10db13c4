package search

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A learner is one candidate's network on one fold.
type learner struct {
	training.Trainer
	candidate Candidate
	fold      *fold
	front     front
	held      nn.Data // the fold's, through the front
	layout    regularizers.Layout
	columns   []int // the feature behind each of the network's inputs
	gated     []int // training.Gates' Columns
	penalised []int // the parameters that the regularizer acts on
	penalties *training.Penalties
	wholeCost float64 // see cost
}

// newLearner returns a learner with the starting weights of the run's seed, or
// with those of Init.
func (r *run) newLearner(f *fold, c Candidate) (*learner, error) {
	if r.Init != nil {
		return r.adopt(f, c, r.Init.weights())
	}
	var allowed []bool
	if c.Columns > 0 {
		importance, err := r.rankOn(f, c)
		if err != nil {
			return nil, err
		}
		allowed = r.topColumns(importance, c.Columns)
	}
	through := f.front(c, allowed)
	input := nn.Vector(len(through.inputs))
	if len(c.Conv) > 0 {
		input = *f.encoding.Image
	}
	// An oversized network is refused before anything of its size is made.
	outline, err := layers.Outline(input, c.layers(r.Task.Outputs())...)
	if err != nil {
		return nil, err
	}
	l, err := r.learnerBehind(f, c, through, outline)
	if err == nil {
		r.restart(l, 0)
	}
	return l, err
}

// front returns the inputs of a candidate that may use the allowed features; nil means all.
func (f *fold) front(c Candidate, allowed []bool) (made front) {
	if allowed == nil {
		made.inputs = make([]int, 0, len(f.encoding.Inputs))
	}
	for k, input := range f.encoding.Inputs {
		if allowed == nil || allowed[input.Feature] {
			made.inputs = append(made.inputs, k)
		}
	}
	if c.Steps > 0 {
		made = front{activation: c.Activation, steps: append([]step{}, f.steps(c, made.inputs)...)}
		for _, s := range made.steps {
			made.inputs = append(made.inputs, s.input)
		}
	}
	return made
}

// adopt returns a learner that starts as the same function as some weights, which
// may come from another fold.
func (r *run) adopt(f *fold, c Candidate, from weights) (*learner, error) {
	from = from.reencoded(f.encoding)
	l, err := r.learnerBehind(f, c, from.front, from.network())
	if err != nil {
		return nil, err
	}
	if len(l.front.means) > 0 {
		l.Network.ShiftInputs(floats.SubTo(make([]float64, len(l.front.means)), l.front.means, from.front.means))
	}
	return l, nil
}

// learnerBehind returns a learner of a network, which may still lack its parameters.
func (r *run) learnerBehind(f *fold, c Candidate, through front, network *layers.Network) (_ *learner, err error) {
	l := &learner{candidate: c, fold: f, front: through, penalties: &r.penalties}
	l.Trainer = training.Trainer{Network: network, Loss: f.loss, Threads: r.Threads, Remote: f.trainer()}
	if l.passRows(); f.loan != nil {
		l.Spreads = vec.Pick(f.loan.spreads, through.inputs)
	}
	r.layOut(l)
	l.wholeCost = training.Cost(network, l.Data)
	l.penalised, err = penalisedWeights(c.Regularizer, l.layout)
	l.Method = r.method(l)
	return l, err
}

// passRows takes the fold's rows through the front.
func (l *learner) passRows() {
	f := l.fold
	direct := l.front.inputs
	if l.front.steps != nil {
		direct = nil
	}
	if l.front.steps == nil && len(direct) == len(f.train.Inputs) && slices.IsSorted(direct) {
		l.Data, l.held = f.train, f.held
	} else if l.Data = f.train.Select(direct); f.held.Targets != nil {
		l.held = f.held.Select(direct)
	}
	l.front.means = nil
	for _, values := range f.values(l.front.steps) {
		values.train.appendTo(&l.Data)
		values.held.appendTo(&l.held)
		l.front.means = append(l.front.means, values.mean)
	}
}

// layOut describes the learner's network to its regularizer, and bounds the
// weights of monotone columns. Every step rises, so such a column's effect goes
// the way of its weights' common sign.
func (r *run) layOut(l *learner) {
	l.columns = make([]int, len(l.front.inputs))
	for k, index := range l.front.inputs {
		l.columns[k] = l.fold.encoding.Inputs[index].Feature
	}
	l.layout = regularizers.LayoutOf(l.Network.Matrices(l.columns))
	if l.Network.Entry() == nil {
		return
	}
	size, fan := l.Network.Size(), l.Network.Entry().Out.Channels
	if r.keptNames != nil && l.layout.Factors == nil {
		l.layout.Factors = slices.Repeat([]float64{1}, size)
	}
	if r.monotone() {
		l.Lower, l.Upper = slices.Repeat([]float64{math.Inf(-1)}, size), slices.Repeat([]float64{math.Inf(1)}, size)
	}
	l.gated = slices.Clone(l.columns)
	for k, index := range l.front.inputs {
		input := l.fold.encoding.Inputs[index]
		if r.kept[input.Feature] {
			l.gated[k] = -1
			clear(l.layout.Factors[k*fan : (k+1)*fan])
		}
		sign := r.direction[input.Feature]
		if sign == 0 || input.Derived == encoding.IsMissing {
			continue
		}
		// A date's weekday or month would break the order, so it gets both bounds.
		if sign > 0 || input.Derived != "" {
			clear(l.Lower[k*fan : (k+1)*fan])
		}
		if sign < 0 || input.Derived != "" {
			clear(l.Upper[k*fan : (k+1)*fan])
		}
	}
}

// penalisedWeights lists the parameters that the regularizer acts on. Without a
// regularizer it lists all the weights, so that a model still has a size.
func penalisedWeights(r regularizers.Regularizer, layout regularizers.Layout) (indices []int, err error) {
	penalty, err := regularizers.Build(orL1(r), layout, 1)
	seen, indices := make([]bool, layout.Size()), make([]int, 0, layout.Size())
	for _, block := range penalty {
		for _, index := range block.Index {
			if !seen[index] {
				seen[index], indices = true, append(indices, index)
			}
		}
	}
	return indices, err
}

// restart gives the learner the starting weights of the numbered attempt.
func (r *run) restart(l *learner, attempt int) {
	// The stride keeps one seed's later attempts apart from the next seeds' first.
	l.Network = training.NewNetwork(l.Network, r.Seed+uint64(attempt)<<32, l.fold.level)
	if l.candidate.hasHiddenLayers() && r.Scaling != datasets.ScaleAll {
		training.Unstandardise(l.Network, l.likeness(), r.Data.Task == datasets.Regression && losses.MayStandardise(r.loss))
	}
}

// job returns one with the learner's penalty at a λ.
func (l *learner) job(lambda float64) (training.Job, error) {
	job, err := l.penalties.Job(l.candidate.Regularizer, l.layout, lambda)
	job.Gates = l.gates(lambda)
	return job, err
}

// pathJob is job by way of training.Penalties' PathJob.
func (l *learner) pathJob(lambda float64) (training.Job, error) {
	job, err := l.penalties.PathJob(l.candidate.Regularizer, l.layout, lambda)
	job.Gates = l.gates(lambda)
	return job, err
}

func (l *learner) gates(lambda float64) training.Gates {
	if gated, ok := l.candidate.Regularizer.(regularizers.Gated); ok {
		return training.Gates{Columns: l.gated, Cost: gated.GateCost(lambda)}
	}
	return training.Gates{}
}

// check returns the error with which the learner's method, or one of the others,
// would refuse its problem.
func (l *learner) check(others ...optim.Optimizer) error {
	job, err := l.job(1)
	if err == nil && len(job.Penalty) == 0 {
		job.Penalty, err = l.weakPenalty() // It tells pruning which parameters are weights.
	}
	for _, method := range append([]optim.Optimizer{l.Method}, others...) {
		if method == nil {
			return errors.New("the function in Options.Optimizer returned nil")
		}
		if err == nil {
			err = l.Check(method, job.Penalty)
		}
	}
	return err
}

func (l *learner) weights() weights { return newWeights(l.fold.encoding, l.front, l.Network) }

// cost is the work of an evaluation of the whole network.
func (l *learner) cost() float64 { return l.wholeCost }

// livingCost is that of the part that has weights.
func (l *learner) livingCost() float64 {
	pruned, inputs := l.Network.Prune()
	return training.Cost(pruned, l.Data.Select(inputs))
}

func (l *learner) nonzero() (count int) {
	for _, index := range l.penalised {
		if l.Network.Params[index] != 0 {
			count++
		}
	}
	return count
}

// features counts the columns on which the network's outputs depend.
func (l *learner) features() int {
	var inputs []int
	if l.Network.Linear() {
		inputs = l.Network.InputsInUse()
	} else {
		_, inputs = l.Network.Prune()
	}
	for k, input := range inputs {
		inputs[k] = l.columns[input]
	}
	slices.Sort(inputs)
	return len(slices.Compact(inputs))
}
