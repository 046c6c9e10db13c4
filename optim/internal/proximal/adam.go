package proximal

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/radial"
	"github.com/crease/crease/optim/internal/subgradient"
)

// CheckAdam is Check for BeginAdam.
func CheckAdam(p core.Problem, rate float64, batch int) error {
	if err := Check(p); err != nil {
		return err
	}
	switch {
	case p.Batches == nil || p.Phi == nil:
		return errors.New("it needs φ and its Batches")
	case !p.Penalty.AllRadial() || !radial.Disjoint(p.Penalty):
		return errors.New("it needs a penalty on single weights or on groups that do not overlap")
	case batch < 0:
		return fmt.Errorf("its batch size is %d, but must be positive", batch)
	}
	return subgradient.CheckRate(rate)
}

type minibatchDescent struct {
	*core.Run
	norms   *radial.Sum
	moments *subgradient.Moments
	random  *rand.Rand
	watch   core.ProgressWatch

	rate      float64
	batch     int
	order     []int
	corrected bool

	best, trial                    core.Point
	grad, anchorGrad, sizes, steps []float64
}

// BeginAdam starts proximal Adam. A rate or batch of 0 is the default.
func BeginAdam(r *core.Run, rate float64, batch int, seed uint64) (func() error, error) {
	n, samples := len(r.State.X), r.Problem.Batches.Samples
	d := &minibatchDescent{
		Run: r, moments: subgradient.NewMoments(n), random: rand.New(rand.NewPCG(seed, 0)), watch: core.NewProgressWatch(30),
		rate: cmp.Or(rate, 0.02), batch: min(cmp.Or(batch, 256), samples), order: make([]int, samples),
		best: core.NewPoint(n), trial: core.NewPoint(n),
		grad: make([]float64, n), anchorGrad: make([]float64, n), sizes: make([]float64, n), steps: make([]float64, n),
	}
	for i := range d.order {
		d.order[i] = i
	}
	d.norms, _ = radial.New(r.Problem.Penalty, n)
	copy(d.best.X, r.State.X)
	err := r.EvaluatePoint(&d.best, d.norms)
	d.publish()
	return d.iterate, err
}

func (d *minibatchDescent) publish() {
	d.norms.LeastNorm(d.grad, d.best.Grad, d.best.X)
	d.State.X, d.State.Objective, d.State.Stationarity = d.best.X, d.best.Objective, core.Largest(d.grad)
}

func (d *minibatchDescent) iterate() error {
	// Momentum needs this many steps before f can judge them.
	const leastSteps = 30
	copy(d.trial.X, d.best.X)
	for steps := 0; steps < leastSteps; steps += len(d.order) / d.batch {
		if err := d.pass(); err != nil {
			return err
		}
	}
	if err := d.EvaluatePoint(&d.trial, d.norms); err != nil {
		return err
	}
	if d.trial.Objective <= d.best.Objective+core.RoundingError(d.best.Objective) {
		d.best, d.trial = d.trial, d.best
		d.publish()
	} else {
		if d.corrected {
			d.rate /= 2
		}
		d.corrected = true
		d.moments.ResetMean()
	}
	return d.watch.Check(d.State)
}

// pass goes once through the samples in a new order, in batches of equal size
// to within one.
func (d *minibatchDescent) pass() error {
	if err := d.Spend(); err != nil {
		return err
	}
	if d.corrected {
		if err := d.Spend(); err != nil {
			return err
		}
	}
	d.random.Shuffle(len(d.order), func(i, j int) { d.order[i], d.order[j] = d.order[j], d.order[i] })
	count := len(d.order) / d.batch
	for k := range count {
		if d.Ctx.Err() != nil {
			return core.ErrInterrupted
		}
		if d.estimateGradient(d.order[k*len(d.order)/count : (k+1)*len(d.order)/count]) {
			d.move()
		}
	}
	return nil
}

func (d *minibatchDescent) estimateGradient(samples []int) bool {
	if _, err := d.Problem.Batches.Phi(d.grad, d.trial.X, samples); !d.Usable(err, d.grad) {
		return false
	}
	if !d.corrected {
		return true
	}
	_, err := d.Problem.Batches.Phi(d.anchorGrad, d.best.X, samples)
	floats.Sub(d.grad, d.anchorGrad)
	floats.Add(d.grad, d.best.Grad)
	return d.Usable(err, d.grad)
}

func (d *minibatchDescent) move() {
	d.moments.Observe(d.grad)
	for i := range d.steps {
		// Corrected gradients vanish at the solution; the steps must not grow as they do.
		if size := d.moments.Size(i); !d.corrected || size > d.sizes[i] {
			d.sizes[i] = size
		}
		d.steps[i] = d.rate / d.sizes[i]
	}
	d.norms.LevelGroups(d.steps)
	for i, step := range d.steps {
		d.trial.X[i] -= step * d.moments.Gradient(i)
	}
	d.norms.Prox(d.trial.X, d.steps)
}
