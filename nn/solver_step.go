package nn

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/piecewise"
)

// observe adds the gradient to the moving averages.
func (s *Solver) observe() {
	if n := len(s.grad); s.steps == 0 {
		s.mean, s.longMean, s.meanSquare = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	s.steps++
	// These shares of the newest gradient keep the averages unbiased from the first step.
	share := func(decay float64) float64 { return (1 - decay) / (1 - math.Pow(decay, float64(s.steps))) }
	short, long, square := share(meanDecay), share(longDecay), share(squareDecay)
	mean, longMean, meanSquare := s.mean[:len(s.grad)], s.longMean[:len(s.grad)], s.meanSquare[:len(s.grad)]
	for i, g := range s.grad {
		mean[i] += short * (g - mean[i])
		longMean[i] += long * (g - longMean[i])
		meanSquare[i] += square * (g*g - meanSquare[i])
	}
}

// move takes the step. A penalised zero moves by the long mean, and so only if the gradient
// outweighs the penalty for a long while: Adam's short mean is noisy enough to lift many
// useless weights off it.
func (s *Solver) move() {
	const epsilon = 1e-8
	rate := cmp.Or(s.Rate, 0.001)
	// Under a penalty, λ counts as gradient. Otherwise the first step would wipe out the
	// weights that have no gradient yet, as all do below a layer that starts at zero.
	floor := s.Lambda + epsilon
	scratch := new(runScratch)
	kernel.Fill(scratch.rates[:], rate)
	kernel.Fill(scratch.floors[:], floor)
	for _, run := range s.penalty.runs {
		s.moveRun(run, scratch)
	}
	for _, part := range s.penalty.parts {
		// A proximal map takes one step size for all its entries.
		var squares float64
		for _, i := range part.index {
			squares += s.meanSquare[i]
		}
		step := rate / (math.Sqrt(squares/float64(len(part.index))) + floor)
		s.local = s.local[:0]
		for _, i := range part.index {
			slope := s.mean[i]
			if s.params[i] == 0 {
				slope = s.longMean[i]
			}
			s.local = append(s.local, s.params[i]-step*slope)
		}
		part.Prox(s.local, step*part.weight)
		for k, i := range part.index {
			s.params[i] = s.local[k]
		}
	}
	for _, i := range s.penalty.free {
		s.params[i] -= rate / (math.Sqrt(s.meanSquare[i]) + epsilon) * s.mean[i]
	}
}

// A runScratch has vectors for a stretch of a run, short enough to stay in the L1 cache.
type runScratch struct{ rates, floors, zeros, sizes, slopes [256]float64 }

// moveRun is the step of a part, for each entry of a run alone.
func (s *Solver) moveRun(run weightRun, b *runScratch) {
	_, l1 := run.Profile.(piecewise.Norm)
	for first := run.first; first < run.end; first += len(b.sizes) {
		n := min(len(b.sizes), run.end-first)
		params, sizes, slopes := s.params[first:][:n], b.sizes[:n], b.slopes[:n]
		kernel.AdamSizes(sizes, s.meanSquare[first:][:n], b.floors[:n], b.rates[:n])
		kernel.ReplaceAtKinks(slopes, s.mean[first:][:n], params, s.longMean[first:][:n])
		kernel.StepAgainst(params, slopes, sizes)
		if floats.Scale(run.weight, sizes); l1 { // Its proximal map has a kernel.
			kernel.ShrinkAtKinks(params, b.zeros[:n], sizes)
			continue
		}
		for i, z := range params {
			params[i] = math.Copysign(run.Shrink(math.Abs(z), sizes[i]), z) + 0 // Adding 0 turns −0 into 0.
		}
	}
}
