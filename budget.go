package crease

import (
	"math"
	"time"

	"github.com/crease/crease/optim"
)

// An effort sets a fit's default limit on evaluations: the most, unless that
// would exceed so much work, counted in rows times parameters.
type effort struct {
	least, most int
	work        float64
}

var (
	fullEffort = effort{least: 300, most: 10_000, work: 5e11}
	// A small network can take long to leave its first plateau, and costs little.
	coldEffort = effort{most: 2000, work: 1e8}
	pathEffort = effort{least: 40, most: 200, work: 1e10}
)

func (e effort) limit(l *learner) int {
	each := float64(len(l.train.Targets)) * float64(len(l.Network.Params))
	return int(min(max(e.work/each, float64(e.least)), float64(e.most)))
}

// remaining returns how many evaluations the run has left.
func (f *fitter) remaining() int {
	if f.MaxEvaluations == 0 {
		return math.MaxInt
	}
	return f.MaxEvaluations - f.evaluations
}

// finalLimit returns the evaluations that the fit of a returned model may take,
// when so many such fits are still to come.
func (f *fitter) finalLimit(l *learner, fits int) int {
	if f.MaxEvaluations == 0 {
		return fullEffort.limit(l)
	}
	return max(f.remaining()/fits, 1)
}

func (f *fitter) deadline(from time.Time) time.Time {
	if f.MaxTime == 0 {
		return time.Time{}
	}
	return from.Add(f.MaxTime)
}

// cutShort returns the status with which the run must end now, or Running if
// there is time and there are so many evaluations left.
func (f *fitter) cutShort(needed int) optim.Status {
	switch {
	case f.ctx.Err() != nil:
		return optim.Interrupted
	case f.remaining() < needed, f.MaxTime > 0 && time.Since(f.started) >= f.MaxTime:
		return optim.Budget
	}
	return optim.Running
}
