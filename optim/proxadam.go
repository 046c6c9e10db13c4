package optim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/radial"
)

// ProxAdam, "prox-adam", is a minibatch method that gives exact zeros: Adam on φ
// alone, then the penalty's proximal map in Adam's metric. One iteration is a
// pass over the samples, followed by a full evaluation.
//
// Once a pass fails to lower f, it corrects each minibatch gradient against that
// full one (Johnson and Zhang 2013), so that noise no longer lifts weights off
// zero; after each further failure it halves the rate.
type ProxAdam struct {
	// Rate is the initial learning rate. The default is 0.02.
	Rate float64
	// Batch is the number of samples in a minibatch. The default is 256.
	Batch int
	// Seed fixes the order of the samples.
	Seed uint64

	run
}

var _ Optimizer = (*ProxAdam)(nil)

func init() { register(func() Optimizer { return new(ProxAdam) }) }

// Name implements Optimizer.
func (*ProxAdam) Name() string { return "prox-adam" }

// Check implements Optimizer.
func (m *ProxAdam) Check(p Problem) error {
	if err := checkProximal(p); err != nil {
		return err
	}
	p = p.normalized()
	switch {
	case p.Batches == nil || p.Phi == nil:
		return errors.New("it needs φ and its Batches")
	case !radial.Applies(p.Penalty) || !radial.Disjoint(p.Penalty):
		return errors.New("it needs a penalty on single weights or on groups that do not overlap")
	case m.Batch < 0:
		return fmt.Errorf("its batch size is %d, but must be positive", m.Batch)
	}
	return checkRate(m.Rate)
}

// Start implements Optimizer.
func (m *ProxAdam) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

type minibatchDescent struct {
	*run
	norms   *radial.Sum
	moments *moments
	random  *rand.Rand
	watch   progressWatch

	rate      float64
	batch     int
	order     []int
	corrected bool

	best, trial                    phiPoint
	grad, anchorGrad, sizes, steps []float64
}

func (m *ProxAdam) begin(r *run) (func() error, error) {
	n, samples := len(r.state.X), r.problem.Batches.Samples
	d := &minibatchDescent{
		run: r, moments: newMoments(n), random: rand.New(rand.NewPCG(m.Seed, 0)), watch: newProgressWatch(30),
		rate: cmp.Or(m.Rate, 0.02), batch: min(cmp.Or(m.Batch, 256), samples), order: make([]int, samples),
		best: newPhiPoint(n), trial: newPhiPoint(n),
		grad: make([]float64, n), anchorGrad: make([]float64, n), sizes: make([]float64, n), steps: make([]float64, n),
	}
	for i := range d.order {
		d.order[i] = i
	}
	d.norms, _ = radial.New(r.problem.Penalty, n)
	copy(d.best.x, r.state.X)
	err := r.evaluatePoint(&d.best, d.norms)
	d.publish()
	return d.iterate, err
}

func (d *minibatchDescent) publish() {
	d.norms.LeastNorm(d.grad, d.best.grad, d.best.x)
	d.state.X, d.state.Objective, d.state.Stationarity = d.best.x, d.best.objective, largest(d.grad)
}

func (d *minibatchDescent) iterate() error {
	// Momentum needs this many steps before f can judge them.
	const leastSteps = 30
	copy(d.trial.x, d.best.x)
	for steps := 0; steps < leastSteps; steps += len(d.order) / d.batch {
		if err := d.pass(); err != nil {
			return err
		}
	}
	if err := d.evaluatePoint(&d.trial, d.norms); err != nil {
		return err
	}
	if d.trial.objective <= d.best.objective+roundingError(d.best.objective) {
		d.best, d.trial = d.trial, d.best
		d.publish()
	} else {
		if d.corrected {
			d.rate /= 2
		}
		d.corrected = true
		d.moments.resetMean()
	}
	return d.watch.check(d.state)
}

// pass goes once through the samples in a new order, in batches of equal size
// to within one.
func (d *minibatchDescent) pass() error {
	if err := d.spend(); err != nil {
		return err
	}
	if d.corrected {
		if err := d.spend(); err != nil {
			return err
		}
	}
	d.random.Shuffle(len(d.order), func(i, j int) { d.order[i], d.order[j] = d.order[j], d.order[i] })
	count := len(d.order) / d.batch
	for k := range count {
		if d.ctx.Err() != nil {
			return errInterrupted
		}
		if d.estimateGradient(d.order[k*len(d.order)/count : (k+1)*len(d.order)/count]) {
			d.move()
		}
	}
	return nil
}

func (d *minibatchDescent) estimateGradient(samples []int) bool {
	if _, err := d.problem.Batches.Phi(d.grad, d.trial.x, samples); !d.usable(err, d.grad) {
		return false
	}
	if !d.corrected {
		return true
	}
	_, err := d.problem.Batches.Phi(d.anchorGrad, d.best.x, samples)
	floats.Sub(d.grad, d.anchorGrad)
	floats.Add(d.grad, d.best.grad)
	return d.usable(err, d.grad)
}

func (d *minibatchDescent) move() {
	d.moments.observe(d.grad)
	for i := range d.steps {
		// Corrected gradients vanish at the solution; the steps must not grow as they do.
		if size := d.moments.size(i); !d.corrected || size > d.sizes[i] {
			d.sizes[i] = size
		}
		d.steps[i] = d.rate / d.sizes[i]
	}
	d.norms.LevelGroups(d.steps)
	for i, step := range d.steps {
		d.trial.x[i] -= step * d.moments.gradient(i)
	}
	d.norms.Prox(d.trial.x, d.steps)
}
