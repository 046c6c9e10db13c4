package nn

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// Problem returns the mean loss on data as a function of the parameters. It
// takes only the network's layers; start from Params, and set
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
func (s *Stack) Problem(data Data, loss Loss, threads int) (optim.Problem, error) {
	n := s.core()
	if err := checkProblem(n, data, loss, threads); err != nil {
		return optim.Problem{}, err
	}
	if kinked, ok := loss.(losses.Kinked); ok {
		if err := checkJacobian(n, loss, len(data.Targets)); err != nil {
			return optim.Problem{}, err
		}
		return outputMap{newObjective[float64](n, data, loss, threads)}.composite(kinked)
	}
	return newObjective[float64](n, data, loss, threads).smooth(), nil
}

// Float32Problem is like Problem, but its layers compute in float32, which is
// about twice as fast. The loss and the sums over tiles of rows stay in float64.
// With inputs of moderate size, such as standardised ones, a value or gradient is
// good to about six digits: enough to compare models, but not to certify one.
//
// For a loss with kinks it is the same as Problem.
func (s *Stack) Float32Problem(data Data, loss Loss, threads int) (optim.Problem, error) {
	if !IsSmooth(loss) {
		return s.Problem(data, loss, threads)
	}
	n := s.core()
	if err := checkProblem(n, data, loss, threads); err != nil {
		return optim.Problem{}, err
	}
	return newObjective[float32](n, data, loss, threads).smooth(), nil
}

// smooth returns the loss as the term φ.
func (o *objective[T]) smooth() optim.Problem {
	if losses.TraitsOf(o.loss).CouplesRows {
		return o.coupled()
	}
	batch, hessian := o.batch(), o.hessianOfTile
	return optim.Problem{
		Phi: func(grad, x []float64) (float64, error) { return batch(grad, x, nil) },
		PhiHessian: func(dst, x, v []float64) error {
			_, err := o.run(hessian, call{params: x, sum: dst, direction: v},
				sized{"the product", dst, o.size}, sized{"the direction", v, o.size})
			return err
		},
		Batches: &optim.Batches{
			Samples: len(o.data.Targets), Only: o.only,
			Phi: func(grad, x []float64, samples []int) (float64, error) {
				if samples == nil {
					return 0, checkSamples(nil, 0)
				}
				return batch(grad, x, samples)
			},
		},
	}
}

// An objective is the state behind a Problem's functions.
type objective[T kernel.Float] struct {
	sweeper[T]
	loss Loss
	size int // of the parameters
	// whole and given are the network and the data before any sparse inputs are split off.
	whole *layers.Network
	given Data

	turn              sync.Mutex
	call              call
	params, direction point[T] // those of the call
}

// A call holds the arguments of the evaluation under way.
type call struct {
	params    []float64
	direction []float64 // to multiply by the Hessian
	sum       []float64 // receives a sum over the rows
	vector    []float64 // the job's own operand or result
	samples   []int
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

func checkProblem(n *layers.Network, data Data, loss Loss, threads int) error {
	if err := n.Check(); err != nil {
		return err
	}
	if _, err := data.Truth().TotalWeight(); err != nil {
		return err
	}
	if err := data.checkShape(n.Inputs(), len(data.Targets)); err != nil {
		return err
	}
	if err := data.checkFinite(); err != nil {
		return err
	}
	if threads < 0 {
		return fmt.Errorf("the number of threads is %d; give a positive one, or 0 for every core", threads)
	}
	return losses.Check(loss, n.Outputs(), data.Truth())
}

// newObjective takes arguments that checkProblem has passed.
func newObjective[T kernel.Float](n *layers.Network, data Data, loss Loss, threads int) *objective[T] {
	if cores := runtime.GOMAXPROCS(0); threads == 0 || threads > cores {
		threads = cores
	}
	totalWeight, _ := data.Truth().TotalWeight()
	o := &objective[T]{sweeper: sweeper[T]{scale: 1 / totalWeight, threads: threads}, loss: loss, size: n.Size(), whole: n.With(nil), given: data}
	o.network, o.data, o.sparse = splitInputs(o.whole, data, !IsSmooth(loss))
	return o
}

// run checks a call's arguments and sweeps job over its rows.
func (o *objective[T]) run(job tileJob[T], c call, arguments ...sized) (float64, error) {
	if err := o.checkCall(c, arguments); err != nil {
		return 0, err
	}
	o.turn.Lock()
	defer o.turn.Unlock()
	o.begin(c)
	return o.sweep(job, c.sum, c.samples)
}

func (o *objective[T]) checkCall(c call, arguments []sized) error {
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

// begin makes c the call under way. The caller holds the turn.
func (o *objective[T]) begin(c call) {
	o.call = c
	o.params.load(c.params, o.sparse)
	o.params.Transpose(o.network, cmp.Or(len(c.samples), len(o.data.Targets)))
	if c.direction != nil {
		o.direction.load(c.direction, o.sparse)
	}
}

// meanLoss is the tileCost of the loss.
func (o *objective[T]) meanLoss(slopes, outputs kernel.MatrixOf[T], w *worker[T]) float64 {
	value := w.scores.score(o.loss, outputs, w.tile)
	w.scores.weightSlopes(slopes, w.tile.shares)
	return value
}

// hessianOfTile multiplies the call's direction by the Hessian.
func (o *objective[T]) hessianOfTile(product []float64, w *worker[T]) (float64, error) {
	w.addCurvature(product, o, o.meanLoss, func(change kernel.MatrixOf[T]) { w.scores.curve(o.loss, change, w.tile.shares) })
	return 0, nil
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
