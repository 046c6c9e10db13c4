package training

import (
	"slices"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// smoothings are the widths, relative to the target's spread, over which a
// loss's kinks are rounded in turn before the exact loss takes over.
var smoothings = []float64{0.05, 0.01, 0.001}

// sampleEvaluations is the most that a stage on a sample of the rows deserves.
const sampleEvaluations = 500

// denseParams is the size above which a search's rough fit under a penalty such as
// linf is left to the proximal method, since each step of ms would cost its cube.
const denseParams = 200

// plan lists the problems to solve in turn, ending with the job's own.
func (s *session) plan() []stage {
	job := s.job
	own := stage{data: s.Data, penalty: job.Penalty, gates: job.Gates, tolerance: job.Tolerance, method: s.Method}
	cheap, by := s.cheapen(own)
	var stages []stage
	if job.Cold || s.resumed {
		stages = s.approach(cheap)
	}
	switch {
	case job.Rough:
		own = cheap
	case by.condensing:
		cheap.main = true
		stages = append(stages, cheap)
	case by.smoothing:
		for _, width := range smoothings {
			cheap.smoothing = width
			stages = append(stages, cheap.loosely())
		}
	}
	own.main = true
	return append(stages, own)
}

// shortcuts say how a stage differs from the job's own problem.
type shortcuts struct{ smoothing, condensing bool }

// cheapen returns the likeness of a stage that the leading ones work on.
func (s *session) cheapen(st stage) (_ stage, by shortcuts) {
	if !s.accelerated() {
		return st, by
	}
	if by.smoothing = !nn.IsSmooth(s.Loss); by.smoothing {
		st.smoothing = smoothings[0]
	}
	if few, ok := s.condensed(); ok {
		st.data, by.condensing = few, true
	}
	// On correlated inputs prox ends far above the minimum, so a model that the user
	// described does without it.
	if s.job.Rough && s.job.InSearch && len(s.Network.Params) > denseParams && !st.penalty.AllRadial() {
		if prox := new(optim.Prox); prox.Check(optim.Problem{Penalty: st.penalty}) == nil {
			st.method = prox
		}
	}
	return st, by
}

// approach lists the stages that take new weights to a start for the target.
func (s *session) approach(target stage) (stages []stage) {
	target.penalty, target.relaxed = Relax(target.penalty)
	if s.Network.Linear() && target.gates.Cost > 0 {
		// A linear model starts at zero, where a closed gate would never open.
		target.gates, target.relaxed = Gates{}, true
	}
	if s.job.Cold && s.accelerated() {
		samples := sampleSizes(len(target.data.Targets))
		if !s.Network.Linear() && !s.job.Rough && len(target.penalty) > 0 {
			stages = append(stages, s.warmUp(target, samples))
		}
		for _, rows := range samples {
			sample := target.loosely()
			sample.data, sample.most = prefix(target.data, rows), sampleEvaluations
			stages = append(stages, sample)
		}
	}
	if target.relaxed {
		stages = append(stages, target)
	}
	return stages
}

// loosely returns the stage with a tolerance that suits a mere start.
func (st stage) loosely() stage {
	st.tolerance = max(st.tolerance, RoughTolerance(st.penalty)/10)
	return st
}

// warmUp lets a new network grow under a weaker penalty, before the real one
// removes units that have not yet found their use. The more weights there are,
// the longer that takes; on a sample it is cheap anyway.
func (s *session) warmUp(st stage, samples []int) stage {
	const share = 0.2
	st.penalty, st.gates.Cost = piecewise.Scale(share, st.penalty), share*st.gates.Cost
	st.tolerance, st.relaxed = RoughTolerance(st.penalty), false
	st.most = min(len(s.Network.Params)/5+1, sampleEvaluations)
	if len(samples) > 0 {
		st.data, st.most = prefix(st.data, samples[0]), sampleEvaluations
	}
	return st
}

// sampleSizes returns the growing samples that come before all the rows.
func sampleSizes(rows int) []int {
	var sizes []int
	if rows > TallRows {
		for size := rows / 4; size >= TallRows/4; size /= 4 {
			sizes = append(sizes, size)
		}
	}
	slices.Reverse(sizes)
	return sizes
}

func prefix(data nn.Data, rows int) nn.Data {
	if data.Weights != nil && slices.Max(data.Weights[:rows]) == 0 {
		return data
	}
	return data.Prefix(rows)
}

// roughLoss returns the loss with any kinks rounded over a share of the targets'
// spread. The margins of two classes are 2 apart.
func (t *Trainer) roughLoss(width float64) nn.Loss {
	if width == 0 || losses.IsSmooth(t.Loss) {
		return t.Loss
	}
	if losses.TraitsOf(t.Loss).Kind == losses.Classes {
		return nn.Smoothed(t.Loss, 2*width)
	}
	return nn.Smoothed(t.Loss, width*t.targetSpread())
}

// targetSpread is the Spread of the targets. It takes two sorts, so a path's
// fits share it.
func (t *Trainer) targetSpread() float64 {
	if t.spread == 0 {
		t.spread = Spread(t.Data.Targets)
	}
	return t.spread
}
