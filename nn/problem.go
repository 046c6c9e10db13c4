package nn

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// Problem returns the mean loss on data as a function of the parameters. It
// takes only the network's shape and activation; start from Params, and set
// Penalty to regularize.
//
// A smooth loss gives Phi, PhiHessian and, unless it couples rows, Batches. Any
// other gives F, whose component row*outputs+k is output k of that row, and H,
// with a block for each component in a row of positive weight. F's Jacobian is
// dense, and may have at most [MaxJacobian] entries.
//
// Large problems use up to the given number of threads, or every core if that
// is 0, and give the same bits whatever it is. Calls of one problem's functions
// take turns; separate problems run at once.
func (n *Network) Problem(data Data, loss Loss, threads int) (optim.Problem, error) {
	o, err := newObjective(n, data, loss, threads)
	if err != nil {
		return optim.Problem{}, err
	}
	if kinked, ok := loss.(losses.Kinked); ok {
		return o.composite(kinked)
	}
	if losses.TraitsOf(loss).CouplesRows {
		return o.coupled(), nil
	}
	return o.smooth(), nil
}

// smooth returns the loss as the term φ.
func (o *objective) smooth() optim.Problem {
	rows, gradient, hessian := len(o.data.Targets), o.gradientOfTile, o.hessianOfTile
	return optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			return o.run(gradient, call{params: x, sum: grad}, sized{"the gradient", grad, o.size})
		},
		PhiHessian: func(dst, x, v []float64) error {
			_, err := o.run(hessian, call{params: x, sum: dst, vector: v},
				sized{"the product", dst, o.size}, sized{"the direction", v, o.size})
			return err
		},
		Batches: &optim.Batches{
			Samples: rows,
			Phi: func(grad, x []float64, samples []int) (float64, error) {
				if err := checkSamples(samples, rows); err != nil {
					return 0, err
				}
				return o.run(gradient, call{params: x, sum: grad, samples: samples}, sized{"the gradient", grad, o.size})
			},
		},
	}
}

// An objective is the state behind a Problem's functions.
type objective struct {
	sweeper
	loss Loss
	size int // of the parameters

	turn sync.Mutex
	call call
}

// A call holds the arguments of the evaluation under way.
type call struct {
	params  []float64
	sum     []float64 // receives a sum over the rows
	vector  []float64 // the job's own operand or result
	samples []int
}

// sized is an argument with the length that it must have.
type sized struct {
	name   string
	vector []float64
	want   int
}

func (s sized) check() error {
	if len(s.vector) != s.want {
		return fmt.Errorf("%s has %d entries, but the network needs %d", s.name, len(s.vector), s.want)
	}
	return nil
}

func newObjective(n *Network, data Data, loss Loss, threads int) (*objective, error) {
	if err := n.validateShape(); err != nil {
		return nil, err
	}
	totalWeight, err := data.Truth().TotalWeight()
	if err != nil {
		return nil, err
	}
	if err := n.validateInputs(data.Inputs, len(data.Targets)); err != nil {
		return nil, err
	}
	if err := data.checkInputs(); err != nil {
		return nil, err
	}
	if err := losses.Check(loss, n.outputs(), data.Truth()); err != nil {
		return nil, err
	}
	if threads < 0 {
		return nil, fmt.Errorf("the number of threads is %d; give a positive one, or 0 for every core", threads)
	}
	if cores := runtime.GOMAXPROCS(0); threads == 0 || threads > cores {
		threads = cores
	}
	shape := &Network{Widths: slices.Clone(n.Widths), Activation: n.Activation}
	return &objective{
		sweeper: sweeper{network: shape, data: data, scale: 1 / totalWeight, threads: threads},
		loss:    loss,
		size:    len(n.Params),
	}, nil
}

// run checks a call's arguments and sweeps job over its rows.
func (o *objective) run(job tileJob, c call, arguments ...sized) (float64, error) {
	if err := o.checkCall(c, arguments); err != nil {
		return 0, err
	}
	o.turn.Lock()
	defer o.turn.Unlock()
	o.call = c
	return o.sweep(job, c.sum, c.samples)
}

func (o *objective) checkCall(c call, arguments []sized) error {
	if err := (sized{"the point", c.params, o.size}).check(); err != nil {
		return err
	}
	for _, argument := range arguments {
		if err := argument.check(); err != nil {
			return err
		}
	}
	return nil
}

func (o *objective) gradientOfTile(gradient []float64, w *worker, t tile) (float64, error) {
	return differentiate(gradient, o.call.params, o.loss, w, t)
}

func checkSamples(samples []int, rows int) error {
	if len(samples) == 0 {
		return errors.New("the batch is empty; list at least one row")
	}
	for _, row := range samples {
		if row < 0 || row >= rows {
			return fmt.Errorf("the batch lists row %d, but there are %d, counted from 0", row, rows)
		}
	}
	return nil
}
