package minibatch

import (
	"cmp"
	"errors"
	"math/rand/v2"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
)

// Phi is optim.Batches' field of that name.
type Phi = func(grad, x []float64, samples []int) (float64, error)

// Batches is optim.Batches.
type Batches struct {
	Samples  int
	Phi      Phi
	Size     int
	Shuffled bool
	Only     func(variables []int) (Phi, error)
}

// ErrNotFinite is the failure of an evaluation that gave no error of its own.
var ErrNotFinite = errors.New("the objective or its gradient is NaN or infinite")

// Embedded returns phi, a function of so many variables, as one of those listed alone.
// It costs as much as before.
func Embedded(phi Phi, size int, variables []int) Phi {
	all, slopes := make([]float64, size), make([]float64, size)
	return func(grad, x []float64, samples []int) (float64, error) {
		vec.Scatter(all, variables, x)
		value, err := phi(slopes, all, samples)
		for k, i := range variables {
			grad[k] = slopes[i]
		}
		return value, err
	}
}

// usualBatch is large enough for the kernels. Twice as many rows save little time once
// the weights have thinned out, and half the steps learn less.
const usualBatch = 128

// Epochs returns the default number of passes over so many samples: ten, but more if that
// makes few steps and fewer if it makes very many.
func Epochs(samples int) int {
	const usual, least, most, fewSteps, manySteps = 10, 2, 100, 2000, 40_000
	return min(max(min(usual, manySteps*usualBatch/samples), fewSteps*usualBatch/samples, least), most)
}

// BatchFor returns the default number of samples in a batch: up to so many times the usual,
// and fewer where the epochs would otherwise make too few steps.
func BatchFor(samples, epochs, times int) int {
	const leastSteps, lanes = 1000, 16
	return max(int(min(float64(samples)*float64(epochs)/leastSteps, float64(times*usualBatch)))/lanes, 1) * lanes
}

// A Rule moves a point by gradients. It may drop variables, but never brings one back.
type Rule interface {
	At() *Point
	Step(grad []float64)
}

// A Feed draws batches of samples, and gives their gradients to a Rule.
type Feed struct {
	Batches
	batch  int
	random *rand.Rand
	order  []int
	grad   []float64
	// only is φ of the variables in live.
	only Phi
	live []int
}

// NewFeed returns one for so many variables and epochs. A batch of 0 is the default.
func NewFeed(b Batches, size, epochs, batch int, seed uint64) *Feed {
	batch = min(cmp.Or(batch, b.Size, BatchFor(b.Samples, epochs, 1)), b.Samples)
	return &Feed{Batches: b, batch: batch, random: rand.New(rand.NewPCG(seed, 0)), grad: make([]float64, size)}
}

// Steps returns how many an epoch has.
func (f *Feed) Steps() int { return (f.Samples + f.batch - 1) / f.batch }

// Epoch passes once over the samples. After each batch it calls visit with its loss, or with
// the failure for which its step was left out. It stops at visit's first error, and returns it.
func (f *Feed) Epoch(r Rule, visit func(loss float64, failure error) error) error {
	f.shuffle()
	for step := range f.Steps() {
		p := r.At()
		phi, err := f.phiOf(p.Live)
		if err != nil {
			return err
		}
		grad := f.grad[:len(p.X)]
		loss, err := phi(grad, p.X, f.order[step*f.batch:][:f.batch])
		if err == nil && finite.Not(kernel.Dot(grad, grad)) { // Adam needs the squares too.
			err = ErrNotFinite
		}
		if err == nil {
			r.Step(grad)
		}
		if err := visit(loss, err); err != nil {
			return err
		}
	}
	return nil
}

func (f *Feed) phiOf(live []int) (_ Phi, err error) {
	switch {
	case live == nil:
		f.only, f.live = f.Phi, nil
	case f.live != nil && len(live) == len(f.live):
	case f.Only == nil:
		f.only, f.live = Embedded(f.Phi, len(f.grad), live), live
	default:
		f.only, err = f.Only(live)
		f.live = live
	}
	return f.only, err
}

// shuffle draws a new order, whose first samples fill up its last batch. If the samples are in
// random order already, half a batch of neighbours stay together, and are fetched several
// times as fast.
func (f *Feed) shuffle() {
	length := 1
	if f.Shuffled {
		length = max(f.batch/2, 1)
	}
	f.order = f.order[:0]
	shift := f.random.IntN(f.Samples)
	for _, run := range f.random.Perm((f.Samples + length - 1) / length) {
		for k := run * length; k < min((run+1)*length, f.Samples); k++ {
			f.order = append(f.order, (k+shift)%f.Samples)
		}
	}
	f.order = append(f.order, f.order[:f.Steps()*f.batch-f.Samples]...)
}
