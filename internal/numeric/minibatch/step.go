package minibatch

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
)

// The shares of their past that the moving averages keep. The first two are Adam's.
const (
	meanDecay   = 0.9
	squareDecay = 0.999
	longDecay   = 0.99
)

const epsilon = 1e-8

// noiseMargin is three standard errors of the long mean, as a share of the gradient's size.
var noiseMargin = 3 * math.Sqrt((1-longDecay)/(1+longDecay))

// A Stepper takes proximal Adam steps: Adam's on φ, and then the penalty's proximal map
// in Adam's metric.
//
// A penalised zero moves by the long mean of its gradient, and so only if that outweighs the
// penalty for a long while. Adam's short mean is noisy enough to lift many useless weights off it.
type Stepper struct {
	// The penalty p counts as Factor·Stretch²·p(x/Stretch). Both are 1 at first. For L1 each
	// multiplies λ; for MCP and SCAD, which turn flat at a multiple of λ, only Stretch does.
	Factor, Stretch float64
	// Cautious says that a zero, or a group of them, moves only if the long mean outweighs
	// the penalty by more than its own noise. Otherwise, under a penalty that is weak beside
	// the noise, half of the nonzero weights are dust.
	Cautious bool
	// Steady keeps the step sizes from growing, for gradients that vanish at the solution.
	Steady bool

	penalty            piecewise.Function
	terms              *terms
	steps, meanSteps   int
	mean, long, square []float64
	// tangents holds a cusp's slope at each variable, as it was a few steps ago.
	tangents []float64
	local    []float64 // a part's variables
	buffers  buffers
}

// buffers are vectors for a stretch of a run, short enough to stay in the L1 cache.
type buffers struct{ rates, floors, zeros, sizes, slopes, before, short, long, square [256]float64 }

// NewStepper returns one for so many variables, or an error if the penalty has no proximal map.
func NewStepper(penalty piecewise.Function, size int) (*Stepper, error) {
	s := &Stepper{mean: kernel.Aligned(size), long: kernel.Aligned(size), square: kernel.Aligned(size)}
	return s, s.SetPenalty(penalty)
}

// SetPenalty replaces the penalty, and sets Factor and Stretch to 1.
func (s *Stepper) SetPenalty(penalty piecewise.Function) error {
	t, err := split(penalty, len(s.mean))
	if err == nil {
		s.penalty, s.terms, s.tangents, s.Factor, s.Stretch = penalty, t, nil, 1, 1
	}
	return err
}

// Keep drops all but the listed variables. The penalty is a sum of norms.
func (s *Stepper) Keep(variables []int) {
	s.penalty = Restricted(s.penalty, len(s.mean), variables)
	s.mean, s.long, s.square = vec.Pick(s.mean, variables), vec.Pick(s.long, variables), vec.Pick(s.square, variables)
	s.tangents = vec.Pick(s.tangents, variables)
	s.terms, _ = split(s.penalty, len(variables)) // What is left of it still has a proximal map.
}

// ForgetMomentum makes the next gradient the first of the means.
func (s *Stepper) ForgetMomentum() { s.meanSteps = 0 }

// Step moves x, given an estimate of φ's gradient there.
func (s *Stepper) Step(x, grad []float64, rate float64) {
	s.steps, s.meanSteps = s.steps+1, s.meanSteps+1
	// These shares of the newest gradient keep the averages unbiased from the first step.
	share := func(decay float64, steps int) float64 { return (1 - decay) / (1 - math.Pow(decay, float64(steps))) }
	b, n := &s.buffers, min(len(x), len(s.buffers.rates))
	kernel.Fill(b.short[:n], share(meanDecay, s.meanSteps))
	kernel.Fill(b.long[:n], share(longDecay, s.meanSteps))
	kernel.Fill(b.square[:n], share(squareDecay, s.steps))
	kernel.Fill(b.rates[:n], rate)
	if len(s.terms.parts) > 0 {
		for first := 0; first < len(x); first += n {
			s.observe(grad, first, min(n, len(x)-first))
		}
	}
	for _, r := range s.terms.runs {
		// The penalty counts as gradient. Otherwise the first step would wipe out the weights
		// that have no gradient yet, as all do below a layer that starts at zero.
		kernel.Fill(b.floors[:min(n, r.end-r.first)], s.Factor*s.Stretch*r.pull+epsilon)
		for first := r.first; first < r.end; first += n {
			if count := min(n, r.end-first); len(s.terms.parts) == 0 { // One visit saves fetching the averages again.
				s.observe(grad, first, count)
			}
			s.moveRun(r, x[first:min(first+n, r.end)], first, rate)
		}
	}
	for _, p := range s.terms.parts {
		s.movePart(p, x, rate)
	}
}

