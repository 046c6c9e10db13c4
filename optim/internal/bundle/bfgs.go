package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
)

// BeginBFGS starts BFGS with a weak Wolfe line search.
func BeginBFGS(r *core.Run) (func() error, error) {
	s, err := newSampler(r, "bfgs", 5000)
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
	here    *Sample
	columns [][]float64 // of C
	watch   core.ProgressWatch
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
		err = core.ErrStalled
	}
	return b.conclude(&b.watch, err)
}

// A lineSample is a sample at some length along a direction.
type lineSample struct {
	*Sample
	length float64
}

// search brackets a step at which f has fallen enough and its slope has risen
// enough. It returns the furthest sample that met the first test and the
// nearest that did not; either may be empty.
func (b *bfgsPhase) search(direction []float64) (lower, beyond lineSample, err error) {
	const sufficient, flatter, maxTrials = 1e-4, 0.5, 40
	slope, noise := floats.Dot(b.here.Gradient, direction), core.RoundingError(b.here.Value)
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
