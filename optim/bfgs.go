package optim

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/bundle"
)

// BFGS is the method "bfgs": the dense quasi-Newton method with a weak Wolfe
// line search, which Lewis and Overton (2013) found to work on nonsmooth
// functions, convex or not. It needs only a value and one subgradient, so Phi
// itself may be nonsmooth.
//
// Its stationarity is that of State.Bundle, a set of points near X: the largest
// entry of the least-norm combination of their gradients, or their diameter if
// that is larger. Where f is very steep, its change among them counts too.
type BFGS struct{ run }

var _ Optimizer = (*BFGS)(nil)

func init() { register(func() Optimizer { return new(BFGS) }) }

// Name implements Optimizer.
func (*BFGS) Name() string { return "bfgs" }

// Check implements Optimizer.
func (*BFGS) Check(p Problem) error { return checkBlackBox(p) }

// Start implements Optimizer.
func (m *BFGS) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *BFGS) begin(r *run) (func() error, error) {
	s, err := newSampler(r, m, 5000)
	if s == nil {
		return nil, err
	}
	return newBFGSPhase(s).iterate, nil
}

// A bfgsPhase holds its estimate of the inverse Hessian as a product CCᵀ. Across
// a kink the estimate shrinks without limit, and the factor can follow it twice
// as far before rounding error takes over.
type bfgsPhase struct {
	*sampler
	here    *bundle.Sample
	columns [][]float64 // of C
	watch   progressWatch
}

func newBFGSPhase(s *sampler) *bfgsPhase {
	n := len(s.best.X)
	b := &bfgsPhase{sampler: s, here: s.best, watch: newKinkWatch(n)}
	b.columns = slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for i, column := range b.columns {
		column[i] = 1 / math.Sqrt(floats.Norm(b.here.Gradient, 2))
	}
	return b
}

func (b *bfgsPhase) recentre() { b.here = b.best }

func (b *bfgsPhase) iterate() error {
	n := len(b.here.X)
	direction, coordinates := make([]float64, n), make([]float64, n)
	for i, column := range b.columns {
		coordinates[i] = -floats.Dot(column, b.here.Gradient)
		floats.AddScaled(direction, coordinates[i], column)
	}
	lower, beyond, err := b.search(direction)
	switch {
	case err != nil:
	case lower.Sample != nil:
		b.update(lower, direction, coordinates)
		b.here = lower.Sample
	case beyond.Sample != nil && b.update(beyond, direction, coordinates):
		// On a kink the direction may lead uphill. The far side's gradient turns it.
	default:
		err = errStalled
	}
	return b.conclude(&b.watch, err)
}

// A lineSample is a sample at some length along a direction.
type lineSample struct {
	*bundle.Sample
	length float64
}

// search brackets a step at which f has fallen enough and its slope has risen
// enough. It returns the furthest sample that met the first test and the
// nearest that did not; either may be empty.
func (b *bfgsPhase) search(direction []float64) (lower, beyond lineSample, err error) {
	const sufficient, flatter, maxTrials = 1e-4, 0.5, 40
	slope, noise := floats.Dot(b.here.Gradient, direction), roundingError(b.here.Value)
	long, length := math.Inf(1), 1.0
	for trials := 0; slope < 0 && trials < maxTrials; trials++ {
		x := floats.AddScaledTo(make([]float64, len(direction)), b.here.X, length, direction)
		if slices.Equal(x, b.here.X) {
			break
		}
		trial, err := b.sample(x)
		switch {
		case err != nil:
			return lower, beyond, err
		case trial == nil:
			long = length
		case trial.Value > max(b.here.Value+sufficient*length*slope, b.lowest+noise):
			long, beyond = length, lineSample{trial, length}
		case floats.Dot(trial.Gradient, direction) < flatter*slope:
			lower = lineSample{trial, length}
		default:
			return lineSample{trial, length}, beyond, nil
		}
		length = min(2*length, (lower.length+long)/2)
	}
	return lower, beyond, nil
}

// update teaches the estimate the change of gradient from here to there, along
// the direction C·coordinates. It reports whether that showed any curvature.
func (b *bfgsPhase) update(there lineSample, direction, coordinates []float64) bool {
	change := floats.SubTo(make([]float64, len(direction)), there.Gradient, b.here.Gradient)
	curvature := floats.Dot(direction, change)
	if !(curvature > 0) {
		return false
	}
	stretch := math.Sqrt(there.length/curvature) / floats.Norm(coordinates, 2)
	for i, column := range b.columns {
		floats.AddScaled(column, stretch*coordinates[i]-floats.Dot(column, change)/curvature, direction)
	}
	return true
}