// observe adds so many entries of the gradient to the moving averages.
func (s *Stepper) observe(grad []float64, first, n int) {
	b, grad, square := &s.buffers, grad[first:][:n], s.square[first:][:n]
	kernel.Blend(s.mean[first:][:n], grad, b.short[:n])
	kernel.Blend(s.long[first:][:n], grad, b.long[:n])
	if !s.Steady {
		kernel.BlendSquares(square, grad, b.square[:n])
		return
	}
	copy(b.sizes[:], square)
	kernel.BlendSquares(square, grad, b.square[:n])
	for i := range square {
		square[i] = max(square[i], b.sizes[i])
	}
}

// moveRun moves some of a run's variables, of which x starts at the numbered one.
func (s *Stepper) moveRun(r run, x []float64, first int, rate float64) {
	b, n := &s.buffers, len(x)
	sizes, slopes, strength := b.sizes[:n], s.mean[first:][:n], s.Factor*r.weight
	kernel.AdamSizes(sizes, s.square[first:][:n], b.floors[:n], b.rates[:n])
	if strength == 0 {
		kernel.StepAgainst(x, slopes, sizes)
		return
	}
	if r.cusp {
		s.renewTangents(r, x, first, rate)
	}
	copy(b.before[:], x)
	kernel.ReplaceAtKinks(b.slopes[:n], slopes, x, s.long[first:][:n])
	kernel.StepAgainst(x, b.slopes[:n], sizes)
	switch _, l1 := r.profile.(piecewise.Norm); {
	case r.cusp:
		whole, tangents := n&^(kernel.Lanes-1), s.tangents[first:][:n]
		kernel.Mul(sizes[:whole], sizes[:whole], tangents[:whole])
		floats.Mul(sizes[whole:], tangents[whole:])
		fallthrough
	case l1:
		floats.Scale(strength*s.Stretch, sizes)
		kernel.ShrinkAtKinks(x, b.zeros[:n], sizes)
	default:
		for i, z := range x {
			x[i] = math.Copysign(s.Stretch*r.profile.Shrink(math.Abs(z)/s.Stretch, strength*sizes[i]), z) + 0 // Adding 0 turns −0 into 0.
		}
	}
	if s.Cautious && r.kinked {
		kernel.Fill(b.slopes[:n], noiseMargin*rate)
		kernel.ShrinkAtKinks(x, b.before[:n], b.slopes[:n])
	}
}

// renewTangents serves a cusp, whose proximal map takes an iteration and never lets a zero
// go. A step shrinks by its tangent instead (Zou and Li 2008), which has the same fixed
// points. Each variable's is renewed only now and then, and is taken no nearer to zero
// than a share of a step.
func (s *Stepper) renewTangents(r run, x []float64, first int, rate float64) {
	const period, nearest = 8, 0.17 // steps; a share of the rate
	if s.tangents == nil {
		s.tangents = make([]float64, len(s.mean))
	}
	tangents := s.tangents[first:][:len(x)]
	if tangents[0] != 0 && (s.steps+first/len(s.buffers.rates))%period != 0 {
		return
	}
	_, steepest, _ := r.profile.At(nearest * rate / s.Stretch)
	for i, v := range x {
		if tangents[i] = steepest; math.Abs(v) > nearest*rate {
			_, tangents[i], _ = r.profile.At(math.Abs(v) / s.Stretch)
		}
	}
}

// movePart gives all the part's variables one step size, which its proximal map needs.
func (s *Stepper) movePart(p part, x []float64, rate float64) {
	if s.Factor == 0 {
		for _, i := range p.index {
			x[i] -= rate / (math.Sqrt(s.square[i]) + epsilon) * s.mean[i]
		}
		return
	}
	var squares float64
	for _, i := range p.index {
		squares += s.square[i]
	}
	size := rate / (math.Sqrt(squares/float64(len(p.index))) + s.Factor*s.Stretch*p.pull + epsilon)
	s.local = s.local[:0]
	for _, i := range p.index {
		slope := s.mean[i]
		if x[i] == 0 {
			slope = s.long[i]
		}
		s.local = append(s.local, (x[i]-size*slope)/s.Stretch)
	}
	p.prox(s.local, size*s.Factor*p.weight)
	// Noise alone gives the long mean a length of one standard error for each variable. A group
	// that wanders would hardly ever land on zero itself, so one that comes so near stays there.
	if noise := noiseMargin * (1 + math.Sqrt(float64(len(p.index)))/3); s.Cautious && p.kinked && s.Stretch*floats.Norm(s.local, 2) < noise*rate {
		clear(s.local)
	}
	for k, i := range p.index {
		x[i] = s.Stretch * s.local[k]
	}
}
