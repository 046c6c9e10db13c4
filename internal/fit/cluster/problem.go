package cluster

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A posing describes a problem to the ranks.
type posing struct {
	Shape     shape
	Selection selection
	Loss      losses.Spec
	Float32   bool
	Threads   int
	// Fence, unless nil, holds the least and the most to which targets are clipped.
	Fence []float64
}

// A shape is a network without its parameters: its layers as a model file has them,
// in JSON, with weights of zero.
type shape struct {
	Input  layers.Shape
	Layers []byte
}

func shapeOf(n *layers.Network) shape {
	text, _ := json.Marshal(n.With(make([]float64, n.Size())).Store()) // It fails only on numbers that are not finite.
	return shape{n.Input(), text}
}

// network returns one whose parameters are zero.
func (s shape) network() (*layers.Network, error) {
	var stored []layers.Stored
	if err := json.Unmarshal(s.Layers, &stored); err != nil {
		return nil, err
	}
	return layers.Restore(s.Input, stored)
}

// Problem implements training.Remote, for a built-in loss that is smooth and a sum
// over the rows. Its functions must not be called at the same time as another's.
func (r *Rows) Problem(network *layers.Network, data nn.Data, loss nn.Loss, single bool) (optim.Problem, error) {
	p := &posing{Shape: shapeOf(network), Selection: r.selection(data), Loss: losses.SpecOf(loss), Float32: single, Threads: r.threads}
	if &data.Targets[0] != &r.targets[0] {
		clipped := data.Targets[:len(r.targets)] // The data may be a prefix.
		p.Fence = []float64{slices.Min(clipped), slices.Max(clipped)}
	}
	return optim.Problem{
		Phi: func(grad, x []float64) (float64, error) { return r.evaluate(p, grad, x) },
		PhiHessian: func(dst, x, v []float64) error {
			_, err := r.evaluate(p, dst, slices.Concat(x, v))
			return err
		},
	}, nil
}

// evaluate is the one exchange of a fit's inner loop: the parameters go out, and
// the sums of the ranks' gradients come back.
func (r *Rows) evaluate(p *posing, dst, arguments []float64) (float64, error) {
	if r.posed != p {
		r.posed = nil
		if _, err := pose.Ask(r.job, p); err != nil {
			return 0, err
		}
		r.posed = p
	}
	message := append(make([]byte, 0, 1+8*len(arguments)), evaluation)
	for _, v := range arguments {
		message = binary.LittleEndian.AppendUint64(message, math.Float64bits(v))
	}
	r.job.turn.Lock()
	r.job.own.link.Broadcast(message)
	sums := r.job.own.evaluate(arguments)
	r.job.turn.Unlock()
	value, weight, failures := sums[len(dst)], sums[len(dst)+1], sums[len(dst)+2]
	if failures > 0 {
		_, err := lastFailure.Ask(r.job, true)
		return 0, err
	}
	floats.ScaleTo(dst, 1/weight, sums[:len(dst)])
	return value / weight, nil
}

// An evaluator holds a share's part of the problem that was last posed.
type evaluator struct {
	problem optim.Problem
	weight  float64 // of its rows; without any there is no problem
	// sums holds the gradient and the value, each times the weight, then the weight,
	// and then 1 for a failure.
	sums    []float64
	failure error
}

const scalarSums = 3

var pose = NewQuestion(func(s *Share, p *posing) (done, error) {
	network, err := p.Shape.network()
	if err != nil {
		return false, err
	}
	data := s.selected(p.Selection)
	if s.evaluator = (evaluator{weight: weightOf(data), sums: make([]float64, network.Size()+scalarSums)}); s.weight == 0 {
		return true, nil
	}
	if p.Fence != nil {
		data.Targets = slices.Clone(data.Targets)
		for row, target := range data.Targets {
			data.Targets[row] = min(max(target, p.Fence[0]), p.Fence[1])
		}
	}
	loss, err := p.Loss.Loss()
	if err != nil {
		return false, err
	}
	build := (*nn.Stack)(network).Problem
	if p.Float32 {
		build = (*nn.Stack)(network).Float32Problem
	}
	if s.problem, err = build(data, loss, p.Threads); err == nil && s.problem.Batches == nil {
		err = errors.New("the " + loss.Name() + " loss is not a smooth sum over the rows")
	}
	return true, err
})

var evaluation = newKind(func(s *Share, body []byte) {
	arguments := make([]float64, len(body)/8)
	for k := range arguments {
		arguments[k] = math.Float64frombits(binary.LittleEndian.Uint64(body[8*k:]))
	}
	s.evaluate(arguments)
})

// evaluate takes the parameters or, for the Hessian's product, those and a direction.
// On the leader it returns the sums of all the ranks.
func (s *Share) evaluate(arguments []float64) []float64 {
	size, value := len(s.sums)-scalarSums, 0.0
	switch clear(s.sums); {
	case s.weight == 0:
	case len(arguments) == size:
		value, s.failure = s.problem.Phi(s.sums[:size], arguments)
	default:
		s.failure = s.problem.PhiHessian(s.sums[:size], arguments[:size], arguments[size:])
	}
	s.sums[size], s.sums[size+1] = value, 1
	if floats.Scale(s.weight, s.sums); s.failure != nil {
		s.sums[size+2] = 1
	}
	s.link.Sum(s.sums)
	return s.sums
}

var lastFailure = NewQuestion(func(s *Share, _ bool) (done, error) { return true, s.failure })
